namespace GumbelDsl.Tests.Statistics;

public class EstimateTests
{
    private const string Ten = "[0.41, 0.58, 0.66, 0.83, 0.97, 1.12, 1.39, 1.71, 2.05, 2.84]";

    private static readonly double[] Values = [0.41, 0.58, 0.66, 0.83, 0.97, 1.12, 1.39, 1.71, 2.05, 2.84];

    internal static Dictionary<string, double> FromR { get; } =
        File.ReadLines(Folder.Fixture("reference/r-values.csv"))
            .Select(line => line.Split(','))
            .ToDictionary(pair => pair[0], pair => double.Parse(pair[1], null));

    internal static Ran Fit(string data, string model, string items = "") =>
        Gumbel.Run($"data d {{ {data} }}\nfit f {{ data = d; model = {model}\n{items} }}");

    [Theory]
    [InlineData("weibull", "weibull")]
    [InlineData("lognormal", "lognormal")]
    [InlineData("loglogistic", "loglogistic")]
    [InlineData("normal", "gaussian")]
    [InlineData("gumbel_min", "extreme")]
    public void Rows_of_every_kind_agree_with_survreg(string model, string inR)
    {
        var ran = Fit(
            "lower = [-inf, -inf, 2, 3, 4.5, 5, 6, 8, 9, 12, 7, 1.5]; upper = [2, 4, 2, 5, 4.5, 9, 6, inf, 14, inf, 7, 3]; count = [2, 1, 1, 3, 1, 2, 1, 4, 1, 2, 1, 2]",
            model,
            "target q = quantile(0.1)"
        );
        Close.Relatively(FromR[$"{inR}_loglik"], ran["mle", null, "loglik"], 1e-10);
        Close.Relatively(FromR[$"{inR}_q"], ran["mle", "q"], 1e-6);
        Close.Relatively(FromR[$"{inR}_se"], ran["mle", "q", "se"], 1e-6);
    }

    [Theory]
    [InlineData("values = [1, 2, 3]; failed = [0, 0, 0]", "exponential", "no failures")]
    [InlineData("values = [1, 2, 3]; failed = [0, 0, 0]", "gamma", "no failures")]
    [InlineData("lower = [-inf, -inf]; upper = [1, 2]", "normal", "every unit is left-censored")]
    [InlineData("values = [4, 4, 4]", "gumbel_max", "all values are equal")]
    [InlineData("values = [4, 4, 4]", "gamma", "all values are equal")]
    [InlineData("values = [4, 4]", "normal(mu = 4)", "no finite maximum")]
    [InlineData("values = [1, 2, 3]; failed = [0, 0, 1]", "lognormal", "only failure is also the largest")]
    [InlineData("lower = [1, 2]; upper = [3, 4]", "weibull", "a single value agrees with every row")]
    [InlineData("lower = [-inf, 2, -inf, 4]; upper = [1, inf, 3, inf]", "weibull", "spread grows without limit")]
    [InlineData("values = [9, 10, 11, 12]", "nadarajah_haghighi", "no finite maximum")]
    [InlineData("values = [1, 9, 9.9, 9.99, 10]", "gev", "maximum")]
    [InlineData("values = [1.00e200, 1.01e200, 1.03e200]", "gumbel2", "beyond the range of double precision")]
    public void Where_there_is_no_maximum_the_reason_is_given(string data, string model, string reason)
    {
        var ran = Fit(data, model, "estimate mle; interval wald");
        Assert.Equal(1, ran.Status);
        Assert.Contains(reason, ran.Error, StringComparison.Ordinal);
        Assert.All(ran.Rows, row => Assert.True(row is { Value: null, Note: not null }));
    }

