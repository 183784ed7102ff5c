using GumbelDsl.Estimators.Formulas;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.Typed;

/// <summary>Integrals in closed form, of a power or an exponential of x, as most terms of a hazard are.</summary>
internal static class Antiderivatives
{
    /// <returns>Null if no closed form is known.</returns>
    public static Formula? Between(Formula function, Formula x, Formula from, Formula to)
    {
        if (from.IsInfinite)
        {
            return null;
        }

        if (!function.DependsOn(x))
        {
            return function * (to - from);
        }

        switch (function)
        {
            case { Operation: Operation.Add or Operation.Subtract, Operands: [var first, var second] }:
                var sign = function.Operation == Operation.Add ? 1 : -1;
                return (Between(first, x, from, to), Between(second, x, from, to)) is ({ } left, { } right)
                    ? left + (sign * right)
                    : null;
            case { Operation: Operation.Multiply, Operands: [var first, var second] }
                when !first.DependsOn(x) || !second.DependsOn(x):
                var (factor, rest) = first.DependsOn(x) ? (second, first) : (first, second);
                return Between(rest, x, from, to) is { } integral ? factor * integral : null;
            case { Operation: Operation.Select, Operands: [var condition, var then, var otherwise] }
                when !condition.DependsOn(x):
                return (Between(then, x, from, to), Between(otherwise, x, from, to)) is ({ } taken, { } other)
                    ? Select(condition, taken, other)
                    : null;
        }

        var terms = Expansion.Of(Log(function), x);
        var logFactor = terms.Remove(Monomial.One, out var constant) ? constant : 0;
        return terms.ToList() switch
        {
            [var (power, rate)] when power == new Monomial(1) => Exp(logFactor + (rate * from))
                * (to - from)
                * Special.Expm1Ratio(rate * (to - from)),
            [var (log, power)] when log == Monomial.LogOf(x) && x.Bounds.IsNonNegative => OfPower(
                logFactor,
                power + 1,
                from,
                to
            ),
            _ => null,
        };
    }

    /// <summary>The integral of exp(logFactor)·x^(order - 1).</summary>
    private static Formula OfPower(Formula logFactor, Formula order, Formula from, Formula to)
    {
        if (from.Is(0))
        {
            return Select(Less(0, order), Exp(logFactor + (order * Log(to))) / order, double.PositiveInfinity);
        }

        var span = Log(to) - Log(from);
        return Exp(logFactor + (order * Log(from))) * span * Special.Expm1Ratio(order * span);
    }
}
