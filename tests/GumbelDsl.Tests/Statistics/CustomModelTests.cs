namespace GumbelDsl.Tests.Statistics;

public class CustomModelTests
{
    private const string Everything = """
        prior p { shape ~ gamma(2, 1); scale ~ gamma(2, 0.01) }
        data d { lower = [-inf, 20, 35, 60, 88, 130, 150, 71]; upper = [15, 20, 50, 60, 88, inf, 150, 71] }
        data whole { values = [12, 20, 35, 60, 88, 130, 150] }
        fit f { data = d; model = M; target q = quantile(0.1); target h = hazard(100)
          estimate mle; estimate mps; estimate bayes(p, absolute); estimate bayes(lindley(p)); interval profile; interval wald; interval boot_t(50) }
        fit e { data = d; model = M; target m = mean(); estimate mle; estimate bayes(lindley(p)); interval profile; interval wald; interval boot_t(50) }
        fit g { data = whole; model = M; estimate moments; estimate lmoments; interval boot_p(50) }
        simulate s { truth = M(2, 50); censoring = adaptive(20, [5, 0, 0, 3, 0, 0, 0, 4], 40); replications = 200; estimate mle; estimate mps; interval profile }
        compare c { data = whole; models = [M]; resamples = 50 }
        """;

    [Theory]
    [InlineData("cdf(x) = 1 - exp(-(x / scale)^shape)", 1e-6)]
    [InlineData("survival(x) = exp(-(x / scale)^shape)", 1e-6)]
    [InlineData("let z(x) = (x / scale)^(shape / 2); cdf(x) = 1 - exp(-z(x)^2 / 2 - z(x) * z(x) / 2)", 1e-6)]
    [InlineData("cdf(x) = if x > 0 then gamma_p(1, (x / scale)^shape) else 0", 1e-6)]
    [InlineData(
        "survival(x) = exp(-(x / scale)^shape); pdf(x) = shape / x * (x / scale)^shape * survival(x); quantile(p) = scale * (-log(1 - p))^(1 / shape); start = [1, 9]",
        1e-6
    )]
    [Trait("Speed", "Slow")]
    public void Weibull_typed_as_a_formula_gives_the_built_in_numbers(string formulas, double tolerance)
    {
        var builtIn = Gumbel.Run("let M = weibull\n" + Everything).Succeeded().Rows;
        var typed = Gumbel
            .Run($"model M(shape: positive, scale: positive) {{ support = positive; {formulas} }}\n{Everything}")
            .Succeeded()
            .Rows;
        Assert.Equal(builtIn.Count, typed.Count);
        Assert.All(builtIn.Zip(typed).Where(pair => pair.First.Measure is not ("numerical_error" or "proved")), pair =>
            Assert.True(
                pair.First.Value == pair.Second.Value
                    || Math.Abs(pair.First.Value!.Value - (pair.Second.Value ?? double.NaN))
                        <= tolerance * Math.Max(1e-3, Math.Abs(pair.First.Value.Value)),
                $"{pair}"
            )
        );
    }

    [Theory]
    [InlineData("1 - exp(-(x / s)^k)", "weibull(3, 2)")]
    [InlineData("1 / (1 + (x / s)^-k)", "loglogistic(3, 2)")]
    [InlineData("x^k / (s^k + x^k)", "loglogistic(3, 2)")]
    [InlineData("(1 + x^-k)^-s", "burr3(3, 2)")]
    [InlineData("(1 - (1 + x)^-k)^s", "inverted_kumaraswamy(3, 2)")]
    [InlineData("1 - exp(1 - (1 + s * x)^k)", "nadarajah_haghighi(3, 2)")]
    [InlineData("normal_cdf((log(x) - k) / s)", "lognormal(3, 2)")]
    public void Formulas_keep_their_precision_in_the_tails(string cdf, string builtIn) =>
        Assert.Equal(
            "true",
            Gumbel.Evaluate(
                $$"""
                model m(k: positive, s: positive) { support = positive; cdf(x) = {{cdf}} }
                let a = m(3, 2); let b = {{builtIn}}
                let low = b.quantile(1e-40); let high = b.return_level(1e40)
                max(abs([a.cdf(low) / b.cdf(low), a.survival(high) / b.survival(high), a.pdf(low) / b.pdf(low), a.hazard(high) / b.hazard(high), a.return_level(1e40) / high] - 1)) < 1e-9
                """
            )
        );

    [Theory]
    [InlineData("a: positive, b: positive", "unit", "1 - (1 - x^a)^b", "2, 5")]
    [InlineData("m: real, s: positive", "real", "1 / (1 + exp(-(x - m) / s))", "100000, 3")]
    [InlineData("m: real, s: positive", "real", "0.5 + atan((x - m) / s) / pi", "-40, 0.01")]
    [InlineData("t: positive", "positive", "1 - (1 + t * x / (1 + t)) * exp(-t * x)", "0.001")]
    [InlineData("k: positive, lam: positive", "positive", "1 - exp(lam * (1 - exp(x^k)))", "0.2, 0.01")]
    [InlineData("a: positive, b: positive", "positive", "1 - exp(-a / b * (exp(b * x) - 1))", "0.0002, 0.08")]
    [InlineData("k: positive, s: positive, p: positive", "positive", "(1 - exp(-(x / s)^k))^p", "2, 5000, 0.6")]
    [InlineData(
        "k: positive, s: positive, g: real",
        "real",
        "if x > g then 1 - exp(-((x - g) / s)^k) else 0",
        "3, 10, 50"
    )]
    [InlineData(
        "w: unit, a: positive, s: positive, b: positive, t: positive",
        "positive",
        "1 - w * exp(-(x / s)^a) - (1 - w) * exp(-(x / t)^b)",
        "0.3, 1.5, 10, 5, 100"
    )]
    public void Starting_values_are_found_for_one_to_five_parameters(
        string parameters,
        string support,
        string cdf,
        string truth
    )
    {
        // Data at a distribution's own quantiles are fitted by nearly that distribution.
        var ran = Gumbel.Run(
            $$"""
            model own({{parameters}}) { support = {{support}}; cdf(x) = {{cdf}} }
            let truth = own({{truth}})
            data d { values = truth.quantile((1..400) / 400 - 1 / 800) }
            fit f { data = d; model = own; target low = cdf(truth.quantile(0.1)); target high = cdf(truth.quantile(0.8)); estimate mle; estimate mps }
            """
        );
        Assert.All(["mle", "mps"], method => Assert.Equal(0.1, ran[method, "low"], 0.004));
        Assert.All(["mle", "mps"], method => Assert.Equal(0.8, ran[method, "high"], 0.004));
    }

    [Fact]
    public void Parameters_that_the_data_cannot_tell_apart_give_no_estimate() =>
        Gumbel
            .Run(
                """
                model twin(a: positive, b: positive) { support = positive; survival(x) = exp(-a * b * x) }
                data d { values = [1, 2, 5] }
                fit f { data = d; model = twin }
                """
            )
            .Lacks("mle", "a", "no finite maximum");
}
