namespace GumbelDsl.Estimators.Numerics;

/// <summary>The regularised incomplete beta function.</summary>
internal static class BetaMath
{
    public static double Incomplete(double x, double a, double b)
    {
        if (!(a > 0 && b > 0 && x is >= 0 and <= 1))
        {
            return double.NaN;
        }

        if (x is 0 or 1)
        {
            return x;
        }

        if (Math.Min(a, b) >= 5000)
        {
            return Saddlepoint(x, a, b);
        }

        // The fraction loses a share 1e-16·b/a, and the gamma limit is off by about a^3/(24·b^2): the better one
        // serves.
        var small = Math.Min(a, b);
        var large = Math.Max(a, b);
        if (Elementary.Pow(large, 3) > 4e14 * Elementary.Pow(Math.Max(small, 1), 4))
        {
            var exposure = -(large + (0.5 * (small - 1))) * (a < b ? ScalarMath.Log1p(-x) : Elementary.Log(x));
            return Elementary.Exp(GammaMath.LogIncomplete(small, exposure, upper: a > b, 0));
        }

        var front = Elementary.Exp((a * Elementary.Log(x)) + (b * ScalarMath.Log1p(-x)) - GammaMath.LogBeta(a, b));
        return x < (a + 1) / (a + b + 2) ? front / (a * Fraction(x, a, b)) : 1 - (front / (b * Fraction(1 - x, b, a)));
    }

    /// <summary>The continued fraction of DLMF 8.17.22, by Lentz's method.</summary>
    private static double Fraction(double x, double a, double b)
    {
        double value = 1;
        double c = 1;
        double d = 0;
        for (var n = 1; n < 5000; n++)
        {
            var m = n / 2;
            var term = x * (n % 2 == 0 ? m * (b - m) : -(a + m) * (a + b + m)) / ((a + n - 1) * (a + n));
            c = 1 + (term / c);
            d = 1 / (1 + (term * d));
            value *= c * d;
            if (n % 2 == 1 && Math.Abs((c * d) - 1) < 4e-16)
            {
                break;
            }
        }

        return value;
    }

    /// <summary>
    /// Lugannani and Rice's formula, whose error is about 0.002 over the smaller shape to the power 3/2.
    /// </summary>
    private static double Saddlepoint(double x, double a, double b)
    {
        var total = a + b;
        var gap = Math.FusedMultiplyAdd(total, x, -a);
        var width = Math.Sqrt(a * b / total);

        // The deviance over its quadratic approximation is 1 + gap·skew.
        var skew = ((b / a * Cubic(gap / a)) - (a / b * Cubic(-gap / b))) / total;
        var stretch = Math.Sqrt(1 + (gap * skew));
        var root = gap / width * stretch;
        var correction = -width * skew / (stretch * (1 + stretch));
        var density = Elementary.Exp((-0.5 * root * root) - NormalMath.LogRootTwoPi);
        return Math.Clamp(Elementary.Exp(NormalMath.LogCdf(root)) + (density * correction), 0, 1);
    }

    /// <summary>(2·(u - log(1 + u))/u² - 1)/u, smooth through zero.</summary>
    private static double Cubic(double u)
    {
        if (Math.Abs(u) > 0.1)
        {
            return ((2 * (u - ScalarMath.Log1p(u)) / (u * u)) - 1) / u;
        }

        double sum = 0;
        for (var k = 19; k >= 3; k--)
        {
            sum = (-2.0 / k) - (u * sum);
        }

        return sum;
    }
}
