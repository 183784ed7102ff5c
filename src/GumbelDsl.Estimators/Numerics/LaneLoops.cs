using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace GumbelDsl.Estimators.Numerics;

/// <summary>A formula of up to three operands, written once for both register widths.</summary>
internal interface ILaneOperator
{
    static abstract T Apply<T>(T a, T b, T c)
        where T : struct, ILanes<T>;
}

/// <summary>Drives a lane operator over arrays, at the widest width the processor has.</summary>
internal static class LaneLoops
{
    /// <summary>A field, because code that asks the processor directly cannot be precompiled.</summary>
    public static readonly bool IsWide = System.Runtime.Intrinsics.Vector512.IsHardwareAccelerated;

    /// <summary>An operand with a stride of zero is the same in every row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Map<TOperator>(
        ref Lanes a,
        int strideA,
        ref Lanes b,
        int strideB,
        ref Lanes c,
        int strideC,
        ref Lanes result,
        int count
    )
        where TOperator : ILaneOperator
    {
        if (IsWide)
        {
            Map<TOperator, WideLanes>(ref a, strideA, ref b, strideB, ref c, strideC, ref result, count);
        }
        else
        {
            Map<TOperator, Lanes>(ref a, strideA, ref b, strideB, ref c, strideC, ref result, count);
        }
    }

    public static void Map<TOperator>(Span<Lanes> values, Span<Lanes> results)
        where TOperator : ILaneOperator
    {
        ref var first = ref MemoryMarshal.GetReference(values);
        Map<TOperator>(
            ref first,
            1,
            ref first,
            0,
            ref first,
            0,
            ref MemoryMarshal.GetReference(results[..values.Length]),
            values.Length
        );
    }

    /// <summary>One out-of-line call, for code too cold to deserve its own inlined copy of the operator.</summary>
    public static Lanes One<TOperator>(Lanes value)
        where TOperator : ILaneOperator
    {
        Map<TOperator>(ref value, 0, ref value, 0, ref value, 0, ref value, 1);
        return value;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Map<TOperator, T>(
        ref Lanes a,
        int strideA,
        ref Lanes b,
        int strideB,
        ref Lanes c,
        int strideC,
        ref Lanes result,
        int count
    )
        where TOperator : ILaneOperator
        where T : struct, ILanes<T>
    {
        for (nint row = 0; row < count; row++)
        {
            At<T>(ref result, row) = TOperator.Apply(
                At<T>(ref a, row * strideA),
                At<T>(ref b, row * strideB),
                At<T>(ref c, row * strideC)
            );
        }
    }

    /// <summary>
    /// Adds the weighted values in order. A row of weight zero is padding and adds nothing, whatever its value.
    /// </summary>
    public static Lanes WeightedSum(ref Lanes values, int stride, ReadOnlySpan<Lanes> weights, Lanes total)
    {
        for (var row = 0; row < weights.Length; row++)
        {
            var weight = weights[row];
            total = Lanes.MultiplyAdd(weight, Unsafe.Add(ref values, row * stride) & (weight > 0.0), total);
        }

        return total;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref T At<T>(ref Lanes first, nint row) => ref Unsafe.As<Lanes, T>(ref Unsafe.Add(ref first, row));
}
