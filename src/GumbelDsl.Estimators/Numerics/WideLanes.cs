using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace GumbelDsl.Estimators.Numerics;

/// <summary>
/// Eight doubles in one 512-bit register. Hot loops view <see cref="Lanes"/> as these where the processor has them.
/// </summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly struct WideLanes(Vector512<double> all) : ILanes<WideLanes>
{
    private readonly Vector512<double> all = all;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static implicit operator WideLanes(double value) => new(Vector512.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static WideLanes operator +(WideLanes a, WideLanes b) => new(a.all + b.all);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static WideLanes operator -(WideLanes a, WideLanes b) => new(a.all - b.all);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static WideLanes operator *(WideLanes a, WideLanes b) => new(a.all * b.all);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static WideLanes operator /(WideLanes a, WideLanes b) => new(a.all / b.all);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static WideLanes operator -(WideLanes a) => new(-a.all);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static WideLanes operator &(WideLanes a, WideLanes b) => new(a.all & b.all);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static WideLanes operator |(WideLanes a, WideLanes b) => new(a.all | b.all);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static WideLanes operator ^(WideLanes a, WideLanes b) => new(a.all ^ b.all);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static WideLanes operator <(WideLanes a, WideLanes b) => new(Vector512.LessThan(a.all, b.all));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static WideLanes operator >(WideLanes a, WideLanes b) => new(Vector512.GreaterThan(a.all, b.all));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static WideLanes operator <=(WideLanes a, WideLanes b) => new(Vector512.LessThanOrEqual(a.all, b.all));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static WideLanes operator >=(WideLanes a, WideLanes b) => new(Vector512.GreaterThanOrEqual(a.all, b.all));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static WideLanes Equal(WideLanes a, WideLanes b) => new(Vector512.Equals(a.all, b.all));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static WideLanes Select(WideLanes mask, WideLanes a, WideLanes b) =>
        new(Vector512.ConditionalSelect(mask.all, a.all, b.all));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static WideLanes MultiplyAdd(WideLanes a, WideLanes b, WideLanes c) =>
        new(Vector512.FusedMultiplyAdd(a.all, b.all, c.all));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static WideLanes Sqrt(WideLanes a) => new(Vector512.Sqrt(a.all));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static WideLanes Abs(WideLanes a) => new(Vector512.Abs(a.all));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static WideLanes AddBits(WideLanes a, WideLanes b) => new((a.all.AsInt64() + b.all.AsInt64()).AsDouble());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static WideLanes ShiftLeft(WideLanes a, int bits) => new((a.all.AsUInt64() << bits).AsDouble());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static WideLanes ShiftRight(WideLanes a, int bits) => new((a.all.AsUInt64() >>> bits).AsDouble());
}
