using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Integration;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions;

/// <summary>The places where a formula in x changes its form.</summary>
internal static class Branches
{
    /// <summary>For each comparison or absolute value of something in x, the quantity whose sign decides it.</summary>
    public static IEnumerable<Formula> Margins(Formula x, params IEnumerable<Formula> formulas) =>
        Nodes(formulas).Select(node => Margin(node, x)).OfType<Formula>();

    /// <summary>Null for any other node.</summary>
    public static Formula? Margin(Formula node, Formula x) =>
        node switch
        {
            { Operation: Operation.Abs, Operands: [var argument] } when node.DependsOn(x) => argument,
            { Operands: [var left, var right] } when IsComparison(node) && node.DependsOn(x) => right - left,
            _ => null,
        };

    /// <summary>Where a function has a kink, a jump or a bump, as far as that can be solved for.</summary>
    public static Formula[] Landmarks(Func<Formula, Formula> function)
    {
        var x = Variable("anywhere");
        var formula = function(x);
        var features = Features.Of(formula, x);
        Formula[] margins = [.. Margins(x, formula), .. features.Crossings, .. features.Slopes];
        return [.. margins.Select(margin => margin.RootIn(x)).OfType<Formula>().Distinct()];
    }

    /// <summary>
    /// Brings to the top each condition beyond which a probability is 0 or 1, such as that in max(0, x - g). Left
    /// inside, the dead branch has derivatives of zero times infinity.
    /// </summary>
    public static Formula Lifted(Formula probability, Formula x)
    {
        foreach (var condition in Nodes(probability).Where(node => IsComparison(node) && node.DependsOn(x)).Take(16))
        {
            var then = WithInfinitiesFolded(probability.Substitute(condition, 1));
            var otherwise = WithInfinitiesFolded(probability.Substitute(condition, 0));
            if (then.IsConstant || otherwise.IsConstant)
            {
                return Select(condition, Lifted(then, x), Lifted(otherwise, x));
            }
        }

        return probability;
    }

    private static bool IsComparison(Formula node) => node.Operation is Operation.Less or Operation.LessOrEqual;

    private static Formula WithInfinitiesFolded(Formula formula)
    {
        while (Nodes(formula).Find(node => Infinite(node) is not null) is { } node)
        {
            formula = formula.Substitute(node, Infinite(node)!.Value);
        }

        return formula;
    }

    private static double? Infinite(Formula node) =>
        (node.Operation, node.Operands) switch
        {
            (Operation.Add or Operation.Subtract, [{ IsInfinite: true } a, _]) => a.Value,
            (Operation.Add, [_, { IsInfinite: true } b]) => b.Value,
            (Operation.Subtract, [_, { IsInfinite: true } b]) => -b.Value,
            (Operation.Multiply or Operation.Divide, [{ IsInfinite: true } a, { Bounds.Sign: not 0 } b]) => a.Value
                * b.Bounds.Sign,
            (Operation.Multiply, [{ Bounds.Sign: not 0 } a, { IsInfinite: true } b]) => b.Value * a.Bounds.Sign,
            _ => null,
        };
}
