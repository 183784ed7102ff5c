using System.Runtime.CompilerServices;

namespace GumbelDsl.Estimators.Numerics;

/// <summary>
/// Exponentials, logs and powers with the same bits on every machine, which the system's library does not promise.
/// They reduce the argument by a table (Tang 1989, 1990), and all but always round correctly.
/// </summary>
internal static class Elementary
{
    private const int Steps = 128;
    private const double Ln2Low = 2.3190468138462996e-17;
    private const double Rounder = 6755399441055744.0;
    private const long RootHalfBits = 0x3FE6A09E667F3BCD;

    private static readonly DoubleDouble Ln2 = new(ScalarMath.Ln2, Ln2Low);
    private static readonly DoubleDouble InverseLn10 = new(0.4342944819032518, 1.098319650216765e-17);

    // 2^(j/128), and log(j/128) with 128/j.
    private static readonly DoubleDouble[] Powers = PowerTable();
    private static readonly (DoubleDouble Log, double Inverse)[] Logs = LogTable();

    public static double Exp(double x) => Exp(x, 0);

    public static double Log(double x) => IsSpecial(x) ? Math.Log(x) : LongLog(x).High;

    public static double Log10(double x) => IsSpecial(x) ? Math.Log10(x) : (LongLog(x) * InverseLn10).High;

    public static double Log2(double x) => Log(x) / ScalarMath.Ln2;

    public static double Pow(double x, double y)
    {
        if (x < 0 && double.IsInteger(y))
        {
            return double.IsOddInteger(y) ? -Pow(-x, y) : Pow(-x, y);
        }

        // What is left to the system is exact: zero, one, infinity or no number.
        if (IsSpecial(x) || !(Math.Abs(y) < 1e300))
        {
            return Math.Pow(x, y);
        }

        var exponent = LongLog(x) * new DoubleDouble(y);
        return y == 2 ? x * x : Exp(exponent.High, exponent.Low);
    }

    public static double Cbrt(double x) => Math.CopySign(Pow(Math.Abs(x), 1.0 / 3), x);

    public static double Sinh(double x) => 0.5 * (ScalarMath.Expm1(x) - ScalarMath.Expm1(-x));

    public static double Cosh(double x) => 0.5 * (Exp(x) + Exp(-x));

    public static double Tanh(double x)
    {
        var fall = ScalarMath.Expm1(-2 * Math.Abs(x));
        return Math.CopySign(-fall / (2 + fall), x);
    }

    // The framework computes this itself, from correctly rounded operations.
    public static double Hypot(double a, double b) => double.Hypot(a, b);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsSpecial(double x) => !(x > 0 && x < double.PositiveInfinity);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Exp(double x, double low)
    {
        if (!(Math.Abs(x) < 760))
        {
            return x < 0 ? 0 : x * double.PositiveInfinity;
        }

        var rounded = Math.FusedMultiplyAdd(x, Steps / ScalarMath.Ln2, Rounder);
        var whole = (int)BitConverter.DoubleToInt64Bits(rounded);
        var steps = rounded - Rounder;
        var r =
            Math.FusedMultiplyAdd(steps, -ScalarMath.Ln2 / Steps, x)
            + Math.FusedMultiplyAdd(steps, -Ln2Low / Steps, low);
        var square = r * r;
        var highest = Math.FusedMultiplyAdd(r, 1.0 / 120, 1.0 / 24);
        var higher = Math.FusedMultiplyAdd(square, highest, Math.FusedMultiplyAdd(r, 1.0 / 6, 0.5));
        var power = Powers[whole & (Steps - 1)];
        var mantissa =
            power.High + Math.FusedMultiplyAdd(power.High, Math.FusedMultiplyAdd(square, higher, r), power.Low);
        var scale = BitConverter.Int64BitsToDouble((long)((whole >> 7) + 1023) << 52);
        return Math.Abs(x) < 700 ? mantissa * scale : Math.ScaleB(mantissa, whole >> 7);
    }

    /// <summary>Of a positive, finite number, to about 20 digits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static DoubleDouble LongLog(double x)
    {
        var isTiny = x < 1e-300;
        var bits = BitConverter.DoubleToInt64Bits(isTiny ? x * (1L << 60) : x);
        var shift = (bits - RootHalfBits) >> 52;
        var mantissa = BitConverter.Int64BitsToDouble(bits - (shift << 52));
        var exponent = (double)(shift - (isTiny ? 60 : 0));
        var rounded = Math.FusedMultiplyAdd(mantissa, Steps, Rounder);
        var (log, inverse) = Logs[(byte)BitConverter.DoubleToInt64Bits(rounded)];
        var centre = (rounded - Rounder) * (1.0 / Steps);

        // The mantissa is the centre times 1 + r.
        var r = (mantissa - centre) * inverse;
        var rLow = Math.FusedMultiplyAdd(-r, centre, mantissa - centre) * inverse;
        var square = r * r;
        var series = Math.FusedMultiplyAdd(square, 1.0 / 9, Math.FusedMultiplyAdd(r, -1.0 / 8, 1.0 / 7));
        series = Math.FusedMultiplyAdd(square, series, Math.FusedMultiplyAdd(r, -1.0 / 6, 1.0 / 5));
        series = Math.FusedMultiplyAdd(square, series, Math.FusedMultiplyAdd(r, -1.0 / 4, 1.0 / 3));
        var whole = exponent * ScalarMath.Ln2;
        var table = DoubleDouble.Sum(whole, log.High);
        var near = DoubleDouble.Sum(r, -0.5 * square);
        var total = DoubleDouble.Sum(table.High, near.High);
        var low = Math.FusedMultiplyAdd(exponent, ScalarMath.Ln2, -whole) + (exponent * Ln2Low) + log.Low + table.Low;
        low += near.Low + Math.FusedMultiplyAdd(-r, rLow, rLow) + (r * square * series);
        return DoubleDouble.Sum(total.High, total.Low + low);
    }

    private static DoubleDouble[] PowerTable()
    {
        DoubleDouble step = new(1);
        DoubleDouble term = new(1);
        for (var k = 1; k < 14; k++)
        {
            term = term * Ln2 / (Steps * k);
            step += term;
        }

        var powers = new DoubleDouble[Steps];
        for (var j = 0; j < Steps; j++)
        {
            powers[j] = j == 0 ? new(1) : powers[j - 1] * step;
        }

        return powers;
    }

    private static (DoubleDouble, double)[] LogTable()
    {
        var logs = new (DoubleDouble Log, double Inverse)[2 * Steps];
        logs[Steps] = (default, 1);
        foreach (var direction in (ReadOnlySpan<int>)[1, -1])
        {
            for (var j = Steps + direction; j is > 85 and < 185; j += direction)
            {
                // The log of a ratio of neighbours is twice the inverse hyperbolic tangent of one over their sum.
                var log = logs[j - direction].Log;
                var sum = (double)j + j - direction;
                var power = new DoubleDouble(2 * direction) / sum;
                for (var k = 1; k < 14; k += 2, power /= sum * sum)
                {
                    log += power / k;
                }

                logs[j] = (log, (double)Steps / j);
            }
        }

        return logs;
    }
}
