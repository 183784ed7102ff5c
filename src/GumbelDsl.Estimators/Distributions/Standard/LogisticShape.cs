using System.Runtime.CompilerServices;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.Standard;

internal sealed class LogisticShape : StandardShape
{
    public override Formula LogDensity(Formula z) => z - (2 * Softplus(z));

    public override Formula LogTail(Formula z, bool upper) => -Softplus(upper ? z : -z);

    public override Formula Quantile(Formula logBelow, Formula logAbove) => logBelow - logAbove;

    public override Formula Tuned(RowKind kind, Formula z) => Tuned<Density, Cdf, Mirrored<Cdf>>(kind, z);

    public override Formula LogMass(Formula lower, Formula width) =>
        Log1mExp(-width) + Tuned(RowKind.Right, lower) + Tuned(RowKind.Left, lower + width);

    public readonly struct Density : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void IKernel.At<T>(T z, out T value, out T slope, out T curvature)
        {
            Evaluate<Cdf, T>(z, out var logCdf, out var survival, out var bend);
            value = logCdf + logCdf - z;
            slope = survival + survival - 1.0;
            curvature = bend + bend;
        }
    }

    public readonly struct Cdf : IKernel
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
}
