namespace GumbelDsl.Tests.Statistics;

/// <summary>A test in which every unit happened to fail still has resamples that are censored.</summary>
public class ResampleShapeTests
{
    private const string Values = "values = [1.2, 2.5, 3.1, 4.0, 4.4, 4.9]";

    [Theory]
    [InlineData("moments")]
    [InlineData("lmoments")]
    [InlineData("modified_moments")]
    public void A_method_for_complete_samples_is_not_given_censored_resamples(string method)
    {
        var ran = Gumbel.Run(
            $$"""
            data timed { {{Values}}; censoring = type1(6, 5) }
            data whole { {{Values}} }
            fit a { data = timed; model = normal; estimate mle; interval b = boot_p(400, of = {{method}}) }
            fit b { data = whole; model = normal; estimate mle; interval b = boot_p(400, of = {{method}}) }
            """
        );
        ran.Lacks("b", "mu", "may censor a resample", "lower", "a");
        Assert.InRange(ran["b", "mu", "lower", "b"], 1.2, 3.35);
    }

    [Fact]
    public void A_posterior_that_is_conjugate_only_for_the_data_is_integrated_for_the_resamples()
    {
        var ran = Gumbel.Run(
            $$"""
            data timed { {{Values}}; censoring = type1(6, 5) }
            fit a {
                data = timed; model = normal(sigma = 1.5)
                interval bare = boot_p(400, of = bayes(normal(0, 10)))
                interval grid = boot_p(400, of = bayes(quadrature(normal(0, 10))))
            }
            """
        );
        Close.Relatively(ran["grid", "mu", "upper"], ran["bare", "mu", "upper"], 1e-4);
    }
}
