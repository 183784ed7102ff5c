using System.Runtime.CompilerServices;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.Standard;

/// <summary>The smallest extreme value: the log of a unit exponential.</summary>
internal sealed class ExtremeShape : StandardShape
{
    public override Formula LogDensity(Formula z) => z - Exp(z);

    // Far down, exp(z) underflows while its log is still z.
    public override Formula LogTail(Formula z, bool upper) =>
        upper ? -Exp(z) : Select(Less(z, -40), Min(z, 0), Log1mExp(-Exp(Min(z, 10))));

    public override Formula Quantile(Formula logBelow, Formula logAbove) => Log(-logAbove);

    public override Formula Tuned(RowKind kind, Formula z) => Tuned<Density, Cdf, Survival>(kind, z);

    public override Formula LogMass(Formula lower, Formula width) =>
        Tuned(RowKind.Right, lower) + Tuned(RowKind.Left, lower + width + Log1mExp(-width));

    public readonly struct Density : IKernel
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

    public readonly struct Survival : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void IKernel.At<T>(T z, out T value, out T slope, out T curvature) =>
            value = slope = curvature = -ClampedExp(z);
    }

    public readonly struct Cdf : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void IKernel.At<T>(T z, out T value, out T slope, out T curvature)
        {
            var exp = ClampedExp(z);
            LaneMath.ExpAndComplement(-exp, out var survival, out var cdf);
            var logCdf = LaneMath.LogOfNormal(cdf) + LaneMath.RoundingOfComplement(survival, cdf);
            value = T.Select(z < -LargestZ, z, logCdf);
            slope = exp * survival / cdf;
            curvature = slope * (1.0 - exp - slope);
        }
    }
}
