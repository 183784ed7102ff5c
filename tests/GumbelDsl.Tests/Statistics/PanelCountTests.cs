using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Integration;

namespace GumbelDsl.Tests.Statistics;

/// <summary>Rounding far out in a tail must not be taken for a bump, and chased through thousands of panels.</summary>
public class PanelCountTests
{
    // The terms of each density cancel at 0.
    [Theory]
    [InlineData("survival(x) = exp(-2 * a * x^b) * (3 - 2 * exp(-a * x^b))")]
    [InlineData("survival(x) = (1 + a * x^b) * exp(-a * x^b)")]
    [InlineData("survival(x) = 2 * exp(-a * x^b) - exp(-2 * a * x^b)")]
    [InlineData("survival(x) = (1 + 2 * a * x^b) / (1 + a * x^b)^2")]
    public void A_smooth_density_takes_few_panels(string definition)
    {
        var family = RuggedModels.Define($"(a: positive, b: positive) {{ support = positive; {definition} }}").Family;
        var density = family.LogDensity(family.X, family.Variables);
        var log = new Piece(0, double.PositiveInfinity).LogWeight(density, family.X, Weight.Position);
        var weight = new Weight(log, family.Variables, WeightKind.Whole);
        for (var i = 0; i < 40; i++)
        {
            var sweep = weight.Common([0, 0.4 + (0.037 * i), 2.9 - (0.053 * i)], double.PositiveInfinity);
            Assert.Equal(1, sweep.Total, 1e-9);
            Assert.InRange(sweep.Panels.Count, 1, 100);
        }
    }
}
