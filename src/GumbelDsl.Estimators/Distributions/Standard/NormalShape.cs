using System.Runtime.CompilerServices;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Distributions.Standard;

internal sealed class NormalShape : StandardShape
{
    public override Formula LogDensity(Formula z) => (-0.5 * z * z) - NormalMath.LogRootTwoPi;

    public override Formula LogTail(Formula z, bool upper) => Special.LogNormalCdf(upper ? -z : z);

    public override Formula Quantile(Formula logBelow, Formula logAbove) => -Special.NormalQuantileOfLog(logAbove);

    public override Lanes LogMass(Lanes lower, Lanes width)
    {
        Lanes masses = default;
        for (var lane = 0; lane < Lanes.Width; lane++)
        {
            Lanes.Flat(ref masses)[lane] = NormalMath.LogMass(lower[lane], lower[lane] + width[lane]);
        }

        return masses;
    }

    public readonly struct Density : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void IKernel.At<T>(T z, out T value, out T slope, out T curvature)
        {
            value = T.MultiplyAdd(z * -0.5, z, -NormalMath.LogRootTwoPi);
            slope = -z;
            curvature = -1.0;
        }
    }

    public readonly struct Cdf : IKernel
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
}
