using MathNet.Numerics.Distributions;
using MathNet.Numerics.RootFinding;

namespace GumbelDsl.Tests.Statistics;

public class IrregularFitTests
{
    private const string Values = "values = [1.2, 1.4, 1.5, 2.5, 3, 4.4, 2.1]";
    private const string LateWeibull = "(k: positive, s: positive, g) { cdf(x) = 1 - exp(-(max(x - g, 0) / s)^k) }";

    private static readonly double[] X = [1.2, 1.4, 1.5, 2.5, 3, 4.4, 2.1];
    private static readonly double Cut = ChiSquared.InvCDF(1, 0.95) / 2;

    [Theory]
    [InlineData("if x > g then 1 - (g / x)^a else 0")]
    [InlineData("if x <= g then 0 else 1 - (x / g)^-a")]
    [InlineData("max(0, 1 - (g / x)^a)")]
    [InlineData("1 - max(x / g, 1)^-a")]
    public void A_paretos_threshold_is_its_first_failure_however_it_is_written(string cdf)
    {
        var ran = Fit(
            $"(a: positive, g: positive) {{ support = positive; cdf(x) = {cdf} }}",
            Values,
            "interval wald; interval profile"
        );
        double Spread(double g) => X.Sum(x => Math.Log(x / g));
        Assert.Equal(1.2, ran["mle", "g"]);
        Close.Relatively(X.Length / Spread(1.2), ran["mle", "a"], 1e-10);
        ran.Lacks("mle", "g", "where the support meets a value", "se");
        ran.Lacks("wald", "g", "where the support meets a value", "lower");
        Assert.Equal(1.2, ran["profile", "g", "upper"]);
        var lower = Brent.FindRoot(g => (X.Length * Math.Log(Spread(g) / Spread(1.2))) - Cut, 0.1, 1.2, 1e-12);
        Close.Relatively(lower, ran["profile", "g", "lower"], 1e-7);
    }

    [Theory]
    [InlineData("(m, h: positive) { cdf(x) = min(1, max(0, (x - m + h) / (2 * h))) }", Values, 2.8, "meets a value")]
    [InlineData("(m) { cdf(x) = if x < m then 0 else min(1, (x - m) / 10) }", Values, -2.2, "level")]
    [InlineData(
        "(m, s: positive) { cdf(x) = if x < m then exp((x - m) / s) / 2 else 1 - exp((m - x) / s) / 2 }",
        Values,
        2.1,
        "kink"
    )]
    [InlineData(
        "(m) { cdf(x) = if x < m then exp(x - m) / 2 else 1 - exp(m - x) / 2 }",
        "values = [1, 2, 4, 9]",
        3,
        "level"
    )]
    [InlineData(
        "(m, s: positive) { survival(x) = exp(-max(x - m, 0) / s) }",
        "values = 1e9 + [1, 2, 4]",
        1e9 + 1,
        "meets a value"
    )]
    [InlineData(
        "(m, s: positive) { survival(x) = exp(-max(x - m, 0) / s) }",
        "values = [1, 2, 4]; failed = [0, 1, 1]",
        2,
        "meets a value"
    )]
    public void A_maximum_at_an_edge_or_a_kink_is_given_without_an_error(
        string model,
        string data,
        double location,
        string reason
    )
    {
        var ran = Fit(model, data).Succeeded();
        Close.Relatively(location, ran["mle", "m"], 1e-12);
        ran.Lacks("mle", "m", reason, "se");
    }

    [Fact]
    public void An_unbounded_likelihood_has_no_maximum_but_its_spacings_have()
    {
        var ran = Fit(LateWeibull, Values, "estimate mps");
        ran.Lacks("mle", "g", "grows without limit");
        Assert.InRange(ran["mps", "g"], 0, 1.2);
    }

