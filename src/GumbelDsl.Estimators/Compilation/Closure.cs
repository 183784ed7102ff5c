using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Estimators.Compilation;

/// <summary>A formula over some columns, as a function of what is the same in every row.</summary>
/// <param name="Uniforms">The variables that stand for the arguments within the terms.</param>
internal sealed record Closure(Formula[] Terms, Formula[] Uniforms, Formula[] Arguments)
{
    [ThreadStatic]
    private static int depth;

    /// <summary>
    /// The arguments are the largest parts that no column enters, or the variables in them if those are no more: each
    /// argument multiplies the number of derivatives.
    /// </summary>
    /// <param name="renamed">What to call the columns in the terms.</param>
    public static Closure Of(Formula[] terms, Formula[] columns, Formula[] renamed)
    {
        Formula[] parts = [.. terms.SelectMany(term => term.PartsFreeOf(columns)).Distinct()];
        var nodes = Formula.Nodes(parts);
        var variables = nodes.FindAll(node => node.Operation == Operation.Variable);
        var areCheap = !nodes.Exists(node => node.Function is { IsCostly: true });
        Formula[] arguments = areCheap && variables.Count <= parts.Length ? [.. variables] : parts;
        Formula[] uniforms = [.. arguments.Select((part, i) => Formula.Variable(Invariant($"part {i}"), part.Bounds))];
        var closed = Array.ConvertAll(terms, term =>
            term.Substitute([.. columns, .. arguments], [.. renamed, .. uniforms])
        );
        return new(closed, uniforms, arguments);
    }

    /// <summary>Lends a variable that no enclosing integral uses, for as long as a formula is built from it.</summary>
    public static T WithVariable<T>(Bounds bounds, Func<Formula, T> build)
    {
        depth++;
        try
        {
            return build(Formula.Variable(Invariant($"bound {depth}"), bounds));
        }
        finally
        {
            depth--;
        }
    }
}
