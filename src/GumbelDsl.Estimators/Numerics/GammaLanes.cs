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

    // The fraction is slow just past the mean. So far on, the upper tail is still large enough to get by subtraction.
    private const double SeriesReach = 5;

    // A formula asks for the value and the derivatives one order at a time, over a few rows, though one sum gives all.
    [ThreadStatic]
    private static Tail[]? recent;

    public static void LogIncomplete(in Lanes shape, in Lanes x, bool upper, int order, out Lanes result)
    {
        var isUsual = (shape > 1e-100) & (x > 1e-290) & (shape + x < 1e100);
        Lanes values = default;
        if (isUsual.Any)
        {
            ref var tail = ref Recall(shape, x, isUsual);
            tail.Evaluate(upper, order, out values);
        }

        if (!isUsual.All)
        {
            FillOthers(shape, x, upper, order, isUsual.Mask, Lanes.Flat(ref values));
        }

        result = values;
    }

    private static void FillOthers(in Lanes shapes, in Lanes xs, bool upper, int order, uint done, Span<double> values)
    {
        var shape = double.NaN;
        var x = double.NaN;
        var value = double.NaN;
        for (var lane = 0; lane < Lanes.Width; lane++)
        {
            if (((done >> lane) & 1) == 1)
            {
                continue;
            }

            // Padding repeats its arguments.
            if (Lanes.Cell(in shapes, lane) != shape || Lanes.Cell(in xs, lane) != x)
            {
                shape = Lanes.Cell(in shapes, lane);
                x = Lanes.Cell(in xs, lane);
                value = GammaMath.LogIncomplete(shape, x, upper, order);
            }

            values[lane] = value;
        }
    }

    private static ref Tail Recall(in Lanes shape, in Lanes x, in Lanes wanted)
    {
        var hash = StreamKey.Mix(BitConverter.DoubleToUInt64Bits(x[0]));
        ref var tail = ref (recent ??= new Tail[1 << SlotBits])[hash >> (64 - SlotBits)];
        if (Lanes.Except(wanted, Lanes.Equal(tail.Shape, shape) & Lanes.Equal(tail.X, x)).Any)
        {
            tail.Compute(shape, x, wanted);
        }

        return ref tail;
    }

    /// <summary>The sum over k of x^k / (a·(a + 1)·...·(a + k)).</summary>
    private static void Series(in Lanes shape, in Lanes x, in Lanes wanted, out LaneJet sum)
    {
        var active = wanted;
        var term = 1.0 / shape;
        var harmonic = term;
        var squares = term * term;
        var value = term;
        var first = -squares;
        var second = 2.0 * term * squares;
        for (var k = 1.0; active.Any; k++)
        {
            var inverse = 1.0 / (shape + k);
            term = active & (term * (inverse * x));
            harmonic += inverse;
            squares = Lanes.MultiplyAdd(inverse, inverse, squares);
            value += term;
            first = Lanes.MultiplyAdd(-term, harmonic, first);
            second = Lanes.MultiplyAdd(term, Lanes.MultiplyAdd(harmonic, harmonic, squares), second);
            active = term > 1e-18 * value;
        }

        sum = new(value, first, second);
    }

    // Steed's method. At a whole shape the fraction ends early but its derivatives do not, so they count in the test.
    private static void Fraction(in Lanes shape, in Lanes x, in Lanes wanted, out LaneJet result)
    {
        var active = wanted;
        var denominator = x + 1.0 - shape;
        var ratio = new LaneJet(denominator, -1.0, 0.0).Reciprocal();
        var change = ratio;
        var sum = ratio;
        for (var k = 1.0; active.Any && k < 5000; k++)
        {
            var scaled = ratio.TimesLine(k * (shape - k), k);
            ratio = new LaneJet(scaled.Value + denominator + (2 * k), scaled.First - 1.0, scaled.Second).Reciprocal();
            change = change * (scaled * ratio);
            change = new(active & -change.Value, active & -change.First, active & -change.Second);
            sum = new(sum.Value + change.Value, sum.First + change.First, sum.Second + change.Second);
            var size = Lanes.Abs(change.Value) + Lanes.Abs(change.First) + Lanes.Abs(change.Second);
            active &= size > 2e-17 * sum.Value;
        }

        result = sum;
    }

    // Near the mean of a large shape both sums are slow, and the tail is expanded about the normal one.
    private static void NearNormal(in Lanes shape, in Lanes x, in Lanes isLower, bool isClose, out LaneJet log)
    {
        var inverse = 1.0 / shape;
        var root = new LaneJet(shape, 1.0, 0.0).Sqrt();
        Log1p((x - shape) * inverse, out var excess);
        var logRatio = new LaneJet(excess, -inverse, inverse * inverse);
        var sign = new LaneJet(Lanes.Select(isLower, 1.0, -1.0), default, default);
        var (z, multiple) = LogGammaTails.Expand(root.Reciprocal(), logRatio * root, sign, isClose);
        LogCdfPlus(z, multiple, out log);
    }

    // As NormalMath.LogCdfPlus.
    private static void LogCdfPlus(in LaneJet z, in LaneJet multiple, out LaneJet log)
    {
        Normal(z.Value, out var logCdf, out var mills);

        var slope = -mills * (z.Value + mills);
        var bend = (-slope * (z.Value + (2.0 * mills))) - mills;
        var share = z.Compose(mills, slope, bend) * multiple;
        var inverse = 1.0 / (share.Value + 1.0);
        Log1p(share.Value, out var logShare);
        log = z.Compose(logCdf, mills, slope) + share.Compose(logShare, inverse, -inverse * inverse);
    }

    // Kept out of line, as the compiler stops inlining once a method has grown too much.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Normal(in Lanes z, out Lanes logCdf, out Lanes mills) =>
        NormalLanes.At(z, out logCdf, out mills);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Log1p(in Lanes x, out Lanes result) => result = LaneMath.Log1p(x);

    /// <summary>Whichever tail is the quicker to sum, from which the other follows.</summary>
    private struct Tail
    {
        public Lanes Shape;
        public Lanes X;
        private Lanes isLower;
        private Lanes isNearNormal;
        private Lanes logX;
        private LaneJet sum;
        private LaneJet log;
        private bool hasDerivatives;

        public void Compute(in Lanes shape, in Lanes x, in Lanes wanted)
        {
            Shape = shape;
            X = x;
            isNearNormal = wanted & (shape > GammaMath.LargeShape) & (x > 0.5 * shape) & (x < 2.0 * shape);
            isLower = x < shape + 1.0 + LaneMath.Min(3.0 * Lanes.Sqrt(shape), (Lanes)SeriesReach);
            var isSummed = Lanes.Except(wanted, isNearNormal);
            hasDerivatives = !isSummed.Any;
            if (isSummed.Any)
            {
                Sum(shape, x, isSummed);
            }

            var isClose = isNearNormal & (Lanes.Abs(x - shape) < 0.18 * shape);
            Expand(isClose, isClose: true);
            Expand(Lanes.Except(isNearNormal, isClose), isClose: false);
        }

        private void Expand(in Lanes wanted, bool isClose)
        {
            if (wanted.Any)
            {
                NearNormal(Shape, X, isLower, isClose, out var expanded);
                log = LaneJet.Select(wanted, expanded, log);
            }
        }

        private void Sum(in Lanes shape, in Lanes x, in Lanes wanted)
        {
            Series(shape, x, wanted & isLower, out sum);
            if (Lanes.Except(wanted, isLower).Any)
            {
                Fraction(shape, x, Lanes.Except(wanted, isLower), out var fraction);
                sum = LaneJet.Select(isLower, sum, fraction);
            }

            Span<Lanes> logs = [x, sum.Value];
            foreach (ref var each in logs)
            {
                each = LaneMath.Log(each);
            }
            logX = logs[0];
            LogGamma(out var logGamma);
            log = new((shape * logX) - x - logGamma + logs[1], default, default);
        }

        public void Evaluate(bool upper, int order, out Lanes result)
        {
            var isFar = upper ? isLower : Lanes.Except(Lanes.Equal(X, X), isLower);
            if (order > 0)
            {
                Differentiate();
            }

            var near = order switch
            {
                0 => log.Value,
                1 => log.First,
                _ => log.Second,
            };
            result = near;
            if (isFar.Any)
            {
                Complement(order, out var far);
                result = Lanes.Select(isFar, far, near);
            }
        }

        private readonly void Complement(int order, out Lanes result)
        {
            if (order == 0)
            {
                result = LaneMath.Log1mExp(log.Value);
                return;
            }

            LaneMath.ExpAndComplement(log.Value, out var mass, out var rest);
            var odds = mass / rest;
            result = -odds * (order == 1 ? log.First : log.Second + ((odds + 1.0) * log.First * log.First));
        }

        private void Differentiate()
        {
            if (hasDerivatives)
            {
                return;
            }

            Polygamma(1, out var digamma);
            Polygamma(2, out var trigamma);
            var ratio = sum.First / sum.Value;
            var second = (sum.Second / sum.Value) - (ratio * ratio) - trigamma;
            log = LaneJet.Select(isNearNormal, log, new(log.Value, logX - digamma + ratio, second));
            hasDerivatives = true;
        }

        // Kept out of line, as the compiler stops inlining once a method has grown too much.
        [MethodImpl(MethodImplOptions.NoInlining)]
        private readonly void LogGamma(out Lanes result) => result = default(LaneFunctions.LogGamma).At(Shape);

        [MethodImpl(MethodImplOptions.NoInlining)]
        private readonly void Polygamma(int order, out Lanes result) =>
            result = new LaneFunctions.Polygamma(order).At(Shape);
    }
}
