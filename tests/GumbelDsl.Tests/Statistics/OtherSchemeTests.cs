namespace GumbelDsl.Tests.Statistics;

/// <summary>Schemes as a study uses them: with groups, causes, bootstraps and tests of fit.</summary>
public class OtherSchemeTests
{
    [Theory]
    [InlineData("first_failure(complete(30), 3)")]
    [InlineData("first_failure(type2(30, 20), 2)")]
    public void Groups_that_each_have_their_own_condition_give_spacings_no_neighbours(string scheme)
    {
        var ran = Gumbel
            .Run(
                $$"""
                model m(k: positive, s: positive, b) given z = weibull(k, s * exp(b * z))
                simulate s {
                  truth = m(3, 10, -0.4); censoring = {{scheme}}; given z = (1..30) / 30
                  replications = 20; estimate mle; estimate mps
                }
                """
            )
            .Succeeded();
        Assert.All(["k", "s", "b"], name => Close.Relatively(ran["mle", name, "mse"], ran["mps", name, "mse"], 1e-8));
    }

    public static TheoryData<string> Schemes =>
        [
            "unified_progressive_hybrid(30, concat([4, 0, 3], repeat(0, 12), 7), 10, 0.3, 0.8)",
            "first_failure(adaptive(30, concat([4, 0, 3], repeat(0, 12), 7), 0.2), 2)",
            "unseen_first(type2(30, 24), 3)",
            "progressive1(30, [0.3, 0.6, 1], removals = [2, 3])",
            "inspections(60, [0.3, 0.6, 1], shares = [0.2, 0.5])",
            "random_removals(30, 20, 0.3)",
            "random_censoring(30, exponential(0.5))",
            "upper_records(20, k = 2)",
            "lower_records(20, k = 3)",
            "ranked_sets(3, cycles = 7)",
        ];

    [Theory]
    [MemberData(nameof(Schemes))]
    [Trait("Speed", "Slow")]
    public void Credible_intervals_are_calibrated_with_groups_and_causes(string scheme)
    {
        var ran = Gumbel.Run(
            $$"""
            model m(a: positive, b: positive) given u = competing([exponential(a * u), weibull(2, 1 / b)])
            prior p { a ~ gamma(5, 6); b ~ gamma(9, 9) }
            simulate s {
              a0 ~ gamma(5, 6); b0 ~ gamma(9, 9)
              truth = m(a0, b0); censoring = {{scheme}}; replications = {{(scheme[0] == 'i' ? 80 : 1000)}}; level = 0.8
              group one { given u = 1 }; group two { given u = 1.5 }
              interval c = credible(p)
            }
            """
        );
        Assert.All(["a", "b"], target => ran.Estimates(0.8, "c", target, "coverage"));
    }

    [Theory]
    [MemberData(nameof(Schemes))]
    [Trait("Speed", "Slow")]
    public void A_simulated_sample_is_printed_as_data_that_give_the_same_fit(string scheme)
    {
        const string Model =
            "model m(a: positive, b: positive) given u = competing([exponential(a * u), exponential(b)])\n";
        const string Fit =
            "\nfit f { data = d; model = m; estimate mle; interval boot_p(399) }\ncompare c { data = d; models = [m]; resamples = 19 }";
        var drawn = $"{Model}data d {{ truth = m(1, 0.5); given u = 2; censoring = {scheme}; seed = 3 }}";
        var (first, again) = (
            Gumbel.Run(drawn + Fit).Succeeded(),
            Gumbel.Run($"{Model}data d {{\n{Gumbel.Evaluate($"{drawn}\nd")}\n}}{Fit}")
        );
        Close.Relatively(first["mle", "a"], again["mle", "a"], 1e-5);
        Assert.InRange(first["mle", "a"], first["boot_p(399)", "a", "lower"], first["boot_p(399)", "a", "upper"]);
        Assert.InRange(first["m", null, "ad_p"], 0.05, 1);
    }

    [Theory]
    [InlineData("first_failure(progressive(9, [3, 0, 1, 1]), 3)")]
    [InlineData("unseen_first(type2(9, 6), 2)")]
    [InlineData("random_removals(9, 4, 0.4)")]
    [InlineData("upper_records(4, k = 2)")]
    [InlineData("lower_records(4)")]
    [InlineData("ranked_sets(3)")]
    public void The_bootstrap_t_is_exact_where_no_clock_is_involved(string scheme)
    {
        var ran = Gumbel.Run(
            $"simulate s {{ truth = gumbel_min(1, 2); censoring = {scheme}; replications = 2000; level = 0.9; interval t = boot_t(19) }}"
        );
        Assert.All(["mu", "sigma"], target => ran.Estimates(0.9, "t", target, "coverage"));
    }

    [Theory]
    [InlineData("type2(4, 2)", (1 / 4.0) + (1 / 3.0), 2)]
    [InlineData("first_failure(complete(2), 5)", 0.3, 2)]
    [InlineData("upper_records(6, k = 4)", 1.5, 6)]
    [InlineData("unseen_first(complete(3), 2)", 11 / 6.0, 1)]
    [InlineData("hybrid1(1, 1, log(2))", 0.5, 0.5)]
    [InlineData("random_censoring(1, exponential(3))", 0.25, 0.25)]
    public void The_duration_and_the_failures_have_their_known_means(string scheme, double duration, double observed)
    {
        var ran = Gumbel.Run($"simulate s {{ truth = exponential(1); censoring = {scheme}; replications = 20000 }}");
        ran.Estimates(duration, "test", null, "duration");
        ran.Estimates(observed, "test", null, "observed");
    }

    [Theory]
    [InlineData(
        "generalized_hybrid1(9, 3, 5, 2.5)",
        "at failure 3, before failure 5 and after time 2.5, with 6 units left"
    )]
    [InlineData(
        "generalized_hybrid1(9, 2, 5, 3.5)",
        "at time 3.5, after failure 2 and before failure 5, with 6 units left"
    )]
    [InlineData(
        "first_failure(adaptive(9, [2, 3, 1], 1.5), 2)",
        "at failure 3, with 4 groups left; withdrawn: 2 at failure 1"
    )]
    [InlineData("progressive1(9, [1.5, 4], shares = [0.3])", "at time 4, with 4 units left; withdrawn: 2 at time 1.5")]
    public void A_fit_says_how_the_test_went(string scheme, string course) =>
        Assert.Contains(
            $"\nthe test ended {course}\n",
            Gumbel.Evaluate(
                $"data d {{ values = [1, 2, 3]; censoring = {scheme} }}\nfit f {{ data = d; model = exponential }}"
            ),
            StringComparison.Ordinal
        );
}
