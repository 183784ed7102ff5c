using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace GumbelDsl.Estimators.Numerics;

/// <summary>Two of a group's eight doubles, in one 128-bit register as ARM processors have.</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly struct NarrowLanes(Vector128<double> all) : ILanes<NarrowLanes>
{
    private readonly Vector128<double> all = all;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static implicit operator NarrowLanes(double value) => new(Vector128.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static NarrowLanes operator +(NarrowLanes a, NarrowLanes b) => new(a.all + b.all);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static NarrowLanes operator -(NarrowLanes a, NarrowLanes b) => new(a.all - b.all);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static NarrowLanes operator *(NarrowLanes a, NarrowLanes b) => new(a.all * b.all);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static NarrowLanes operator /(NarrowLanes a, NarrowLanes b) => new(a.all / b.all);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static NarrowLanes operator -(NarrowLanes a) => new(-a.all);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static NarrowLanes operator &(NarrowLanes a, NarrowLanes b) => new(a.all & b.all);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static NarrowLanes operator |(NarrowLanes a, NarrowLanes b) => new(a.all | b.all);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static NarrowLanes operator ^(NarrowLanes a, NarrowLanes b) => new(a.all ^ b.all);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static NarrowLanes operator <(NarrowLanes a, NarrowLanes b) => new(Vector128.LessThan(a.all, b.all));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static NarrowLanes operator >(NarrowLanes a, NarrowLanes b) => new(Vector128.GreaterThan(a.all, b.all));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static NarrowLanes operator <=(NarrowLanes a, NarrowLanes b) => new(Vector128.LessThanOrEqual(a.all, b.all));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static NarrowLanes operator >=(NarrowLanes a, NarrowLanes b) =>
        new(Vector128.GreaterThanOrEqual(a.all, b.all));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static NarrowLanes Equal(NarrowLanes a, NarrowLanes b) => new(Vector128.Equals(a.all, b.all));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static NarrowLanes Select(NarrowLanes mask, NarrowLanes a, NarrowLanes b) =>
        new(Vector128.ConditionalSelect(mask.all, a.all, b.all));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static NarrowLanes MultiplyAdd(NarrowLanes a, NarrowLanes b, NarrowLanes c) =>
        new(Vector128.FusedMultiplyAdd(a.all, b.all, c.all));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static NarrowLanes Sqrt(NarrowLanes a) => new(Vector128.Sqrt(a.all));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static NarrowLanes Abs(NarrowLanes a) => new(Vector128.Abs(a.all));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static NarrowLanes AddBits(NarrowLanes a, NarrowLanes b) =>
        new((a.all.AsInt64() + b.all.AsInt64()).AsDouble());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static NarrowLanes ShiftLeft(NarrowLanes a, int bits) => new((a.all.AsUInt64() << bits).AsDouble());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static NarrowLanes ShiftRight(NarrowLanes a, int bits) => new((a.all.AsUInt64() >>> bits).AsDouble());
}
