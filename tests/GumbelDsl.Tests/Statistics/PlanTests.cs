namespace GumbelDsl.Tests.Statistics;

public class PlanTests
{
    [Theory]
    [InlineData("complete(400)")]
    [InlineData("type1(400, 1)")]
    [InlineData("type2(400, 250)")]
    [InlineData("type2(400, 250, side = left)")]
    [InlineData("hybrid1(400, 250, 1)")]
    [InlineData("unified_hybrid(400, 200, 250, 0.9, 1.05)")]
    [InlineData("progressive(400, repeat(1, 200))")]
    [InlineData("progressive_hybrid2(400, repeat(1, 200), 1.3)")]
    [InlineData("adaptive(400, repeat(1, 200), 0.6)")]
    [InlineData("first_failure(type2(400, 300), 3)")]
    [InlineData("unseen_first(type2(400, 300), 40)")]
    [InlineData("progressive1(400, [0.5, 0.9, 1.3], shares = [0.2, 0.2, 1])")]
    [InlineData("inspections(400, [0.5, 0.9, 1.3])")]
    [InlineData("random_removals(400, 250, 0.05)")]
    [InlineData("random_censoring(400, exponential(0.5))")]
    [InlineData("ranked_sets(4, cycles = 60)")]
    [Trait("Speed", "Slow")]
    public void A_plan_agrees_with_a_simulation_of_its_design(string scheme)
    {
        var design = $"truth = weibull(2, 1); censoring = {scheme}; target q = log(quantile(0.3))";
        var ran = Gumbel.Run($"plan p {{ {design} }}\nsimulate s {{ {design}; replications = 3000 }}").Succeeded();

        // The variance of 3,000 estimates has a relative error of 2.6%; the plan's is the large-sample one.
        var planned = ran["expected", "q", "se"];
        Close.Relatively(planned * planned, ran["mle", "q", "variance"], 4 * 0.026, scheme);
        Close.Relatively(ran["expected", null, "observed"], ran["test", null, "observed"], 0.01, scheme);
        Close.Relatively(ran["expected", null, "duration"], ran["test", null, "duration"], 0.02, scheme);
    }

    [Theory]
    [InlineData(3)]
    [InlineData(150)]
    public void A_progressive_test_of_exponential_lives_has_its_closed_forms(int failures)
    {
        var ran = Gumbel.Run(
            $"plan p {{ truth = exponential(2); censoring = progressive({2 * failures}, repeat(1, {failures})) }}"
        );
        var duration = Enumerable.Range(1, failures).Sum(left => 1 / (2.0 * 2 * left));
        Close.Relatively(duration, ran["expected", null, "duration"], 1e-6);
        Close.Relatively(failures / 4.0, ran["expected", null, "determinant"], 1e-6);
    }

    [Fact]
    public void The_best_single_inspection_is_at_its_known_time()
    {
        // The information is n t^2 / (e^t - 1), which is greatest where t = 2 (1 - e^-t).
        var ran = Gumbel.Run(
            """
            plan p {
              search t in between(0.1, 6)
              truth = exponential(1); censoring = inspections(50, [t]); minimize = trace_inverse
            }
            """
        );
        var time = ran["best", "t", "value"];
        Assert.Equal(time, 2 * (1 - Math.Exp(-time)), 1e-4);
        Close.Relatively(50 * time * time / (Math.Exp(time) - 1), ran["expected", null, "trace"], 1e-8);
    }

    [Fact]
    public void A_simulation_gives_the_means_of_the_observed_information()
    {
        // It is r / rate^2 = T^2 / r, and the time on test T is gamma(r, 2).
        var ran = Gumbel.Run("simulate s { truth = exponential(2); censoring = type2(20, 12); replications = 4000 }");
        ran.Estimates(13.0 / 4, "mle", null, "determinant");
        ran.Estimates(13.0 / 4, "mle", null, "trace");
        ran.Estimates(12.0 * 4 / (11 * 10), "mle", null, "trace_inverse");
    }

    [Fact]
    public void The_shortest_progressive_test_withdraws_at_its_end()
    {
        var ran = Gumbel.Run(
            """
            plan p {
              search removals in removal_plans(n = 12, m = 5)
              truth = lognormal(0, 1); censoring = progressive(12, removals); minimize = duration
            }
            """
        );
        Assert.Equal(7, ran["best", "removals[5]", "value"]);
    }

    [Fact]
    public void A_continuous_choice_reaches_its_known_optimum()
    {
        // The criterion is 1 / (50 (1 - u)) - 0.01 log(u) with u = e^-t, which is least where 2u = (1 - u)^2.
        var ran = Gumbel.Run(
            """
            plan p {
              search t in between(0.1, 6)
              truth = exponential(1); censoring = type1(50, t); minimize = trace_inverse + 0.01 * duration
            }
            """
        );
        Assert.Equal(-Math.Log(2 - Math.Sqrt(3)), ran["best", "t", "value"], 1e-4);
    }
}
