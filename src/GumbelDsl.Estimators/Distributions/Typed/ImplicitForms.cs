using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.Typed;

/// <summary>The tails of a model that gives only its density, its hazard or its quantile function.</summary>
/// <param name="x">The variable, bounded by the support.</param>
internal sealed class ImplicitForms(Formula x, Formula[] parameters)
{
    private readonly Bounds support = x.Bounds;

    public DerivedForms FromHazard(Formula hazard)
    {
        var above = -((support.IsNonNegative ? FromZero(hazard) : null) ?? Exp(LogTail(hazard, -1)));
        return new(Log1mExp(above), above, Log(hazard) + above, null);
    }

    /// <summary>
    /// Integrates away from the peak, where the integrand only falls, and has the other tail by subtraction.
    /// </summary>
    public DerivedForms FromDensity(Formula density)
    {
        var slope = Slopes(density).First;
        var start = Breaks(density).DefaultIfEmpty(support.FromLine(0.0)).Aggregate(Min);
        var isUpper = Select(Less(double.NegativeInfinity, Log(density)), Less(slope, 0), Less(start, x));
        var near = Min(LogTail(density, (2 * isUpper) - 1), 0);
        var far = Log1mExp(near);
        return new(Select(isUpper, far, near), Select(isUpper, near, far), Log(density), null);
    }

    /// <summary>The whole integral of a density, in two parts that meet at x.</summary>
    public Formula Total(Formula density) => Exp(LogTail(density, 1)) + Exp(LogTail(density, -1));

    public DerivedForms FromQuantile(Formula quantile)
    {
        var odds = Variable("log odds");
        var value = quantile.Substitute(CustomFamily.Probability, Exp(-Softplus(-odds)));
        var level = support.ToLine(value);
        var inverse = new Inversion($"inverse of {level}", odds, parameters, level, level.Derivative(odds))
        {
            LevelHasUnits = true,
        };
        var root = Call(inverse, [support.ToLine(x), .. parameters]);
        var density = (-Softplus(-odds) - Softplus(odds) - Log(value.Derivative(odds))).Substitute(odds, root);

        // Beyond the ends of a bounded quantile function the root runs away.
        var isInside = Less(Abs(root), 1e6);
        Formula Tail(Formula z) => Select(isInside, -Softplus(-z), Select(Less(0, z), 0, double.NegativeInfinity));
        var ofTails = value.Substitute(odds, DerivedForms.LogBelow - DerivedForms.LogAbove);
        return new(Tail(root), Tail(-root), Select(isInside, density, double.NegativeInfinity), ofTails);
    }

    /// <summary>
    /// The integral from zero of a sum of powers and exponentials of x, as most hazards are; or else null.
    /// </summary>
    private Formula? FromZero(Formula function)
    {
        switch (function)
        {
            case var constant when !constant.DependsOn(x):
                return constant * x;
            case { Operation: Operation.Add or Operation.Subtract, Operands: [var first, var second] }:
                var sign = function.Operation == Operation.Add ? 1 : -1;
                return (FromZero(first), FromZero(second)) is ({ } left, { } right) ? left + (sign * right) : null;
            case { Operation: Operation.Multiply }
                when Array.FindIndex(function.Operands, own => !own.DependsOn(x)) is >= 0 and var free:
                return FromZero(function.Operands[1 - free]) is { } integral
                    ? function.Operands[free] * integral
                    : null;
        }

        var terms = Expansion.Of(Log(function), x);
        var logFactor = terms.Remove(Monomial.One, out var rest) ? rest : 0;
        return terms.ToList() switch
        {
            [var (power, rate)] when power == new Monomial(1) => Exp(logFactor) * x * Special.Expm1Ratio(rate * x),
            [var (log, power)] when log == Monomial.LogOf(x) => Select(
                Less(-1, power),
                Exp(logFactor + ((power + 1) * Log(x))) / (power + 1),
                double.PositiveInfinity
            ),
            _ => null,
        };
    }

    private IEnumerable<Formula> Breaks(Formula function) =>
        Branches.Margins(x, function).Select(margin => margin.RootIn(x)).OfType<Formula>().Distinct();

    /// <summary>
    /// The log of a function times the slope of x, where the support has been mapped onto the whole line.
    /// </summary>
    private Formula LogOnLine(Formula function, Formula position)
    {
        var (value, logSlope) = Bounds.FromLine(position, support.Lower, support.Upper);
        return Log(function).Substitute(x, value) + logSlope;
    }

    private (Formula First, Formula Second) Slopes(Formula function)
    {
        var position = Variable("position");
        var first = LogOnLine(function, position).Derivative(position);
        Formula AtX(Formula slope) => slope.Substitute(position, support.ToLine(x));
        return (AtX(first), AtX(first.Derivative(position)));
    }

    /// <summary>The log of the integral from x to the upper end (1) or the lower (-1), piece by smooth piece.</summary>
    private Formula LogTail(Formula function, Formula direction)
    {
        var origin = support.ToLine(x);
        var here = LogOnLine(function, origin);
        var reference = Select(Less(Abs(here), double.PositiveInfinity), here, 0);
        var (slope, bend) = Slopes(function);

        // So far out, differences of the log are lost in rounding, and the tail is as good as exponential.
        var isRemote = Less(1e5, Abs(reference));
        Formula Height(Formula distance) =>
            Select(isRemote, 0, Exp(LogOnLine(function, origin + (direction * distance)) - reference));

        // The distance over which the function changes. Rounded, it has no derivatives to carry along.
        var logReach = Special.Floor(-0.5 * Log((slope * slope) + Abs(bend)));
        logReach = Select(Less(Abs(logReach), 700), support == Bounds.Real ? logReach : Min(logReach, 0), 0);
        Formula Distance(Formula at) =>
            Select(Less(support.Lower, at) * Less(at, support.Upper), direction * (support.ToLine(at) - origin), 0);

        var cuts = UnitIntegral.Cuts(0, double.PositiveInfinity, Breaks(function).Select(Distance));
        var sum = UnitIntegral.Of(
            (below, above) =>
            {
                var height = Height(cuts[^2] + Exp(logReach + below - above));
                return Select(LessOrEqual(height, 0), 0, height * Exp(logReach - (2 * above)));
            }
        );
        foreach (var (from, to) in cuts.Zip(cuts[1..^1]))
        {
            var mean = UnitIntegral.Of((below, _) => Height(from + ((to - from) * Exp(Min(Max(below, -30), -1e-13)))));
            sum += Select(Less(from, to), (to - from) * mean, 0);
        }

        var computed = Select(LessOrEqual(sum, 0), double.NegativeInfinity, reference + Log(sum));
        return Select(isRemote, here - Log(Abs(slope)), computed);
    }
}
