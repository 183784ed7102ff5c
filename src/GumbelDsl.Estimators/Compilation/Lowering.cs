using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Compilation;

/// <summary>
/// The same formulas in fewer operations, fit only for a <see cref="RowProgram"/>. A derivative is written in the form
/// that algebra can take further, such as exp(a - log(1 - exp(a))), which costs an exponential that is already known.
/// </summary>
internal static class Lowering
{
    /// <param name="signs">How many of the last formulas are read for their signs, so that a 0 must stay 0.</param>
    public static Formula[] Of(Formula[] formulas, Formula[] columns, int signs = 0)
    {
        var ofRows = Dependants(Nodes(formulas), [.. columns]);
        Formula? Suited(Formula node, Func<Formula, Formula> known) =>
            node.Function?.ForRows(Array.ConvertAll(node.Operands, ofRows.Contains)) is { } function
                ? Call(function, Array.ConvertAll(node.Operands, known.Invoke))
                : Shared(node, known);
        return ReferenceMode.IsOn ? formulas : Fused(Rebuilt(formulas, Suited), columns, signs);
    }

    /// <summary>Adds the nodes that depend on some variables to their set.</summary>
    private static HashSet<Formula> Dependants(List<Formula> nodes, HashSet<Formula> sources)
    {
        sources.UnionWith(nodes.Where(node => Array.Exists(node.Operands, sources.Contains)));
        return sources;
    }

    /// <param name="rule">From a node and the new form of any node below it, to its own new form; or null.</param>
    private static Formula[] Rebuilt(Formula[] formulas, Func<Formula, Func<Formula, Formula>, Formula?> rule)
    {
        var rebuilt = new Dictionary<Formula, Formula>();
        Func<Formula, Formula> known = node => rebuilt[node];
        foreach (var node in Nodes(formulas))
        {
            rebuilt[node] = rule(node, known) ?? node.Verbatim(Array.ConvertAll(node.Operands, known.Invoke));
        }

        return Array.ConvertAll(formulas, known.Invoke);
    }

    /// <summary>The slope of a log of a sum or a difference is a ratio of the exponentials inside it.</summary>
    private static Formula? Shared(Formula node, Func<Formula, Formula> known) =>
        (node.Operation, node.Operands) switch
        {
            (Operation.Softplus, [var y]) => LogSum(0, known(y)),
            (Operation.LogAddExp, [var a, var b]) => LogSum(known(a), known(b)),
            (Operation.Exp, [{ Operation: Operation.Negate, Operands: [{ Operation: Operation.Softplus } sum] }]) =>
                Share(0, known(sum.Operands[0]), ofFirst: true),
            (Operation.Exp, [{ Operation: Operation.Subtract, Operands: [var term, var sum] }]) => sum switch
            {
                { Operation: Operation.Log1mExp, Operands: [var a] } when a.Equals(term) => Verbatim(
                    Operation.Odds,
                    known(a)
                ),
                { Operation: Operation.LogAddExp, Operands: [var a, var b] } when sum.Operands.Contains(term) => Share(
                    known(a),
                    known(b),
                    a.Equals(term)
                ),
                _ => null,
            },
            _ => null,
        };

    /// <summary>The smaller of exp(a) and exp(b) over the larger, which is 1 if both are infinite.</summary>
    private static Formula Ratio(Formula a, Formula b)
    {
        var gap = Verbatim(Operation.Abs, a.Is(0) ? Unsigned(b) : Verbatim(Operation.Subtract, a, b));
        var power = Verbatim(Operation.Negate, gap);
        return Verbatim(
            Operation.Exp,
            a.Is(0) ? power : Select(LessOrEqual(a, b), Select(LessOrEqual(b, a), 0, power), power)
        );
    }

    private static Formula Unsigned(Formula a) => a.Operation == Operation.Negate ? a.Operands[0] : a;

    private static Formula LogSum(Formula a, Formula b) =>
        Verbatim(Operation.Add, Select(Less(b, a), a, b), Verbatim(Operation.Log1p, Ratio(a, b)));

    /// <summary>exp(a) or exp(b), over their sum.</summary>
    private static Formula Share(Formula a, Formula b, bool ofFirst)
    {
        var larger = Verbatim(Operation.Divide, 1, Verbatim(Operation.Add, Ratio(a, b), 1));
        return Select(ofFirst ? Less(a, b) : Less(b, a), Verbatim(Operation.Multiply, Ratio(a, b), larger), larger);
    }

    /// <summary>A product that only one sum uses becomes part of it, with one rounding for both.</summary>
    private static Formula[] Fused(Formula[] formulas, Formula[] columns, int signs)
    {
        var nodes = Nodes(formulas);
        var uses = formulas.Concat(nodes.SelectMany(node => node.Operands)).ToLookup(node => node);
        var ofRows = Dependants(nodes, [.. columns]);
        var ofUniforms = Dependants(
            nodes,
            [.. nodes.Where(node => node.Operation == Operation.Variable).Except(columns)]
        );

        var exact = WhereZeroMatters(nodes, [.. formulas[^signs..]]);
        bool MayFuse(Formula term) =>
            term.Operation == Operation.Multiply
            && uses[term].Count() == 1
            && ofRows.Contains(term)
            && ofUniforms.Contains(term);
        Formula? Fuse(Formula node, Func<Formula, Formula> known)
        {
            var isSum = node.Operation is Operation.Add or Operation.Subtract && !exact.Contains(node);
            if (!isSum || Array.FindIndex(node.Operands, MayFuse) is not (>= 0 and var place))
            {
                return null;
            }

            Formula Signed(int position, Formula term) =>
                position == 1 && node.Operation == Operation.Subtract
                    ? Verbatim(Operation.Negate, known(term))
                    : known(term);
            var factors = node.Operands[place].Operands;
            return Verbatim(
                Operation.MultiplyAdd,
                Signed(place, factors[0]),
                known(factors[1]),
                Signed(1 - place, node.Operands[1 - place])
            );
        }

        return Rebuilt(formulas, Fuse);
    }

    /// <summary>At a threshold 1 + xi·z is 0 as written, and with another rounding it might be negative.</summary>
    private static HashSet<Formula> WhereZeroMatters(List<Formula> nodes, HashSet<Formula> exact)
    {
        foreach (var node in Enumerable.Reverse(nodes).Where(node => node.Operation != Operation.Exp))
        {
            exact.UnionWith(
                node.Operation switch
                {
                    _ when exact.Contains(node) => node.Operands,
                    Operation.Add or Operation.Subtract or Operation.Multiply or Operation.Negate or Operation.Abs =>
                    [],
                    Operation.Divide => [node.Operands[1]],
                    Operation.Select => [node.Operands[0]],
                    _ => node.Operands,
                }
            );
        }

        return exact;
    }
}
