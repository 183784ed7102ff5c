namespace GumbelDsl.Tests.Statistics;

/// <summary>What the shared harness does not cover for the families of hydrology and reliability: their fits.</summary>
public class FieldFamilyTests
{
    private const string Flows =
        "[654, 613, 315, 449, 297, 402, 379, 423, 380, 323.5, 269, 740, 418, 412, 494, 416, 338]";

    private static readonly double[] Values =
    [
        .. Flows.Trim('[', ']').Split(',').Select(text => double.Parse(text, null)).Order(),
    ];

    public static TheoryData<string> Truths =>
        [
            "gpd(0, 2, 0.2)",
            "glo(10, 2, 0.15)",
            "pearson3(10, 2, 0.6)",
            "pearson3(10, 2, 0)",
            "log_pearson3(2, 0.25, -0.4)",
            "weibull3(3, 2, 5)",
            "gompertz(0.3, 0.1)",
            "lomax(1.5, 3)",
            "pareto(2.5, 4)",
            "burr12(2, 1.6, 3)",
            "logistic(1, 2)",
            "laplace(1, 2)",
            "rayleigh(2)",
            "inverse_gaussian(2, 3)",
            "birnbaum_saunders(0.7, 2)",
            "gengamma(1, 0.6, 0.8)",
            "gengamma(1, 0.6, 0)",
            "inverse_gamma(4, 1.5)",
        ];

    [Theory]
    [MemberData(nameof(Truths))]
    [Trait("Speed", "Slow")]
    public void Censored_fits_cover_the_truth_as_often_as_they_say(string truth)
    {
        // A Laplace likelihood has a kink at each value, so the cost of its profile grows with the square of their
        // number.
        var scheme = truth.StartsWith("laplace", StringComparison.Ordinal) ? "type2(50, 42)" : "type2(250, 210)";
        var ran = Gumbel.Run(
            $$"""
            simulate s {
              truth = {{truth}}; censoring = {{scheme}}; replications = 120; level = 0.8
              target middle = quantile(0.7)
              estimate mle; interval profile
            }
            """
        );
        // A Burr sample may lie nearest to the family's Weibull limit, and then has no estimate.
        var failures = ran.Row("mle", "middle", "failures");
        var mayHaveNone = truth.StartsWith("burr12", StringComparison.Ordinal);
        Assert.True(
            failures.Value == 0
                || (mayHaveNone && failures.Note!.Contains("no finite maximum", StringComparison.Ordinal)),
            failures.Note
        );
        Assert.Equal(0.8, ran["profile", "middle", "coverage"], 4 * Math.Sqrt(0.16 / 120));
    }

    [Theory]
    [InlineData("gengamma(q = 0)", "lognormal")]
    [InlineData("gengamma(q = 1)", "weibull")]
    [InlineData("gengamma(q = -1)", "frechet")]
    [InlineData("pearson3(skew = 0)", "normal")]
    [InlineData("log_pearson3(skew = 0)", "lognormal")]
    [InlineData("glo(xi = 0)", "logistic")]
    [InlineData("gpd(mu = 0, xi = 0)", "exponential")]
    [InlineData("weibull3(threshold = 0)", "weibull")]
    [InlineData("rayleigh", "weibull(shape = 2)")]
    [InlineData("burr12(beta = 1)", "loglogistic")]
    public void Special_cases_are_the_families_that_they_should_be(string general, string special)
    {
        var ran = Fit(
            $"vary m in [{general}, {special}]; model = m; target high = quantile(0.99); target mean = mean()",
            "censoring = type2(20, 17)"
        );
        foreach (
            var (target, measure) in ((string?, string)[])
                [(null, "loglik"), ("high", "estimate"), ("high", "se"), ("mean", "estimate")]
        )
        {
            var both = ran.Rows.FindAll(row => (row.Method, row.Target, row.Measure) == ("mle", target, measure));
            Close.Relatively(both[1].Value!.Value, both[0].Value!.Value, 1e-6, $"{target} {measure}");
        }
    }