    [Fact]
    public void Fixing_a_parameter_gives_the_closed_forms()
    {
        Close.Relatively(
            Math.Sqrt(Values.Average(x => x * x)),
            Fit($"values = {Ten}", "weibull(shape = 2)")["mle", "scale"],
            1e-12
        );
        Close.Relatively(
            1 / Values.Average(x => Math.Pow(x, -0.7)),
            Fit($"values = {Ten}", "gumbel2(alpha = 0.7)")["mle", "beta"],
            1e-12
        );
        Close.Relatively(
            Math.Sqrt(Values.Average(x => (x - 1e6) * (x - 1e6))),
            Fit($"values = {Ten}", "normal(mu = 1e6)")["mle", "sigma"],
            1e-9
        );
        Close.Relatively(3 / Values.Average(), Fit($"values = {Ten}", "gamma(shape = 3)")["mle", "rate"], 1e-12);
        var both = Fit($"values = {Ten}", "gumbel2");
        Close.Relatively(
            both["mle", "alpha"],
            Fit($"values = {Ten}", Invariant($"gumbel2(beta = {both["mle", "beta"]:R})"))["mle", "alpha"],
            1e-10
        );
        Close.Relatively(
            Fit($"values = {Ten}", "gumbel_max")["mle", "sigma"],
            Fit($"values = {Ten}", "gev(xi = 0)")["mle", "sigma"],
            1e-10
        );
    }

    [Fact]
    public void Moments_and_L_moments_give_the_closed_forms()
    {
        const string Both = "estimate m = moments; estimate l = lmoments";
        double mean = Values.Average(),
            variance = Values.Average(x => (x - mean) * (x - mean)),
            l2 = Values.Sum(x => Values.Sum(y => Math.Abs(x - y))) / (2 * 10 * 9);
        var gumbel = Fit($"values = {Ten} + 1e9", "gumbel_max", Both);
        Close.Relatively(Math.Sqrt(6 * variance) / Math.PI, gumbel["m", "sigma"], 1e-6);
        Close.Relatively(l2 / Math.Log(2), gumbel["l", "sigma"], 1e-6);
        Assert.Equal(1e9 + mean - (0.5772156649 * gumbel["l", "sigma"]), gumbel["l", "mu"], 1e-6);
        Close.Relatively(mean * mean / variance, Fit($"values = {Ten}", "gamma", Both)["m", "shape"], 1e-8);
        Close.Relatively(
            -Math.Log(2) / Math.Log(1 - (l2 / mean)),
            Fit($"values = {Ten}", "weibull", Both)["l", "shape"],
            1e-8
        );
        Close.Relatively(mean / l2, Fit($"values = {Ten}", "loglogistic", Both)["l", "shape"], 1e-8);
        Close.Relatively(
            Math.Sqrt(Math.Log(1 + (variance / mean / mean))),
            Fit($"values = {Ten}", "lognormal", Both)["m", "sigma"],
            1e-8
        );

        // Hosking: the GEV's L-skewness is 2(1 - 3^xi)/(1 - 2^xi) - 3.
        var l3 =
            (from a in Values from b in Values from c in Values where a < b && b < c select c - (2 * b) + a).Average()
            / 3;
        var xi = Fit($"values = {Ten}", "gev", Both)["l", "xi"];
        Close.Relatively(l3 / l2, (2 * (1 - Math.Pow(3, xi)) / (1 - Math.Pow(2, xi))) - 3, 1e-8);
    }

    [Fact]
    public void L_moments_count_tied_values_each_time() =>
        Close.Relatively(
            Fit("values = [1, 1, 1, 2, 5, 5, 9] + [0, 1e-11, 2e-11, 0, 0, 1e-11, 0]", "gev", "estimate lmoments")[
                "lmoments",
                "xi"
            ],
            Fit("values = [1, 2, 5, 9]; count = [3, 1, 2, 1]", "gev", "estimate lmoments")["lmoments", "xi"],
            1e-7
        );

