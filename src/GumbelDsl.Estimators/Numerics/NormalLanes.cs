using System.Runtime.CompilerServices;

namespace GumbelDsl.Estimators.Numerics;

/// <summary>The standard normal distribution in logs, on lanes and without a branch.</summary>
internal static class NormalLanes
{
    private const double InverseRootTwoPi = 0.3989422804014327;

    // A Chebyshev fit of (x + 4)·Φ(-x)·exp(x²/2) in t = (x - 4)/(x + 4), within 1e-17 for all positive x.
    private static ReadOnlySpan<double> Tail =>
        [
            0.7552851304157515,
            -0.6078966419718923,
            0.38713740074221453,
            -0.18652185795963533,
            0.06039657489093607,
            -0.007540188967419565,
            -0.0034796923673884156,
            0.0016308184678064444,
            0.00013334431270030784,
            -0.00023109501999200649,
            -1.908265085342679e-06,
            3.5145122560125815e-05,
            7.167263978705016e-07,
            -5.921638801978817e-06,
            -6.299974265164222e-07,
            1.0248325060946323e-06,
            2.727176083262385e-07,
            -1.5982676610438677e-07,
            -8.713294621467491e-08,
            1.7881872409503415e-08,
            2.1604426842720404e-08,
            -6.021003727951476e-10,
            -3.798041859957449e-09,
            -1.1742107539247065e-10,
            3.51569242668093e-10,
        ];

    /// <param name="mills">Its slope: the density over the CDF.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void At<T>(T z, out T logCdf, out T mills)
        where T : struct, ILanes<T>
    {
        var scaled = ScaledTail(T.Abs(z));
        var square = z * z;

        // The rounding of the square would otherwise cost digits far out.
        var rounding = T.MultiplyAdd(z, z, -square) & (square < 2000.0);
        var bell = LaneMath.Exp(square * -0.5) * T.MultiplyAdd(rounding, -0.5, 1.0);
        var isUpper = z > 0.0;
        var above = scaled * bell;
        var whole = T.Select(isUpper, 1.0 - above, scaled);
        logCdf = LaneMath.Log(whole) + T.Select(isUpper, LaneMath.RoundingOfComplement(above, whole), square * -0.5);
        mills = T.Select(isUpper, bell, 1.0) * InverseRootTwoPi / whole;
    }

    /// <summary>The z whose CDF has this log.</summary>
    public static T QuantileOfLog<T>(T logP)
        where T : struct, ILanes<T>
    {
        var isUpper = logP > -ScalarMath.Ln2;
        var logTail = T.Select(isUpper, LaneMath.Log1mExp(logP), logP);

        // Hastings's approximation (Abramowitz and Stegun 26.2.23), then two of Halley's steps.
        var s = T.Sqrt(logTail * -2.0);
        var over = T.MultiplyAdd(T.MultiplyAdd(s, 0.010328, 0.802853), s, 2.515517);
        var under = T.MultiplyAdd(T.MultiplyAdd(T.MultiplyAdd(s, 0.001308, 0.189269), s, 1.432788), s, 1.0);
        var x = s - (over / under);
        for (var step = 0; step < 2; step++)
        {
            var scaled = ScaledTail(x);
            var miss = T.MultiplyAdd(x * -0.5, x, LaneMath.LogOfNormal(scaled)) - logTail;
            var move = miss * scaled * (1 / InverseRootTwoPi);
            x += move / T.MultiplyAdd(move * 0.5, (InverseRootTwoPi / scaled) - x, 1.0);
        }

        x = T.Select(s > 1e8, s, T.Select(T.Equal(logP, -ScalarMath.Ln2), 0.0, x));
        return T.Select(isUpper, x, -x);
    }

    /// <summary>Φ(-x)·exp(x²/2), for x that is positive or all but.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T ScaledTail<T>(T x)
        where T : struct, ILanes<T>
    {
        var inverse = 1.0 / (x + 4.0);
        return inverse * LaneMath.Polynomial(Tail, T.MultiplyAdd(inverse, -8.0, 1.0));
    }
}