    [Fact]
    public void Estimates_in_closed_form_are_found()
    {
        var (n, mean, median) = (Values.Length, Values.Average(), Values[Values.Length / 2]);
        Close.Relatively(Values[0], Fit("model = pareto")["mle", "scale"], 1e-9);
        Close.Relatively(n / Values.Sum(x => Math.Log(x / Values[0])), Fit("model = pareto")["mle", "shape"], 1e-7);
        Close.Relatively(median, Fit("model = laplace")["mle", "mu"], 1e-9);
        Close.Relatively(Values.Average(x => Math.Abs(x - median)), Fit("model = laplace")["mle", "sigma"], 1e-7);
        Close.Relatively(
            n / Values.Sum(x => (1 / x) - (1 / mean)),
            Fit("model = inverse_gaussian")["mle", "lambda"],
            1e-7
        );
        Close.Relatively(Math.Sqrt(Values.Average(x => x * x) / 2), Fit("model = rayleigh")["mle", "sigma"], 1e-9);
    }

    // Hosking and Wallis (1997), appendix.
    [Fact]
    public void L_moments_match_the_published_formulas()
    {
        var n = Values.Length;
        double Weighted(int order) =>
            Values
                .Select(
                    (x, i) => x * Enumerable.Range(0, order).Aggregate(1.0, (share, k) => share * (i - k) / (n - 1 - k))
                )
                .Average();
        var (first, second) = (Weighted(0), (2 * Weighted(1)) - Weighted(0));
        var skew = ((6 * Weighted(2)) - (6 * Weighted(1)) + first) / second;
        double Estimate(string model, string target) => Fit($"model = {model}; estimate lmoments")["lmoments", target];
        Close.Relatively(skew, Estimate("glo", "xi"), 1e-7);
        Close.Relatively(second * Math.Sin(Math.PI * skew) / (Math.PI * skew), Estimate("glo", "sigma"), 1e-7);
        Close.Relatively(((3 * skew) - 1) / (1 + skew), Estimate("gpd", "xi"), 1e-6);
        Close.Relatively(second, Estimate("logistic", "sigma"), 1e-7);
        Close.Relatively(4 * second / 3, Estimate("laplace", "sigma"), 1e-7);
        var shape = 4 / Math.Pow(Estimate("pearson3", "skew"), 2);
        Close.Relatively(
            skew,
            (6 * MathNet.Numerics.SpecialFunctions.BetaRegularized(shape, 2 * shape, 1 / 3.0)) - 3,
            1e-7
        );
        Close.Relatively(Values.Average(Math.Log10), Estimate("log_pearson3", "mu"), 1e-9);
    }

    [Fact]
    public void Tails_pass_smoothly_through_the_normal_case()
    {
        foreach (var z in (double[])[-30, -3, 0.1, 2, 30])
        {
            var normal = new Distribution("normal", 0, 1);
            Close.Relatively(normal.LogCdf(z), new Distribution("pearson3", 0, 1, 0).LogCdf(z), 1e-12);

            // The first term of Edgeworth's series.
            var slope = (new Distribution("pearson3", 0, 1, 1e-7).LogSurvival(z) - normal.LogSurvival(z)) / 1e-7;
            Close.Relatively(((z * z) - 1) / 6 * Math.Exp(normal.LogDensity(z) - normal.LogSurvival(z)), slope, 1e-3);
        }
    }

    [Fact]
    public void A_support_that_excludes_an_observation_is_a_warning()
    {
        const string Fits = "fit f { data = d; model = gpd; estimate lmoments }";
        var ran = Gumbel.Run($"data d {{ values = {Flows} }}\n{Fits}");
        Assert.True(ran["lmoments", "mu"] > Values[0]);
        Assert.Contains(
            "excludes 1 of the observations: 269 lies below its lower end",
            ran.Error,
            StringComparison.Ordinal
        );
        Assert.DoesNotContain("warning", Fit("model = gev; estimate lmoments").Error, StringComparison.Ordinal);
    }

    private static Ran Fit(string items, string scheme = "") =>
        Gumbel.Run($"data d {{ values = {Flows}; {scheme} }}\nfit f {{ data = d; {items} }}");
}
