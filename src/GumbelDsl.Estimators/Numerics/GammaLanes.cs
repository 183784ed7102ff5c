using System.Runtime.CompilerServices;

namespace GumbelDsl.Estimators.Numerics;

/// <summary>
/// <see cref="GammaMath.LogIncomplete(double, double, bool, int)"/> for eight pairs at once, up to the second
/// derivative. Each lane stops summing by its own test, so none depends on its neighbours.
/// </summary>
internal static class GammaLanes
{
    public const int HighestOrder = 2;

    private const int SlotBits = 6;

    // A formula asks for the derivatives one order at a time, over a few rows, though one sum gives both.
    [ThreadStatic]
    private static (Lanes Shape, Lanes X, int Side, Lanes First, Lanes Second)[]? recent;

    public static Lanes LogIncomplete(in Lanes shape, in Lanes x, bool upper, int order)
    {
        // The scalar code chooses its own way for any lane, so this need only agree with it roughly.
        var isNearNormal = (shape > GammaMath.LargeShape) & (x > 0.5 * shape) & (x < 2.0 * shape);
        var isUsual = Lanes.Except((shape > 1e-100) & (x > 1e-290) & (shape + x < 1e100), isNearNormal);
        var result = order == 0 ? Tail(shape, x, upper, isUsual) : Derivative(shape, x, upper, isUsual, order);
        for (var lane = 0; lane < Lanes.Width && !isUsual.All; lane++)
        {
            if (((isUsual.Mask >> lane) & 1) == 0)
            {
                Lanes.Flat(ref result)[lane] = GammaMath.LogIncomplete(shape[lane], x[lane], upper, order);
            }
        }

        return result;
    }

    private static Lanes Tail(in Lanes shape, in Lanes x, bool upper, in Lanes wanted)
    {
        var isLower = x < shape + 1.0;
        var series = Series(shape, x, wanted & isLower).Value;
        var sum = Lanes.Select(isLower, series, Fraction(shape, x, Lanes.Except(wanted, isLower)).Value);
        var near = (shape * Log(x)) - x - LogGamma(shape) + Log(sum);
        var far = LaneLoops.One<LaneOperators.Log1mExp>(near);
        return upper ? Lanes.Select(isLower, far, near) : Lanes.Select(isLower, near, far);
    }

    private static Lanes Derivative(in Lanes shape, in Lanes x, bool upper, in Lanes wanted, int order)
    {
        var side = upper ? 1 : 2;
        var hash = StreamKey.Mix(BitConverter.DoubleToUInt64Bits(x[0]) + (ulong)side);
        ref var slot = ref (recent ??= new (Lanes, Lanes, int, Lanes, Lanes)[1 << SlotBits])[hash >> (64 - SlotBits)];
        var isSame = Lanes.Equal(slot.Shape, shape) & Lanes.Equal(slot.X, x);
        if (slot.Side != side || Lanes.Except(wanted, isSame).Any)
        {
            var (first, second) = Derivatives(shape, x, upper, wanted);
            slot = (shape, x, side, first, second);
        }

        return order == 1 ? slot.First : slot.Second;
    }

    private static (Lanes First, Lanes Second) Derivatives(in Lanes shape, in Lanes x, bool upper, in Lanes wanted)
    {
        var (isLower, logX) = (x < shape + 1.0, Log(x));
        var series = Series(shape, x, wanted & isLower);
        var sum = Curve.Select(isLower, series, Fraction(shape, x, Lanes.Except(wanted, isLower)));
        var (near, ratio) = ((shape * logX) - x - LogGamma(shape) + Log(sum.Value), sum.First / sum.Value);
        var first = logX - Polygamma(shape, 1) + ratio;
        var second = (sum.Second / sum.Value) - (ratio * ratio) - Polygamma(shape, 2);
        LaneMath.ExpAndComplement(near, out var mass, out var rest);
        var odds = mass / rest;
        var farSecond = -odds * (second + ((odds + 1.0) * first * first));
        var isFar = upper ? isLower : x >= shape + 1.0;
        return (Lanes.Select(isFar, -odds * first, first), Lanes.Select(isFar, farSecond, second));
    }

    /// <summary>The sum over k of x^k / (a·(a + 1)·...·(a + k)).</summary>
    private static Curve Series(Lanes shape, Lanes x, Lanes active)
    {
        var term = 1.0 / shape;
        var (harmonic, squares) = (term, term * term);
        var (value, first, second) = (term, -squares, 2.0 * term * squares);
        for (var k = 1.0; active.Any; k++)
        {
            var inverse = 1.0 / (shape + k);
            term = active & (term * (inverse * x));
            (harmonic, squares) = (harmonic + inverse, Lanes.MultiplyAdd(inverse, inverse, squares));
            (value, first) = (value + term, Lanes.MultiplyAdd(-term, harmonic, first));
            second = Lanes.MultiplyAdd(term, Lanes.MultiplyAdd(harmonic, harmonic, squares), second);
            active = term > 1e-18 * value;
        }

        return new(value, first, second);
    }

    // Steed's method. At a whole shape the fraction ends early but its derivatives do not, so they count in the test.
    private static Curve Fraction(Lanes shape, Lanes x, Lanes active)
    {
        var denominator = x + 1.0 - shape;
        var ratio = new Curve(denominator, -1.0, 0.0).Reciprocal();
        var (change, sum) = (ratio, ratio);
        for (var k = 1.0; active.Any && k < 5000; k++)
        {
            var scaled = ratio.TimesLine(k * (shape - k), k);
            ratio = new Curve(scaled.Value + denominator + (2 * k), scaled.First - 1.0, scaled.Second).Reciprocal();
            change = change * (scaled * ratio);
            change = new(active & -change.Value, active & -change.First, active & -change.Second);
            sum = new(sum.Value + change.Value, sum.First + change.First, sum.Second + change.Second);
            var size = Lanes.Abs(change.Value) + Lanes.Abs(change.First) + Lanes.Abs(change.Second);
            active &= size > 2e-17 * sum.Value;
        }

        return sum;
    }

    private static Lanes Log(in Lanes x) => LaneLoops.One<LaneOperators.Log>(x);

    // Kept out of line, as the compiler stops inlining once a method has grown too much.

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Lanes LogGamma(in Lanes x) => default(LaneFunctions.LogGamma).At(x);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Lanes Polygamma(in Lanes x, int order) => new LaneFunctions.Polygamma(order).At(x);

    /// <summary>A value with two derivatives in the shape.</summary>
    private readonly record struct Curve(Lanes Value, Lanes First, Lanes Second)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Curve operator *(in Curve a, in Curve b) =>
            new(
                a.Value * b.Value,
                Lanes.MultiplyAdd(a.First, b.Value, a.Value * b.First),
                Lanes.MultiplyAdd(a.Second, b.Value, Lanes.MultiplyAdd(a.First + a.First, b.First, a.Value * b.Second))
            );

        public static Curve Select(in Lanes mask, in Curve a, in Curve b) =>
            new(
                Lanes.Select(mask, a.Value, b.Value),
                Lanes.Select(mask, a.First, b.First),
                Lanes.Select(mask, a.Second, b.Second)
            );

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Curve TimesLine(Lanes height, Lanes slope) =>
            new(
                Value * height,
                Lanes.MultiplyAdd(First, height, Value * slope),
                Lanes.MultiplyAdd(Second, height, (First + First) * slope)
            );

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Curve Reciprocal()
        {
            var inverse = 1.0 / Value;
            var slope = First * inverse;
            return new(inverse, -slope * inverse, inverse * Lanes.MultiplyAdd(slope + slope, slope, -Second * inverse));
        }
    }
}
