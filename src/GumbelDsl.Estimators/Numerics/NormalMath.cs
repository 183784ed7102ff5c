using MathNet.Numerics;

namespace GumbelDsl.Estimators.Numerics;

/// <summary>The standard normal distribution in logs, accurate far into both tails.</summary>
internal static class NormalMath
{
    public const double LogRootTwoPi = 0.9189385332046728;
    private const double RootHalf = 0.7071067811865476;
    private const double FarTail = -12;

    public static double LogCdf(double z)
    {
        if (z > 0)
        {
            return ScalarMath.Log1p(-0.5 * SpecialFunctions.Erfc(z * RootHalf));
        }

        return z > FarTail
            ? Math.Log(0.5 * SpecialFunctions.Erfc(-z * RootHalf))
            : LogDensity(z) - Math.Log(FarTailRatio(-z));
    }

    /// <summary>The density over the CDF, which is the slope of <see cref="LogCdf"/>.</summary>
    public static double InverseMills(double z) =>
        z > FarTail ? Math.Exp(LogDensity(z)) / (0.5 * SpecialFunctions.Erfc(-z * RootHalf)) : FarTailRatio(-z);

    /// <summary>The log of the CDF plus a small multiple of the density.</summary>
    public static Jet LogCdfPlus(Jet z, Jet multiple)
    {
        var mills = InverseMills(z.Value);
        var slope = -mills * (z.Value + mills);
        var bend = (-slope * (z.Value + (2 * mills))) - mills;
        var third = (-bend * (z.Value + (2 * mills))) - (2 * slope * (1 + slope));
        var share = z.Compose(mills, slope, bend, third) * multiple;
        var logShare = (Jet.Constant(1) + share).Log() with { Value = ScalarMath.Log1p(share.Value) };
        return z.Compose(LogCdf(z.Value), mills, slope, bend) + logShare;
    }

    /// <summary>log P(lower &lt; Z &lt;= upper), from the tail in which it does not cancel.</summary>
    public static double LogMass(double lower, double upper)
    {
        (lower, upper) = lower + upper > 0 ? (-upper, -lower) : (lower, upper);
        var top = LogCdf(upper);
        return top + ScalarMath.Log1mExp(LogCdf(lower) - top);
    }

    public static double Quantile(double p) => -SpecialFunctions.ErfcInv(2 * p) / RootHalf;

    public static double QuantileOfLog(double logP)
    {
        if (logP > -ScalarMath.Ln2)
        {
            return logP > 0 ? double.NaN : -Quantile(-ScalarMath.Expm1(logP));
        }

        if (!(logP < -600) || double.IsInfinity(logP))
        {
            return double.IsNaN(logP) ? logP : Quantile(Math.Exp(logP));
        }

        var z = -Math.Sqrt(-2 * logP);
        for (var step = 0; step < 5; step++)
        {
            z -= (LogCdf(z) - logP) / InverseMills(z);
        }

        return z;
    }

    private static double LogDensity(double z) => (-0.5 * z * z) - LogRootTwoPi;

    // Laplace's continued fraction.
    private static double FarTailRatio(double distance)
    {
        var ratio = distance;
        for (var k = 16; k >= 1; k--)
        {
            ratio = distance + (k / ratio);
        }

        return ratio;
    }
}
