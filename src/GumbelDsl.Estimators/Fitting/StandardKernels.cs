using System.Runtime.CompilerServices;
using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting;

/// <summary>The log of a standard density or tail at z, with its first two derivatives.</summary>
internal interface IKernel
{
    static abstract void At<T>(T z, out T value, out T slope, out T curvature)
        where T : struct, ILanes<T>;
}

internal static class StandardKernels
{
    // Beyond this exp(z) overflows; the likelihood is nil long before.
    private const double LargestZ = 700;

    public readonly struct ExtremeDensity : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void IKernel.At<T>(T z, out T value, out T slope, out T curvature)
        {
            var exp = ClampedExp(z);
            value = z - exp;
            slope = 1.0 - exp;
            curvature = -exp;
        }
    }

    public readonly struct ExtremeSurvival : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void IKernel.At<T>(T z, out T value, out T slope, out T curvature) =>
            value = slope = curvature = -ClampedExp(z);
    }

    public readonly struct ExtremeCdf : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void IKernel.At<T>(T z, out T value, out T slope, out T curvature)
        {
            var exp = ClampedExp(z);
            LaneMath.ExpAndComplement(-exp, out var survival, out var cdf);
            value = T.Select(
                z < -LargestZ,
                z,
                LaneMath.LogOfNormal(cdf) + LaneMath.RoundingOfComplement(survival, cdf)
            );
            slope = exp * survival / cdf;
            curvature = slope * (1.0 - exp - slope);
        }
    }

    public readonly struct NormalDensity : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void IKernel.At<T>(T z, out T value, out T slope, out T curvature)
        {
            value = T.MultiplyAdd(z * -0.5, z, -NormalMath.LogRootTwoPi);
            slope = -z;
            curvature = -1.0;
        }
    }

    public readonly struct NormalCdf : IKernel
    {
        static void IKernel.At<T>(T z, out T value, out T slope, out T curvature)
        {
            value = slope = z;
            Span<double> values = Lanes.Flat(ref Unsafe.As<T, Lanes>(ref value)),
                slopes = Lanes.Flat(ref Unsafe.As<T, Lanes>(ref slope));
            var (last, logCdf, ratio) = (double.NaN, double.NaN, double.NaN);
            for (var lane = 0; lane < Lanes.Width; lane++)
            {
                // Padding repeats the last row.
                if (values[lane] != last)
                {
                    (last, logCdf, ratio) = (
                        values[lane],
                        NormalMath.LogCdf(values[lane]),
                        NormalMath.InverseMills(values[lane])
                    );
                }

                (values[lane], slopes[lane]) = (logCdf, ratio);
            }

            curvature = -slope * (z + slope);
        }
    }

    public readonly struct LogisticDensity : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void IKernel.At<T>(T z, out T value, out T slope, out T curvature)
        {
            Evaluate<LogisticCdf, T>(z, out var logCdf, out var survival, out var bend);
            value = logCdf + logCdf - z;
            slope = survival + survival - 1.0;
            curvature = bend + bend;
        }
    }

    public readonly struct LogisticCdf : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void IKernel.At<T>(T z, out T value, out T slope, out T curvature)
        {
            var odds = ClampedExp(-T.Abs(z));
            var larger = 1.0 / (1.0 + odds);
            value = LaneMath.Min(z, (T)0.0) - LaneMath.Log1p(odds);
            slope = T.Select(z > 0.0, odds * larger, larger);
            curvature = -odds * larger * larger;
        }
    }

    /// <summary>The survival function of a symmetric distribution, from its CDF.</summary>
    public readonly struct Mirrored<TCdf> : IKernel
        where TCdf : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void IKernel.At<T>(T z, out T value, out T slope, out T curvature)
        {
            TCdf.At(-z, out value, out var rise, out curvature);
            slope = -rise;
        }
    }

    /// <summary>log P(lower &lt; Z &lt;= lower + width), without subtracting nearly equal probabilities.</summary>
    public static Lanes LogMass(StandardShape shape, Lanes lower, Lanes width)
    {
        if (shape == StandardShape.Normal)
        {
            Lanes masses = default;
            for (var lane = 0; lane < Lanes.Width; lane++)
            {
                Lanes.Flat(ref masses)[lane] = NormalMath.LogMass(lower[lane], lower[lane] + width[lane]);
            }

            return masses;
        }

        var share = LaneLoops.One<LaneOperators.Log1mExp>(-width);
        return shape == StandardShape.Logistic
            ? share
                - LaneLoops.One<LaneOperators.Softplus>(lower)
                - LaneLoops.One<LaneOperators.Softplus>(-(lower + width))
            : ValueOf<ExtremeSurvival>(lower, out _) + ValueOf<ExtremeCdf>(lower + width + share, out _);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static Lanes ValueOf<TKernel>(Lanes z, out Lanes slope)
        where TKernel : IKernel
    {
        TKernel.At(z, out var value, out slope, out _);
        return value;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Evaluate<TKernel, T>(T z, out T value, out T slope, out T curvature)
        where TKernel : IKernel
        where T : struct, ILanes<T> => TKernel.At(z, out value, out slope, out curvature);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T ClampedExp<T>(T z)
        where T : struct, ILanes<T> => LaneMath.ExpInRange(LaneMath.Min(LaneMath.Max(z, (T)(-LargestZ)), (T)LargestZ));
}
