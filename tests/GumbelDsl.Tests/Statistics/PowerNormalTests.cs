using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Fitting.Fitters;
using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Tests.Statistics;

/// <summary>Φ(z)^a has a ridge on which a vanishes and z runs far below 0, where its derivatives cancel.</summary>
public class PowerNormalTests
{
    // By Abramowitz and Stegun 26.2.12, log Φ(z) = -z²/2 - log(-z) - 1/z² + 5/(2z⁴) - 37/(3z⁶) + ... and a constant.
    [Theory]
    [InlineData(-44.9)]
    [InlineData(-45.1)]
    [InlineData(-2e3)]
    [InlineData(-3e5)]
    public void The_log_of_the_normal_cdf_keeps_its_curvature_far_out(double at)
    {
        var z = Formula.Variable("z");
        var bend = new ScalarProgram([z], Special.LogNormalCdf(z).Derivative(z).Derivative(z));
        var w = 1 / (at * at);
        Assert.Equal(-1 + w - (6 * w * w) + (50 * w * w * w) - (518 * w * w * w * w), bend.Value([at]), 2e-12);
    }

    // The profile in k nears its limit as -log(k)/k² does, from below, so that no maximum lies far along it.
    [Fact]
    public void Rounding_on_the_ridge_is_not_taken_for_a_maximum()
    {
        var model = RuggedModels.Define(
            "(k: positive, s: positive, a: positive) { support = positive; cdf(x) = normal_cdf(k * log(x / s))^a }"
        );
        var fitter = new Fitter(model.Likelihood);
        var sample = new Sample();
        var ridges = 0;
        foreach (var number in Enumerable.Range(0, 80 * Seeded.Effort).Select(i => (5 * i) + (i % 2)))
        {
            RuggedModels.Draw(model, [1.2, 50, 0.7], number, sample);
            var fit = fitter.Maximise(sample);
            ridges += fit.Failure is null ? 0 : 1;
            Assert.True(fit.Failure is not null || fit.ValueOf(model.Variables[0]) < 300, $"sample {number}");
        }

        Assert.InRange(ridges, 8 * Seeded.Effort, 72 * Seeded.Effort);
    }
}
