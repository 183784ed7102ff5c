using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions;

/// <summary>A family with a formula for each of its parameters. Its functions hold for any x.</summary>
internal readonly record struct Law(Family Family, Formula[] Arguments)
{
    public (Formula Lower, Formula Upper) Range => Family.Range(Arguments);

    public Formula Mean => Family.Mean(Arguments);

    public Formula LogCured => Family.LogCured(Arguments);

    public IEnumerable<Formula> Breaks => Family.Breaks(Arguments);

    /// <summary>
    /// Subtracts in the nearer tail.
    /// </summary>
    public static Formula LogMassBetween((Formula Below, Formula Above) from, (Formula Below, Formula Above) to)
    {
        if (to.Above.Is(double.NegativeInfinity) || from.Below.Is(double.NegativeInfinity))
        {
            return to.Above.Is(double.NegativeInfinity) ? from.Above : to.Below;
        }

        var isLow = Less(to.Below, -ScalarMath.Ln2);
        return LogDifference(Select(isLow, to.Below, from.Above), Select(isLow, from.Below, to.Above));
    }

    /// <summary>
    /// log(exp(larger) - exp(smaller)). Where the smaller term vanishes, its derivatives must not enter.
    /// </summary>
    public static Formula LogDifference(Formula larger, Formula smaller) =>
        Select(LessOrEqual(smaller, larger - 700), larger, larger + Log1mExp(smaller - larger));

    public Formula LogDensity(Formula x) => Family.LogDensityAnywhere(x, Arguments);

    public Formula LogCdf(Formula x) => Family.LogCdfAnywhere(x, Arguments);

    public Formula LogSurvival(Formula x) => Family.LogSurvivalAnywhere(x, Arguments);

    public Formula Quantile(Formula logBelow, Formula logAbove) => Family.Quantile(logBelow, logAbove, Arguments);

    /// <summary>The logs of the tails at a limit, which may be infinite.</summary>
    public (Formula Below, Formula Above) Tails(Formula x)
    {
        Formula AtEnds(Formula atBottom, Func<Formula, Formula> inside, Formula atTop)
        {
            if (x.IsInfinite)
            {
                return x.Value < 0 ? atBottom : atTop;
            }

            // Only a bare variable, such as a row's entry, is ever given an infinite value.
            var value = inside(x);
            var mayBeOpen = x.Operation == Operation.Variable && x.Bounds == Bounds.Real;
            if (mayBeOpen)
            {
                value = Select(Less(x, double.PositiveInfinity), value, atTop);
            }
            return mayBeOpen ? Select(Less(double.NegativeInfinity, x), value, atBottom) : value;
        }

        return (AtEnds(double.NegativeInfinity, LogCdf, 0), AtEnds(0, LogSurvival, double.NegativeInfinity));
    }

    /// <summary>The log of the chance of lying between two limits.</summary>
    public Formula LogMass(Formula from, Formula to) => LogMassBetween(Tails(from), Tails(to));

    /// <summary>The value that leaves these shares, of the mass between two limits, below and above it.</summary>
    public Formula QuantileBetween(Formula from, Formula to, Formula logBelow, Formula logAbove)
    {
        var mass = LogMass(from, to);
        var upTo = Tails(to).Below;
        var beyond = Tails(from).Above;

        // Each tail is what its limit leaves less a share of the mass, which keeps the digits of a log near zero.
        Formula Reduced(Formula whole, Formula share) => whole + Log1mExp(Min(mass - whole, 0) + share);
        return Quantile(
            from.IsInfinite ? upTo + logBelow : Reduced(upTo, logAbove),
            to.IsInfinite ? beyond + logAbove : Reduced(beyond, logBelow)
        );
    }

    /// <summary>The mean of a function, to which units that never fail add its limit.</summary>
    /// <param name="breaks">Where the function has kinks or jumps.</param>
    public Formula Expect(Func<Formula, Formula> function, params Formula[] breaks)
    {
        var failing = Expect(function, double.NegativeInfinity, double.PositiveInfinity, breaks);
        var cured = LogCured;
        return cured.Is(double.NegativeInfinity)
            ? failing
            : WithCured(failing, cured, function(double.PositiveInfinity));
    }

    /// <summary>The integral of a function against the distribution, between two limits.</summary>
    /// <param name="breaks">Where the function has kinks or jumps.</param>
    public Formula Expect(Func<Formula, Formula> function, Formula from, Formula to, params Formula[] breaks) =>
        Family.Expect(function, new(from, to), breaks, Arguments);

    /// <summary>
    /// Adds a limit's share. Beside an infinite limit, the integral over the failures does not matter.
    /// </summary>
    public static Formula WithCured(Formula failing, Formula logCured, Formula limit) =>
        Select(
            Less(double.NegativeInfinity, logCured),
            limit.IsInfinite ? limit : failing + (Exp(logCured) * limit),
            failing
        );

    /// <summary>Like <see cref="Tails"/>, but at infinity they are the limits.</summary>
    public (Formula Below, Formula Above) TailsOfFailures(Formula x)
    {
        var cured = x.Is(double.PositiveInfinity) ? LogCured : null;
        return cured is null ? Tails(x) : (Select(Less(double.NegativeInfinity, cured), Log1mExp(cured), 0), cured);
    }
}
