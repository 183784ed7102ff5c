namespace GumbelDsl.Tests.Statistics;

/// <summary>The default sampler with many parameters, against posteriors that are known exactly.</summary>
public class HamiltonianTests
{
    // Each level's rate has a gamma posterior of its own: skewed, and on the log scale with one long tail.
    [Theory]
    [InlineData(6, 1)]
    [InlineData(12, 3)]
    public void Independent_gamma_posteriors_have_their_means_and_quantiles(int levels, int units)
    {
        string Each(Func<int, string> part, string between) =>
            string.Join(between, Enumerable.Range(1, levels).Select(part));
        var ran = Gumbel.Run(
            $$"""
            model m({{Each(i => $"r{i}: positive", ", ")}}) given g = exponential({{Each(
                i => $"(g == {i}) * r{i}",
                " + "
            )}})
            data d { values = repeat(1..{{levels}}, {{units}}); given g = repeat(1..{{levels}}, {{units}}) }
            prior p { {{Each(i => $"r{i} ~ gamma(0.5, 1)", "; ")}} }
            fit f { data = d; model = m; estimate b = bayes(mcmc(p)); interval c = credible(mcmc(p)) }
            """
        );
        for (var i = 1; i <= levels; i++)
        {
            var exact = new MathNet.Numerics.Distributions.Gamma(0.5 + units, 1 + (units * i));
            ran.Estimates(exact.Mean, "b", $"r{i}", "estimate");
            ran.Estimates(exact.InverseCumulativeDistribution(0.025), "c", $"r{i}", "lower");
            ran.Estimates(exact.InverseCumulativeDistribution(0.975), "c", $"r{i}", "upper");
            Assert.True(ran["b", $"r{i}", "ess_bulk"] > 1000);
        }

        Assert.InRange(ran["b", null, "divergences"], 0, 100);
    }

    // Under a flat prior the coefficients have Student's t about least squares, however strongly they are correlated.
    [Fact]
    public void A_normal_regression_has_the_intervals_of_least_squares()
    {
        var ran = Gumbel.Run(
            """
            model m(s: positive, a, b, c, e) given x = normal(a + b * x + c * x^2 + e * x^3, s)
            data d { truth = m(0.3, 1, 2, 0, 1); censoring = complete(12); given x = 1 + (1..12) / 12 }
            prior p { s ~ flat; a ~ flat; b ~ flat; c ~ flat; e ~ flat }
            fit f { data = d; model = m; estimate mle; interval c = credible(mcmc(p)) }
            """
        );

        // A flat prior on s leaves 12 - 4 - 1 degrees of freedom, and the likelihood's errors divide by 12.
        var reach = MathNet.Numerics.Distributions.StudentT.InvCDF(0, 1, 7, 0.975) * Math.Sqrt(12.0 / 7);
        foreach (var name in (string[])["a", "b", "c", "e"])
        {
            ran.Estimates(ran["mle", name] + (reach * ran["mle", name, "se"]), "c", name, "upper");
        }

        Assert.True(ran["c", "e", "ess_bulk"] > 1000);
    }

    [Fact]
    public void A_simulation_is_calibrated_and_does_not_depend_on_its_threads()
    {
        const string Study = """
            model m(k: positive, a, b, c, e) given x = weibull(k, exp(a + b * x + c * x^2 + e * x^3))
            prior p { k ~ gamma(8, 4); a ~ normal(0, 1); b ~ normal(0, 1); c ~ normal(0, 1); e ~ normal(0, 1) }
            simulate s {
              k ~ gamma(8, 4); a ~ normal(0, 1); b ~ normal(0, 1); c ~ normal(0, 1); e ~ normal(0, 1)
              truth = m(k, a, b, c, e); given x = (1..8) / 4 - 1; censoring = complete(8)
              level = 0.8; replications = 250
              interval ci = credible(mcmc(p, draws = 300, burn_in = 100, chains = 1))
            }
            """;
        var ran = Gumbel.Run(Study, "--threads", "2");
        Assert.All((string[])["k", "a", "e"], name => ran.Estimates(0.8, "ci", name, "coverage"));
        Assert.Equal(ran.Output, Gumbel.Run(Study, "--threads", "1").Output);
    }
}
