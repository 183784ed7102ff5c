using System.Runtime.CompilerServices;

namespace GumbelDsl.Estimators.Numerics;

/// <summary>
/// Elementary functions on lanes, good to two units in the last place. The framework's vector versions take a slow path
/// for the whole vector when one lane is extreme, which changes the other lanes' bits; these never branch.
/// The polynomials are Chebyshev fits.
/// </summary>
internal static class LaneMath
{
    private const double Ln2 = 0.6931471805599453;
    private const double Ln2Rest = 2.3190468138462996e-17;
    private const double TwoTo52 = 4503599627370496.0;

    // Adding this rounds to a whole number k and leaves the exponent field of 2^(k-1) in the low bits.
    private const double Rounder = (1.5 * TwoTo52) + 1022;
    private const double SmallestExponent = -707;

    // Its exponential overflows in the last doubling, and no sooner.
    private const double Overflowing = 710;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Max<T>(T a, T floor)
        where T : struct, ILanes<T> => T.Select(a < floor, floor, a);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Min<T>(T a, T ceiling)
        where T : struct, ILanes<T> => T.Select(a > ceiling, ceiling, a);

    /// <summary>Results below 1e-307 are zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Exp<T>(T x)
        where T : struct, ILanes<T> => T.Select(x < SmallestExponent, 0.0, ExpInRange(Min(x, (T)Overflowing)));

    /// <summary>For arguments known to lie between -707 and 710.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T ExpInRange<T>(T x)
        where T : struct, ILanes<T>
    {
        var half = T.MultiplyAdd(Reduce(x, out var halfScale), halfScale, halfScale);
        return half + half;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Expm1<T>(T x)
        where T : struct, ILanes<T>
    {
        var rest = Reduce(Min(Max(x, (T)(-50.0)), (T)Overflowing), out var halfScale);
        var half = T.MultiplyAdd(rest, halfScale, halfScale - 0.5);
        return half + half;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Log<T>(T x)
        where T : struct, ILanes<T>
    {
        var subnormal = x < 2.2250738585072014e-308;
        var value = LogOfNormal(T.Select(subnormal, x * TwoTo52, x)) - (subnormal & (52 * Ln2));
        var special = T.Select(T.Equal(x, 0.0), double.NegativeInfinity, T.Select(x > 0.0, x, double.NaN));
        return T.Select((x > 0.0) & (x < double.PositiveInfinity), value, special);
    }

    /// <summary>For arguments known to be positive, finite and not subnormal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T LogOfNormal<T>(T x)
        where T : struct, ILanes<T>
    {
        // The shift moves the exponent's step from 1 to sqrt(1/2), so that the mantissa straddles 1.
        var shifted = T.AddBits(x, BitConverter.Int64BitsToDouble(0x3FF0000000000000 - 0x3FE6A09E667F3BCD));
        var exponent = (T.ShiftRight(shifted, 52) | TwoTo52) - (TwoTo52 + 1023);
        var f = T.AddBits(T.ShiftRight(T.ShiftLeft(shifted, 12), 12), 0.7071067811865476) - 1.0;
        var s = f / (f + 2.0);
        var z = s * s;
        var zz = z * z;
        var p = T.MultiplyAdd(zz, 0.14617807153417325, T.MultiplyAdd(z, 0.15331611722055008, 0.1818289243253687));
        p = T.MultiplyAdd(p, zz, T.MultiplyAdd(z, 0.22222211089379496, 0.28571428626253836));
        p = T.MultiplyAdd(p, zz, T.MultiplyAdd(z, 0.3999999999989889, 0.666666666666667));
        var mantissaLog = T.MultiplyAdd(s, T.MultiplyAdd(p, z, -f), f);
        return T.MultiplyAdd(exponent, Ln2, T.MultiplyAdd(exponent, Ln2Rest, mantissaLog));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Log1p<T>(T x)
        where T : struct, ILanes<T>
    {
        var sum = x + 1.0;
        return Log(sum) + ((x - (sum - 1.0)) / sum & (T.Abs(x) < 1.0));
    }

    /// <summary>log(1 - exp(x)) for x at or below zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Log1mExp<T>(T x)
        where T : struct, ILanes<T>
    {
        ExpAndComplement(x, out var exp, out var complement);
        return T.Select(x > 0.0, double.NaN, Log(complement) + RoundingOfComplement(exp, complement));
    }

    /// <summary>exp(x) and 1 - exp(x), each to full precision, for x at or below zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void ExpAndComplement<T>(T x, out T exp, out T complement)
        where T : struct, ILanes<T>
    {
        var rest = Reduce(Max(x, (T)SmallestExponent), out var halfScale);
        var scale = halfScale + halfScale;
        exp = T.Select(x < SmallestExponent, 0.0, T.MultiplyAdd(rest, scale, scale));
        complement = T.MultiplyAdd(-rest, scale, 1.0 - scale);
    }

    /// <summary>What log(complement) lacks because the complement was rounded near 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T RoundingOfComplement<T>(T exp, T complement)
        where T : struct, ILanes<T> => (1.0 - complement - exp) & (exp < 0.25);

    /// <summary>log(1 + exp(x)).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Softplus<T>(T x)
        where T : struct, ILanes<T> => Max(x, (T)0.0) + Log1p(Exp(-T.Abs(x)));

    /// <summary>log(exp(a) + exp(b)).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T LogAddExp<T>(T a, T b)
        where T : struct, ILanes<T> => Max(a, b) + Log1p(Exp(T.Select(T.Equal(a, b), 0.0, -T.Abs(a - b))));

    /// <param name="coefficients">From the constant upward.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Polynomial<T>(ReadOnlySpan<double> coefficients, T x)
        where T : struct, ILanes<T>
    {
        // The even and the odd terms are summed side by side.
        var square = x * x;
        var last = coefficients.Length - 1;
        T even = last % 2 == 0 ? coefficients[last] : 0.0;
        T odd = 0.0;
        for (var k = last - 2 + (last % 2); k >= 0; k -= 2)
        {
            even = T.MultiplyAdd(even, square, coefficients[k]);
            odd = T.MultiplyAdd(odd, square, coefficients[k + 1]);
        }

        return T.MultiplyAdd(odd, x, even);
    }

    /// <summary>Splits exp(x) into 2 * halfScale * (1 + result).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Reduce<T>(T x, out T halfScale)
        where T : struct, ILanes<T>
    {
        var rounded = T.MultiplyAdd(x, 1.4426950408889634, Rounder);
        var k = rounded - Rounder;
        var r = T.MultiplyAdd(k, -Ln2Rest, T.MultiplyAdd(k, -Ln2, x));
        var rr = r * r;
        var p = T.MultiplyAdd(r, 2.5105312729622103e-08, 2.755727347871858e-07);
        p = T.MultiplyAdd(rr, 2.09147553258932e-09, p);
        p = T.MultiplyAdd(p, rr, T.MultiplyAdd(r, 2.755725517000089e-06, 2.480158732567746e-05));
        p = T.MultiplyAdd(p, rr, T.MultiplyAdd(r, 0.0001984126987500228, 0.0013888888888883711));
        p = T.MultiplyAdd(p, rr, T.MultiplyAdd(r, 0.008333333333326084, 0.04166666666666667));
        p = T.MultiplyAdd(p, rr, T.MultiplyAdd(r, 0.1666666666666667, 0.5));
        halfScale = T.ShiftLeft(rounded, 52);
        return T.MultiplyAdd(p, rr, r);
    }
}