    [Fact]
    public void A_regular_maximum_beside_a_singularity_is_given_with_a_warning()
    {
        var ran = Fit(LateWeibull, "values = 5 + weibull(3, 2).quantile((1..30) / 31)");
        Assert.True(ran["mle", "k", "se"] > 0);
        Assert.Contains("this is a local maximum", ran.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void A_large_sample_finds_its_median_among_many_kinks() =>
        Assert.Equal(
            Math.Sqrt(2501),
            Fit(
                "(m, s: positive) { cdf(x) = if x < m then exp((x - m) / s) / 2 else 1 - exp((m - x) / s) / 2 }",
                "values = sqrt(1..5001)"
            )["mle", "m"]
        );

    [Fact]
    public void A_profile_spans_every_maximum_that_is_high_enough()
    {
        var ran = Fit("(m) { cdf(x) = 0.5 + atan(x - m) / pi }", "values = [-5, -4.8, 5, 5.3]", "interval profile");
        double LogLikelihood(double m) => -((double[])[-5, -4.8, 5, 5.3]).Sum(x => Math.Log(1 + ((x - m) * (x - m))));
        var level = LogLikelihood(ran["mle", "m"]) - Cut;
        Close.Relatively(
            Brent.FindRoot(m => LogLikelihood(m) - level, 5, 20, 1e-12),
            ran["profile", "m", "upper"],
            1e-7
        );
    }

    [Fact]
    public void A_folded_targets_interval_is_the_image_of_the_parameters()
    {
        var ran = Gumbel.Run(
            """
            data d { values = [-0.4, 0.3, 0.9, 1.6, 2.2, 0.1, 1.1, -1.7] }
            fit f {
              data = d; model = normal; interval profile
              target square = (mu - 0.6)^2; target gap = abs(mu - 0.5125); target arch = mu * (1 - mu); target ratio = 1 / mu
            }
            """
        );
        var (low, high) = (ran["profile", "mu", "lower"], ran["profile", "mu", "upper"]);
        (string Target, double Lower, double Upper)[] images =
        [
            ("square", 0, (low - 0.6) * (low - 0.6)),
            ("gap", 0, high - 0.5125),
            ("arch", high * (1 - high), 0.25),
        ];
        foreach (var (target, lower, upper) in images)
        {
            Assert.Equal(lower, ran["profile", target, "lower"], 1e-7);
            Assert.Equal(upper, ran["profile", target, "upper"], 1e-7);
        }

        Assert.All(["lower", "upper"], end => ran.Lacks("profile", "ratio", "unbounded", end));
    }

    [Theory]
    [InlineData("exponential")]
    [InlineData("weibull(shape = 3)")]
    [InlineData("lognormal(sigma = 0.5)")]
    [InlineData("gamma(shape = 2)")]
    public void With_no_failures_the_share_that_lasts_the_test_is_bounded_below(string model)
    {
        var ran = Gumbel
            .Run(
                $"data d {{ values = []; censoring = type1(20, 1000) }}\nfit f {{ data = d; model = {model}; target r = survival(1000) }}"
            )
            .Succeeded();
        Close.Relatively(Math.Pow(0.05, 1.0 / 20), ran["profile", "r", "lower"], 1e-8);
        ran.Lacks("mle", "r", "no failures");
    }

    [Fact]
    public void A_simulation_and_a_bootstrap_keep_a_mixtures_parts_in_order()
    {
        var ran = Gumbel.Run(
            """
            model two(a, b) { cdf(x) = (normal_cdf(x - a) + normal_cdf(x - b)) / 2 }
            simulate s { truth = two(9, 1); censoring = complete(40); replications = 200 }
            """
        );
        Assert.All(["a", "b"], target => ran.Estimates(0, "mle", target, "bias"));
        Assert.InRange(ran["mle", "a", "mse"], 0.03, 0.08);
    }

    [Theory]
    [InlineData("rate", "k ~ gamma(2, 0.5); lam ~ gamma(0.001, 0.001)", "k")]
    [InlineData("rate", "k ~ gamma(2, 0.5); lam ~ lognormal(-40, 3)", "k")]
    [InlineData("gumbel2", "alpha ~ gamma(2, 0.5); beta ~ gamma(0, 0)", "alpha")]
    public void Chains_mix_on_a_ridge_that_large_times_bend(string model, string prior, string shape)
    {
        var ran = Gumbel.Run(
            $$"""
            model rate(k: positive, lam: positive) { support = positive; survival(x) = exp(-lam * x^k) }
            prior p { {{prior}} }
            data d { values = 1e4 * [41, 52, 58, 66, 71, 79]; censoring = type2(10, 6) }
            fit f { data = d; model = {{model}}; estimate grid = bayes(p); estimate chain = bayes(mcmc(p)) }
            """
        );
        ran.Estimates(ran["grid", shape], "chain", shape, "estimate");
        Assert.True(ran["chain", shape, "ess_bulk"] > 1500, $"{ran.Row("chain", shape, "ess_bulk")}");
    }

    [Fact]
    public void A_simulation_counts_the_chains_that_mixed_badly()
    {
        var ran = Gumbel.Run(
            """
            prior p { alpha ~ gamma(2, 1); beta ~ gamma(0, 0) }
            simulate s {
              truth = gumbel2(2, 1e8); censoring = complete(20); replications = 100
              estimate tuned = bayes(mcmc(p, draws = 4000), absolute); estimate stuck = bayes(mcmc(p, draws = 4000, sampler = gibbs), absolute)
            }
            """
        );
        Assert.Equal((0, 100), (ran["tuned", "alpha", "poorly_mixed"], ran["stuck", "alpha", "poorly_mixed"]));
        Assert.Matches(@"GUM716: .* in 100 of 100 replications\n.*sampler = gibbs", ran.Error);
    }

    [Fact]
    public void Figures_from_a_minority_of_replications_stay_out_of_tables_and_plots()
    {
        // A test of three units for a tenth of their mean life sees a failure about one time in four.
        const string Study =
            "simulate s { vary (name, time) in [(\"brief\", 0.1), (\"full\", 3)]; truth = exponential(1); censoring = type1(3, time) }";
        using var folder = new Folder();
        var ran = Gumbel.Run(Study, "--out", folder.Root);
        Assert.Contains(
            "replications that gave a result",
            ran.Row("mle", "rate", "bias", cell: "name=brief time=0.1").Note,
            StringComparison.Ordinal
        );
        Assert.NotNull(ran.Row("mle", "rate", "bias", cell: "name=brief time=0.1").Value);
        Assert.Matches(@"0\.1 +mle +— \[a\] +— \[a\] +7\d\d", Gumbel.Run(Study, "--format", "text").Output);
        var plot = File.ReadAllText(
            Assert.Single(Directory.GetFiles(folder.Root, "*bias*.svg", SearchOption.AllDirectories))
        );
        Assert.Contains("full", plot, StringComparison.Ordinal);
        Assert.DoesNotContain("brief", plot, StringComparison.Ordinal);
    }

    private static Ran Fit(string model, string data, string items = "") =>
        Gumbel.Run($"model own{model}\ndata d {{ {data} }}\nfit f {{ data = d; model = own; estimate mle; {items} }}");
}
