using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Estimators.Distributions.Composed;

/// <summary>A family made from others, whose breakpoints follow from theirs.</summary>
internal abstract class DerivedFamily(string name, Bounds support, Parameter[] parameters)
    : Family(name, "", support, parameters)
{
    private Breakpoint[]? breakpoints;

    public override Breakpoint[] Breakpoints => breakpoints ??= FindBreakpoints();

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

    private Breakpoint[] FindBreakpoints()
    {
        var (lower, upper) = Ends(Variables);
        Breakpoint At(Formula position)
        {
            if (position.Equals(upper))
            {
                return new(BreakpointKind.UpperEdge, position - X, position) { Trials = Trials };
            }

            var kind = position.Equals(lower) ? BreakpointKind.LowerEdge : BreakpointKind.Bend;
            return new(kind, X - position, position) { Trials = Trials };
        }

        // The earlier of two thresholds is an end, but each of them is a breakpoint in its own right.
        Formula[] estimated = [.. Parameters.Where(own => !own.IsCondition).Select(own => own.Variable)];
        bool IsChoice(Formula position) =>
            Formula
                .Nodes(position)
                .Exists(node => node.Operation == Operation.Select && node.Operands[0].DependsOn(estimated));
        var positions = Breaks(Variables).Append(lower).Append(upper).Distinct();
        return [.. positions.Where(position => position.DependsOn(Variables) && !IsChoice(position)).Select(At)];
    }
}
