namespace GumbelDsl.Estimators.Numerics;

/// <summary>
/// Temme's uniform expansion of the incomplete gamma function (DLMF 8.12). Near the mean the series and the continued
/// fraction take as many terms as the root of the shape; this takes two.
/// </summary>
internal static class LargeShapeGamma
{
    // Taylor coefficients in eta of the expansion's first two terms.
    private static ReadOnlySpan<double> First =>
        [-1.0 / 3, 1.0 / 12, -2.0 / 135, 1.0 / 864, 1.0 / 2835, -139.0 / 777600, 1.0 / 25515];

    private static ReadOnlySpan<double> Second => [-1.0 / 540, -1.0 / 288, 1.0 / 378, -77.0 / 77760];

    public static bool Applies(double shape, double x) => shape > 1e5 && Math.Abs(x - shape) < 0.1 * shape;

    /// <summary>The log of P, or of Q for the upper tail, with its derivatives in the shape.</summary>
    public static Jet LogIncomplete(double shape, double x, bool upper)
    {
        var inverse = new Jet(shape, 1).Reciprocal();
        var excess = new Jet(x - shape, -1) * inverse;

        // eta²/2 is excess - log(1 + excess), here summed so that it does not cancel.
        Jet ratio = default;
        for (var k = 18; k >= 2; k--)
        {
            ratio = Jet.Constant(2.0 / k) - (excess * ratio);
        }

        var eta = excess * ratio.Sqrt();
        var sign = Jet.Constant(upper ? 1 : -1);
        var z = Jet.Constant(upper ? -1 : 1) * eta * new Jet(shape, 1).Sqrt();
        var correction = sign * (eta.Polynomial(First) + (eta.Polynomial(Second) * inverse)) * inverse.Sqrt();
        return NormalMath.LogCdfPlus(z, correction);
    }
}
