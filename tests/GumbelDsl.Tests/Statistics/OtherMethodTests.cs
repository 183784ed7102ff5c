namespace GumbelDsl.Tests.Statistics;

public class OtherMethodTests
{
    private const string Exponential = """
        data d { values = [1, 2, 4]; censoring = type2(5, 3) }
        fit f { data = d; model = exponential
        """;

    [Fact]
    public void The_error_of_Tierney_and_Kadane_falls_as_the_square_of_n()
    {
        static double Error(int n)
        {
            var ran = Gumbel.Run(
                $$"""
                data d { values = repeat(1, {{n}}) }
                fit f { data = d; model = exponential; estimate tk = bayes(tierney_kadane(gamma(1, 1))) }
                """
            );
            return ran["tk", "rate"] - 1;
        }

        Close.Relatively(100, Error(40) / Error(400), 0.05);
    }

    [Fact]
    public void Jeffreys_balanced_and_importance_have_their_closed_forms()
    {
        var ran = Gumbel.Run(
            $$"""
            {{Exponential}}
              estimate vague = bayes(jeffreys)
              estimate between = bayes(gamma(2, 1), balanced(squared, 0.25))
              estimate sampled = bayes(importance(gamma(2, 1)))
            }
            """
        );

        // Three failures in a time on test of 15.
        Close.Relatively(3.0 / 15, ran["vague", "rate"], 1e-6);
        Close.Relatively((0.25 * 3 / 15) + (0.75 * 5 / 16), ran["between", "rate"], 1e-6);
        ran.Estimates(5.0 / 16, "sampled", "rate", "estimate");
    }

    [Theory]
    [InlineData("least_squares")]
    [InlineData("weighted_least_squares")]
    [InlineData("cramer_von_mises")]
    public void A_bounded_distance_has_its_least_value_found_in_small_samples(string method)
    {
        // A steep Weibull misses every position but one from the outside, so the least value is never at the edge.
        var ran = Gumbel.Run(
            $"simulate s {{ truth = weibull(2, 1); censoring = type2(10, 4); replications = 2000; estimate e = {method} }}"
        );
        Assert.Equal(0, ran["e", "shape", "failures"]);
    }

    [Fact]
    public void The_logit_scale_does_not_cap_a_parameter_that_may_pass_one() =>
        Gumbel.Run($"{Exponential}; interval odds = logit_wald }}").Lacks("odds", "rate", "between 0 and 1", "lower");

    [Theory]
    [InlineData("cramer_von_mises")]
    [InlineData("anderson_darling")]
    [InlineData("right_anderson_darling")]
    public void Censored_samples_have_a_least_distance_under_a_typed_model(string method)
    {
        var ran = Gumbel.Run(
            $$"""
            model own(k: positive, s: positive) { support = positive; cdf(x) = (1 - exp(-(x / s)^2))^k }
            simulate s { truth = own(1.5, 70); censoring = type1(60, 80); replications = 50; estimate e = {{method}} }
            """
        );
        Assert.Equal(0, ran["e", "k", "failures"]);
        ran.Estimates(0, "e", "s", "bias");
    }

    [Theory]
    [InlineData("least_squares")]
    [InlineData("weighted_least_squares")]
    [InlineData("percentiles")]
    public void A_sample_that_lies_on_its_plotting_positions_is_fitted_exactly(string method)
    {
        var ran = Gumbel.Run(
            $$"""
            data d { values = weibull(1.7, 30).quantile((1..6) / 11); censoring = type2(10, 6) }
            fit f { data = d; model = weibull; estimate e = {{method}} }
            """
        );
        Close.Relatively(1.7, ran["e", "shape"], 1e-6);
        Close.Relatively(30, ran["e", "scale"], 1e-6);
    }

    [Theory]
    [InlineData("least_squares")]
    [InlineData("weighted_least_squares")]
    [InlineData("percentiles")]
    [InlineData("cramer_von_mises")]
    [InlineData("anderson_darling")]
    [InlineData("right_anderson_darling")]
    [InlineData("rank_regression")]
    [InlineData("approximate_mle")]
    public void An_estimate_follows_the_units_and_closes_in_on_the_truth(string method)
    {
        var ran = Gumbel.Run(
            $$"""
            simulate s {
              truth = weibull(2, 5000); censoring = adaptive(1000, repeat(1, 500), 3000); replications = 40
              estimate e = {{method}}
            }
            let lives = [0.4, 0.6, 0.7, 1.1, 1.4, 2.8]
            data small { values = lives; censoring = progressive(10, [1, 0, 2, 0, 0, 1]) }
            data large { values = 1e6 * lives; censoring = progressive(10, [1, 0, 2, 0, 0, 1]) }
            fit a { data = small; model = weibull; estimate e = {{method}} }
            fit b { data = large; model = weibull; estimate e = {{method}} }
            """
        );
        ran.Estimates(0, "e", "shape", "bias", "s");
        ran.Estimates(0, "e", "scale", "bias", "s");
        Close.Relatively(ran["e", "shape", block: "a"], ran["e", "shape", block: "b"], 1e-6);
        Close.Relatively(1e6 * ran["e", "scale", block: "a"], ran["e", "scale", block: "b"], 1e-6);
    }
}