    [Fact]
    public void A_method_that_does_not_apply_names_those_that_do()
    {
        var ran = Fit(
                $"values = {Ten}; censoring = type2(14, 10)",
                "weibull",
                "estimate m = moments; estimate ml = mle"
            )
            .Succeeded();
        ran.Lacks("m", "shape", "use mle or mps, or modified_moments");
        Assert.Contains("GUM702", ran.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void Modified_moments_are_unbiased_on_either_side_and_for_large_n()
    {
        var ran = Gumbel.Run(
            "simulate s { vary c in [type2(12, 5, side = left), type2(2000, 300)]; truth = gumbel_max(3, 2); censoring = c; replications = 4000; estimate mm = modified_moments }"
        );
        Assert.All(ran.Rows.FindAll(row => row.Measure == "bias"), row =>
            Assert.Equal(0, row.Value!.Value, 4 * row.Mcse!.Value)
        );
    }

    [Fact]
    public void The_profile_of_a_normal_mean_is_the_closed_form()
    {
        double mean = Values.Average(),
            variance = Values.Average(x => (x - mean) * (x - mean)),
            half = Math.Sqrt(variance * (Math.Exp(3.841458820694124 / 10) - 1));
        var ran = Fit($"values = {Ten}", "normal", "target cubed = mu^3 + 1; target fixed = 7");
        Close.Relatively(mean - half, ran["profile", "mu", "lower"], 1e-8);
        Close.Relatively(mean + half, ran["profile", "mu", "upper"], 1e-8);
        Close.Relatively(Math.Pow(mean + half, 3) + 1, ran["profile", "cubed", "upper"], 1e-8);
        Assert.Equal(7, ran["profile", "fixed", "lower"]);
    }

    [Fact]
    public void Profiles_of_a_quantile_and_of_the_cdf_agree()
    {
        var data = $"values = {Ten}; censoring = type2(14, 10)";
        foreach (var model in (string[])["weibull", "gamma", "gev"])
        {
            var end = Fit(data, model, "target q = quantile(0.6)")["profile", "q", "upper"];
            Close.Relatively(
                0.6,
                Fit(data, model, Invariant($"target p = cdf({end:R})"))["profile", "p", "lower"],
                1e-6,
                model
            );
        }
    }

    [Fact]
    public void An_unbounded_end_is_null_and_the_other_stands()
    {
        var ran = Fit("lower = [-inf, -inf, 1, 2, 4, -inf]; upper = [1.5, 3, inf, inf, inf, 5]", "normal").Succeeded();
        ran.Lacks("profile", "sigma", "unbounded", "upper");
        Assert.InRange(ran["profile", "sigma", "lower"], 0.1, ran["mle", "sigma"]);
    }

    [Fact]
    public void Wald_warns_when_it_leaves_the_range_and_log_wald_needs_a_positive_estimate()
    {
        var ran = Fit(
            $"values = {Ten} - 2",
            "gumbel_min",
            "target rare = cdf(-3); interval w = wald; interval l = log_wald"
        );
        Assert.True(ran["w", "rare", "lower"] < 0 && ran["l", "rare", "lower"] > 0);
        Assert.Contains("for rare, the interval leaves the target's range", ran.Error, StringComparison.Ordinal);
        ran.Lacks("l", "mu", "positive estimate", "lower");
    }

    [Fact]
    public void Nearly_tied_values_give_the_spacings_estimate_of_tied_ones() =>
        Close.Relatively(
            Fit("values = [1, 2, 2, 3, 5]", "weibull", "estimate mps")["mps", "shape"],
            Fit("values = [1, 2, 2 + 1e-13, 3, 5]", "weibull", "estimate mps")["mps", "shape"],
            1e-9
        );

    [Theory]
    [InlineData("gumbel_max(2, 3)", "type2(12, 6)")]
    [InlineData("normal(2, 3)", "type2(10, 7, side = left)")]
    public void The_studentised_bootstrap_covers_exactly_where_its_statistic_is_a_pivot(string truth, string scheme)
    {
        var ran = Gumbel.Run(
            $"simulate s {{ truth = {truth}; censoring = {scheme}; replications = 8000; level = 0.8; target q = quantile(0.1); interval t = boot_t(resamples = 19) }}"
        );
        Assert.All(["mu", "sigma", "q"], target => ran.Estimates(0.8, "t", target, "coverage"));
    }

    [Fact]
    public void Failed_resamples_are_counted()
    {
        // Two failures among ten units: a resample has none with probability 0.8^10.
        var ran = Fit(
            "values = 1..10; failed = [1, 0, 0, 1, 0, 0, 0, 0, 0, 0]",
            "exponential",
            "interval b = boot_p(4000)"
        );
        Assert.Equal(
            4000 * Math.Pow(0.8, 10),
            ran["b", "rate", "failed_resamples"],
            4 * Math.Sqrt(4000 * 0.107 * 0.893)
        );
        Assert.Contains("resamples gave no estimate", ran.Error, StringComparison.Ordinal);
    }
}
