using System.Runtime.CompilerServices;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Distributions.Standard;

internal sealed class NormalShape : StandardShape
{
    public override Formula LogDensity(Formula z) => (-0.5 * z * z) - NormalMath.LogRootTwoPi;

    public override Formula LogTail(Formula z, bool upper) => Special.LogNormalCdf(upper ? -z : z);

    public override Formula Quantile(Formula logBelow, Formula logAbove)
    {
        // A tail's log near zero has lost the other tail, unless that is how the other was given.
        if (logBelow is { Operation: Operation.Log1mExp, Operands: [var other] } && other.Equals(logAbove))
        {
            return -Special.NormalQuantileOfLog(logAbove);
        }

        var isLow = Formula.Less(logBelow, logAbove);
        return ((2 * isLow) - 1) * Special.NormalQuantileOfLog(Formula.Select(isLow, logBelow, logAbove));
    }

    public override Formula Tuned(RowKind kind, Formula z) => Tuned<Density, Cdf, Mirrored<Cdf>>(kind, z);

    // Mirrored into the lower tail, where the CDF keeps its digits.
    public override Formula LogMass(Formula lower, Formula width)
    {
        var from = Formula.Min(lower, -(lower + width));
        var top = Tuned(RowKind.Left, from + width);
        return top + Formula.Log1mExp(Tuned(RowKind.Left, from) - top);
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
            NormalLanes.At(z, out value, out slope);

            curvature = -slope * (z + slope);
        }
    }
}
