using MathNet.Numerics;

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

        // Math.NET stops its continued fraction after 140 terms, which is too soon for two large shapes.
        return Math.Min(a, b) < 5000 || x is 0 or 1 ? SpecialFunctions.BetaRegularized(a, b, x) : Saddlepoint(x, a, b);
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
        var density = Math.Exp((-0.5 * root * root) - NormalMath.LogRootTwoPi);
        return Math.Clamp(Math.Exp(NormalMath.LogCdf(root)) + (density * correction), 0, 1);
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
