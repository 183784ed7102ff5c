using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace GumbelDsl.Estimators.Numerics;

/// <summary>
/// Eight doubles as two 256-bit halves: the storage type, and the working type without 512-bit registers.
/// </summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly struct Lanes(Vector256<double> low, Vector256<double> high) : ILanes<Lanes>
{
    public const int Width = 8;

    private readonly Vector256<double> low = low;
    private readonly Vector256<double> high = high;

    public static Lanes Indices => new(Vector256.Create(0.0, 1, 2, 3), Vector256.Create(4.0, 5, 6, 7));

    public double this[int lane] => lane < 4 ? low[lane] : high[lane - 4];

    public bool Any => (low | high).ExtractMostSignificantBits() != 0;

    /// <summary>Bit i is set where lane i of a comparison is true.</summary>
    public uint Mask => low.ExtractMostSignificantBits() | (high.ExtractMostSignificantBits() << 4);

    public bool All => (low & high).ExtractMostSignificantBits() == 15;

    /// <summary>How many groups of eight hold <paramref name="values"/> numbers.</summary>
    public static int Groups(int values) => (values + Width - 1) / Width;

    /// <summary>One lane of a group in memory, without loading the rest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Cell(ref readonly Lanes group, int lane) =>
        Unsafe.Add(ref Unsafe.As<Lanes, double>(ref Unsafe.AsRef(in group)), lane & (Width - 1));

    /// <summary>How many registers of a kind hold one group.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Slices<T>() => Unsafe.SizeOf<Lanes>() / Unsafe.SizeOf<T>();

    /// <summary>The mask of the lanes that hold neither an infinity nor NaN.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes IsFinite(Lanes a) => Abs(a) < double.PositiveInfinity;

    /// <summary>The lanes of one mask that are not in another.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Except(Lanes mask, Lanes others) =>
        new(Vector256.AndNot(mask.low, others.low), Vector256.AndNot(mask.high, others.high));

    public static Span<double> Flat(Span<Lanes> groups) => MemoryMarshal.Cast<Lanes, double>(groups);

    public static Span<double> Flat(ref Lanes group) => Flat(new Span<Lanes>(ref group));

    public static Span<Lanes> Of(Span<double> values) => MemoryMarshal.Cast<double, Lanes>(values);

    /// <summary>The sum of the lanes, in an order that is the same on every processor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Sum()
    {
        var four = low + high;
        var two = four.GetLower() + four.GetUpper();
        return two[0] + two[1];
    }

    public double Largest()
    {
        var four = Vector256.MaxNumber(low, high);
        return double.MaxNumber(double.MaxNumber(four[0], four[1]), double.MaxNumber(four[2], four[3]));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static implicit operator Lanes(double value)
    {
        var half = Vector256.Create(value);
        return new(half, half);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes operator +(Lanes a, Lanes b) => new(a.low + b.low, a.high + b.high);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes operator -(Lanes a, Lanes b) => new(a.low - b.low, a.high - b.high);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes operator *(Lanes a, Lanes b) => new(a.low * b.low, a.high * b.high);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes operator /(Lanes a, Lanes b) => new(a.low / b.low, a.high / b.high);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes operator -(Lanes a) => new(-a.low, -a.high);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes operator &(Lanes a, Lanes b) => new(a.low & b.low, a.high & b.high);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes operator |(Lanes a, Lanes b) => new(a.low | b.low, a.high | b.high);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes operator ^(Lanes a, Lanes b) => new(a.low ^ b.low, a.high ^ b.high);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes operator <(Lanes a, Lanes b) =>
        new(Vector256.LessThan(a.low, b.low), Vector256.LessThan(a.high, b.high));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes operator >(Lanes a, Lanes b) =>
        new(Vector256.GreaterThan(a.low, b.low), Vector256.GreaterThan(a.high, b.high));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes operator <=(Lanes a, Lanes b) =>
        new(Vector256.LessThanOrEqual(a.low, b.low), Vector256.LessThanOrEqual(a.high, b.high));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes operator >=(Lanes a, Lanes b) =>
        new(Vector256.GreaterThanOrEqual(a.low, b.low), Vector256.GreaterThanOrEqual(a.high, b.high));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Equal(Lanes a, Lanes b) =>
        new(Vector256.Equals(a.low, b.low), Vector256.Equals(a.high, b.high));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Select(Lanes mask, Lanes a, Lanes b) =>
        new(Blend(mask.low, a.low, b.low), Blend(mask.high, a.high, b.high));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes MultiplyAdd(Lanes a, Lanes b, Lanes c) =>
        new(Vector256.FusedMultiplyAdd(a.low, b.low, c.low), Vector256.FusedMultiplyAdd(a.high, b.high, c.high));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Sqrt(Lanes a) => new(Vector256.Sqrt(a.low), Vector256.Sqrt(a.high));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Abs(Lanes a) => new(Vector256.Abs(a.low), Vector256.Abs(a.high));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes AddBits(Lanes a, Lanes b) =>
        new((a.low.AsInt64() + b.low.AsInt64()).AsDouble(), (a.high.AsInt64() + b.high.AsInt64()).AsDouble());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes ShiftLeft(Lanes a, int bits) =>
        new((a.low.AsUInt64() << bits).AsDouble(), (a.high.AsUInt64() << bits).AsDouble());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes ShiftRight(Lanes a, int bits) =>
        new((a.low.AsUInt64() >>> bits).AsDouble(), (a.high.AsUInt64() >>> bits).AsDouble());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Blend(Vector256<double> mask, Vector256<double> a, Vector256<double> b) =>
        Avx.IsSupported ? Avx.BlendVariable(b, a, mask) : Vector256.ConditionalSelect(mask, a, b);
}
