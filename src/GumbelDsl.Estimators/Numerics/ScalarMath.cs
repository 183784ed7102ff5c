namespace GumbelDsl.Estimators.Numerics;

/// <summary>Functions near zero that the framework computes naively: <c>double.ExpM1(1e-17)</c> is 0.</summary>
internal static class ScalarMath
{
    public const double Ln2 = 0.6931471805599453;

    public static double Log1p(double x)
    {
        var sum = 1 + x;
        return Math.Abs(x) < 1 ? Elementary.Log(sum) + ((x - (sum - 1)) / sum) : Elementary.Log(sum);
    }

    public static double Expm1(double x)
    {
        var exp = Elementary.Exp(x);
        if (!(Math.Abs(x) < 0.7))
        {
            return exp - 1;
        }

        // Kahan's trick: the rounding of exp(x) cancels in the ratio.
        return exp == 1 ? x : (exp - 1) * (x / Elementary.Log(exp));
    }

    /// <summary>log(1 - exp(x)) for x at or below zero.</summary>
    public static double Log1mExp(double x) => x > -Ln2 ? Elementary.Log(-Expm1(x)) : Log1p(-Elementary.Exp(x));

    /// <summary>log(1 + exp(x)).</summary>
    public static double Softplus(double x) => Math.Max(x, 0) + Log1p(Elementary.Exp(-Math.Abs(x)));

    /// <summary>A scale: the first of two that is above zero, or else 1.</summary>
    public static double FirstPositive(double first, double second) =>
        (first, second) switch
        {
            (> 0, _) => first,
            (_, > 0) => second,
            _ => 1,
        };

    public static double LogAddExp(double a, double b) =>
        a == b ? a + Ln2 : Math.Max(a, b) + Log1p(Elementary.Exp(-Math.Abs(a - b)));

    /// <summary>
    /// The double halfway between two others in the ordering of all doubles: 64 halvings exhaust any bracket.
    /// </summary>
    public static double OrdinalMidpoint(double a, double b)
    {
        static long Flip(long bits) => bits < 0 ? long.MinValue - bits : bits;
        var low = Flip(BitConverter.DoubleToInt64Bits(a));
        var high = Flip(BitConverter.DoubleToInt64Bits(b));
        return BitConverter.Int64BitsToDouble(Flip((low >> 1) + (high >> 1) + (low & high & 1)));
    }
}
