using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Integration;

namespace GumbelDsl.Tests.Statistics;

/// <summary>Rounding, or a branch that is not taken, must not pass for a bump and be chased through panels.</summary>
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

    [Fact]
    public void A_pole_in_a_branch_that_is_not_taken_costs_no_panels()
    {
        var x = Weight.Position;
        var edge = Formula.Variable("edge");
        int Panels(Formula log) =>
            new Weight(log, [edge], WeightKind.Hazard).Common([0, 800], double.PositiveInfinity).Panels.Count;
        var bell = -0.5 * x * x;
        var other = Special.LogNormalCdf(-3 * Formula.Log(x - 0.7));
        Assert.InRange(Panels(Formula.Select(Formula.Less(x, edge), bell, other)), 1, Panels(bell) + 4);
    }
}
