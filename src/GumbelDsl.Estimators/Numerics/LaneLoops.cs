using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace GumbelDsl.Estimators.Numerics;

/// <summary>A formula of up to three operands, written once for every register width.</summary>
internal interface ILaneOperator
{
    static abstract T Apply<T>(T a, T b, T c)
        where T : struct, ILanes<T>;
}

/// <summary>Drives a lane operator over arrays, at the widest width the processor has.</summary>
internal static class LaneLoops
{
    /// <summary>A field, because code that asks the processor directly cannot be precompiled.</summary>
    public static readonly bool IsWide = Vector512.IsHardwareAccelerated;

    /// <summary>Whether registers hold only two doubles, as on ARM.</summary>
    public static readonly bool IsNarrow = !Vector256.IsHardwareAccelerated;

    /// <summary>The doubles in one register.</summary>
    public static int RegisterWidth =>
        (IsWide, IsNarrow) switch
        {
            (true, _) => 8,
            (_, true) => 2,
            _ => 4,
        };

    /// <summary>
    /// At 256 bits unless the registers are narrower. That code is precompiled, so a short run needs no compiler.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void MapPrecompiled<TOperator>(Strided a, Strided b, Strided c, Strided results, int count)
        where TOperator : ILaneOperator
    {
        if (IsNarrow)
        {
            Map<TOperator, NarrowLanes>(a, b, c, results, count);
        }
        else
        {
            Map<TOperator, Lanes>(a, b, c, results, count);
        }
    }

    public static void Map<TOperator>(Span<Lanes> values, Span<Lanes> results)
        where TOperator : ILaneOperator
    {
        var source = new Strided(ref MemoryMarshal.GetReference(values), 1);
        var target = new Strided(ref MemoryMarshal.GetReference(results[..values.Length]), 1);
        if (IsWide)
        {
            Map<TOperator, WideLanes>(source, source, source, target, values.Length);
        }
        else
        {
            MapPrecompiled<TOperator>(source, source, source, target, values.Length);
        }
    }

    /// <summary>One out-of-line call, for code too cold to deserve its own inlined copy of the operator.</summary>
    public static Lanes One<TOperator>(Lanes value)
        where TOperator : ILaneOperator
    {
        Map<TOperator>(new(ref value), new(ref value));
        return value;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Map<TOperator, T>(Strided a, Strided b, Strided c, Strided results, int count)
        where TOperator : ILaneOperator
        where T : struct, ILanes<T>
    {
        for (var slice = 0; slice < Lanes.Slices<T>(); slice++)
        {
            for (nint row = 0; row < count; row++)
            {
                results.At<T>(row, slice) = TOperator.Apply(
                    a.At<T>(row, slice),
                    b.At<T>(row, slice),
                    c.At<T>(row, slice)
                );
            }
        }
    }

    /// <summary>
    /// Adds the weighted values in order. A row of weight zero is padding and adds nothing, whatever its value.
    /// </summary>
    public static Lanes WeightedSum(ref Lanes values, int stride, ReadOnlySpan<Lanes> weights, Lanes total)
    {
        for (var row = 0; row < weights.Length; row++)
        {
            total = AddWeighted(total, weights[row], Unsafe.Add(ref values, row * stride));
        }

        return total;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T AddWeighted<T>(T total, T weight, T value)
        where T : struct, ILanes<T> => T.MultiplyAdd(weight, value & (weight > 0.0), total);
}
