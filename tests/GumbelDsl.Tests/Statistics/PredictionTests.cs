namespace GumbelDsl.Tests.Statistics;

public class PredictionTests
{
    [Fact]
    public void Calibrated_intervals_cover_exactly_where_the_plug_in_falls_short()
    {
        var ran = Gumbel.Run(
            """
            simulate s {
              truth = lognormal(1, 0.5); censoring = progressive(12, [2, 0, 1, 0, 4]); replications = 3000; level = 0.9
              predict fresh = future(n = 3, k = 2)
              predict next = survivor(2)
              interval exact = calibrated(resamples = 99)
              interval naive = plug_in
            }
            """
        );
        Assert.All(["fresh", "next"], target => ran.Estimates(0.9, "exact", target, "coverage"));
        Assert.All(["fresh", "next"], target => Assert.InRange(ran["naive", target, "coverage"], 0.5, 0.86));
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void Predictive_intervals_cover_when_the_truth_is_drawn_from_the_prior()
    {
        var ran = Gumbel.Run(
            """
            simulate s {
              r ~ gamma(5, 2)
              truth = exponential(r); censoring = type2(10, 4); replications = 3000; level = 0.8
              predict last = survivor(6)
              interval tails = credible(gamma(5, 2))
              interval shortest = hpd(gamma(5, 2))
              estimate average = bayes(gamma(5, 2))
            }
            """
        );
        Assert.All(["tails", "shortest"], method => ran.Estimates(0.8, method, "last", "coverage"));
        ran.Estimates(0, "average", "last", "bias");
    }

    [Fact]
    public void The_next_exponential_failure_has_its_closed_forms()
    {
        var ran = Gumbel.Run(
            """
            data d { values = [1, 2, 4]; censoring = type2(5, 3) }
            fit f {
              data = d; model = exponential
              predict next = survivor(1)
              estimate ml = mle
              estimate average = bayes(gamma(2, 1))
              estimate middle = bayes(gamma(2, 1), absolute)
            }
            """
        );

        // The time on test is 15, two units are left, and the rate's posterior is gamma(5, 16).
        Close.Relatively(4 + (Math.Log(2) * 5 / 2), ran["ml", "next"], 1e-8);
        Close.Relatively(4 + (16.0 / 4 / 2), ran["average", "next"], 1e-5);
        Close.Relatively(4 + (8 * (Math.Pow(2, 0.2) - 1)), ran["middle", "next"], 1e-5);
    }
}
