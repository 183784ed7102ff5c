using System.Runtime.CompilerServices;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Distributions.Standard;

/// <summary>The log of a standard density or tail at z, with its first two derivatives.</summary>
internal interface IKernel
{
    static abstract void At<T>(T z, out T value, out T slope, out T curvature)
        where T : struct, ILanes<T>;
}

/// <summary>
/// A log-concave distribution without parameters. Each has formulas, and the same as kernels for the tuned likelihood.
/// </summary>
internal abstract class StandardShape
{
    // Beyond this exp(z) overflows; the likelihood is nil long before.
    protected const double LargestZ = 700;

    public static StandardShape SmallestExtreme { get; } = new ExtremeShape();

    public static StandardShape Normal { get; } = new NormalShape();

    public static StandardShape Logistic { get; } = new LogisticShape();

    public abstract Formula LogDensity(Formula z);

    public abstract Formula LogTail(Formula z, bool upper);

    public abstract Formula Quantile(Formula logBelow, Formula logAbove);

    /// <summary>log P(lower &lt; Z &lt;= lower + width), without subtracting nearly equal probabilities.</summary>
    public abstract Formula LogMass(Formula lower, Formula width);

    /// <summary>The same as the density's or a tail's formula, by the kernels, which share their work.</summary>
    public abstract Formula Tuned(RowKind kind, Formula z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static void Evaluate<TKernel, T>(T z, out T value, out T slope, out T curvature)
        where TKernel : IKernel
        where T : struct, ILanes<T> => TKernel.At(z, out value, out slope, out curvature);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static T ClampedExp<T>(T z)
        where T : struct, ILanes<T> => LaneMath.ExpInRange(LaneMath.Min(LaneMath.Max(z, (T)(-LargestZ)), (T)LargestZ));

    protected static Formula Tuned<TDensity, TCdf, TSurvival>(RowKind kind, Formula z)
        where TDensity : IKernel
        where TCdf : IKernel
        where TSurvival : IKernel =>
        kind switch
        {
            RowKind.Exact => Part<TDensity>.Of(z, 0),
            RowKind.Left => Part<TCdf>.Of(z, 0),
            _ => Part<TSurvival>.Of(z, 0),
        };

    /// <summary>A kernel's value, slope or curvature.</summary>
    private readonly struct Part<TKernel>(int order) : ILaneFunction
        where TKernel : IKernel
    {
        public static Formula Of(Formula z, int order)
        {
            var name = Invariant($"{typeof(TKernel)} {order}");
            var part = new LaneFunction<Part<TKernel>>(name, Bounds.Real, new(order), at => Of(at, order + 1));
            return order > 2 ? double.NaN : Formula.Call(part, z);
        }

        public T At<T>(T x)
            where T : struct, ILanes<T>
        {
            TKernel.At(x, out var value, out var slope, out var curvature);
            return order switch
            {
                0 => value,
                1 => slope,
                _ => curvature,
            };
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
}
