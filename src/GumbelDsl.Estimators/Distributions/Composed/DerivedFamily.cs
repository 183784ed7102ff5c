using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Estimators.Distributions.Composed;

/// <summary>A family made from others, whose seams follow from theirs.</summary>
internal abstract class DerivedFamily(string name, Bounds support, Parameter[] parameters)
    : Family(name, "", support, parameters)
{
    private Seam[]? seams;

    public override Seam[] Seams => seams ??= FindSeams();

    protected override bool GuardsItself => true;

    public abstract override (Formula Lower, Formula Upper) Ends(Formula[] p);

    public override (Formula Lower, Formula Upper) Range(Formula[] p) => Ends(p);

    /// <summary>
    /// The narrowest of the real line, the positive numbers and the unit interval that holds a range.
    /// </summary>
    protected static Bounds SupportFor(double lower, double upper) =>
        (lower, upper) switch
        {
            (>= 0, 1) => Bounds.Unit,
            (>= 0, _) => Bounds.Positive,
            _ => Bounds.Real,
        };

    private Seam[] FindSeams()
    {
        var (lower, upper) = Ends(Variables);
        Seam At(Formula position)
        {
            if (position.Equals(upper))
            {
                return new(SeamKind.UpperEdge, position - X, position) { Trials = Trials };
            }

            var kind = position.Equals(lower) ? SeamKind.LowerEdge : SeamKind.Bend;
            return new(kind, X - position, position) { Trials = Trials };
        }

        // The earlier of two thresholds is an end, but each of them is a seam in its own right.
        Formula[] estimated = [.. Parameters.Where(own => !own.IsCondition).Select(own => own.Variable)];
        bool IsChoice(Formula position) =>
            Formula
                .Nodes(position)
                .Exists(node => node.Operation == Operation.Select && node.Operands[0].DependsOn(estimated));
        var positions = Breaks(Variables).Append(lower).Append(upper).Distinct();
        return [.. positions.Where(position => position.DependsOn(Variables) && !IsChoice(position)).Select(At)];
    }
}
