using MathNet.Numerics;

namespace GumbelDsl.Estimators.Numerics;

/// <summary>The normal distribution, bit for bit as <see cref="FirstReleaseArithmetic"/> needs it.</summary>
internal static class FirstReleaseNormal
{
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

    public static double InverseMills(double z) =>
        z > FarTail ? Math.Exp(LogDensity(z)) / (0.5 * SpecialFunctions.Erfc(-z * RootHalf)) : FarTailRatio(-z);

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

    private static double LogDensity(double z) => (-0.5 * z * z) - NormalMath.LogRootTwoPi;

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
