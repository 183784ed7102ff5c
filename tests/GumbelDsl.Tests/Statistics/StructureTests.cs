using System.Globalization;

namespace GumbelDsl.Tests.Statistics;

/// <summary>
/// Distributions made from others, marks on rows, and integrals, against closed forms and against each other.
/// </summary>
public class StructureTests
{
    private const string Values = "values = [0.41, 0.58, 0.66, 0.83, 0.97, 1.12, 1.39, 1.71, 2.05, 2.84]";
    private const string Steps = "stepped([exponential(1), exponential(2), exponential(4)], times = [1, 1.5])";
    private const string Definitions = """
        let hinge(x) = max(x - 1, 0)
        model bell(m, s: positive) { pdf(x) = exp(-((x - m) / s)^2 / 2) / s / sqrt(2 * pi) }
        model late(g, r: positive) { pdf(x) = if x > g then r * exp(-r * (x - g)) else 0 }
        model rates(a: positive, b: positive) { support = positive; hazard(x) = if x < 2 then a else b }
        model sum(a: positive, k: positive, c) { support = positive; hazard(x) = a + 2 * k * x^(k - 1) + exp(c * x) / 3 }
        model hump(k: positive) { support = positive; hazard(x) = k * x^(k - 1) / (1 + x^k) }
        model tukey(l) { quantile(p) = (p^l - (1 - p)^l) / l }
        """;

    [Fact]
    [Trait("Speed", "Slow")]
    public void Functions_of_distributions_agree_with_closed_forms()
    {
        (string Ours, string Exact)[] pairs =
        [
            ("weibull(2, 3).variance()", "9 * (1 - pi / 4)"),
            ("weibull(2, 3).skewness()", "2 * sqrt(pi) * (pi - 3) / (4 - pi)^1.5"),
            ("exponential(2).kurtosis()", "6"),
            ("gamma(3, 2).moment(-1)", "1"),
            ("loglogistic(2.1, 1).moment(2)", "2 * pi / 2.1 / sin(2 * pi / 2.1)"),
            ("normal(5, 2).shannon()", "log(8 * pi * exp(1)) / 2"),
            ("exponential(3).renyi(2)", "-log(1.5)"),
            ("exponential(2).residual_life(400)", "0.5"),
            ("exponential(2).reversed_hazard(1)", "2 / expm1(2)"),
            ("exponential(1).expect(hinge)", "exp(-1)"),
            ("exponential(1).return_level(50, rate = 4)", "log(200)"),
            ("exceeds(normal(1, 1), normal(0, 2))", "normal_cdf(1 / sqrt(5))"),
            ("exceeds(gamma(2, 1), gamma(2, 1), s = 2, k = 4)", "3 / 5"),
            ("exceeds(shifted(exponential(1), 1), exponential(2))", "1 - exp(-2) / 3"),
            ($"{Steps}.survival(2)", "exp(-4)"),
            ($"{Steps}.quantile(1 - exp(-3))", "1.75"),
            ($"{Steps}.mean()", "(1 - exp(-1)) * (1 + exp(-1) / 2) + exp(-2) / 4"),
            ("truncated(normal(0, 1), lower = 0).mean()", "sqrt(2 / pi)"),
            ("truncated(exponential(1), lower = 800).quantile(0.5)", "800 + log(2)"),
            ("truncated(exponential(1), 1, 2).mean()", "(2 - 3 * exp(-1)) / (1 - exp(-1))"),
            ("mixture([normal(0, 1), normal(10, 2)], [0.3, 0.7]).variance()", "0.3 + 2.8 + 21"),
            ("defective(exponential(1), 0.3).quantile(0.15)", "log(2)"),
            ("competing([exponential(1), exponential(3)]).incidence(1, 0.1)", "-expm1(-0.4) / 4"),
            ("competing([weibull(2, 1), weibull(2, 1)]).quantile(0.5)", "sqrt(log(2) / 2)"),
            ("competing([defective(exponential(1), 0.5), exponential(3)]).incidence(1, inf)", "1 / 8"),
            ("bell(1000, 0.01).cdf(999.9)", "normal(1000, 0.01).cdf(999.9)"),
            ("bell(0, 1e6).survival(3e6)", "normal_cdf(-3)"),
            ("late(2, 1).cdf(3)", "1 - exp(-1)"),
            ("rates(1, 2).cumulative_hazard(3)", "4"),
            ("sum(1, 0.5, -2).cumulative_hazard(4)", "8 + (1 - exp(-8)) / 6"),
            ("hump(0.3).cumulative_hazard(1e9)", "log1p(1e9^0.3)"),
            ("tukey(1).cdf(0.5)", "0.75"),
        ];
        var lines = Gumbel
            .Evaluate($"{Definitions}\n{string.Join('\n', pairs.Select(pair => $"{pair.Ours} / ({pair.Exact})"))}")
            .Split('\n');
        Assert.Equal(pairs.Length, lines.Length);
        Assert.All(pairs.Zip(lines), own =>
            Close.Relatively(1, double.Parse(own.Second, CultureInfo.InvariantCulture), 1e-9, own.First.Ours)
        );
    }

    [Theory]
    [InlineData("frechet(1.5, 1).variance()")]
    [InlineData("loglogistic(2, 1).moment(2)")]
    [InlineData("exponential(1).moment(-1)")]
    [InlineData("defective(exponential(1), 0.3).mean()")]
    [InlineData("defective(exponential(1), 0.3).quantile(0.5)")]
    public void What_diverges_is_infinite(string expression) => Assert.Equal("inf", Gumbel.Evaluate(expression));

    [Fact]
    public void Known_causes_give_each_cause_the_fit_that_counts_the_others_as_censored()
    {
        const string Methods = "estimate mle; estimate mps; interval profile";
        var ran = Gumbel.Run(
            $$"""
            let c = [1, 2, 0, 1, 1, 0, 2, 1, 2, 2]
            model modes(shape: positive, scale: positive, r: positive) = competing([weibull(shape, scale), exponential(r)])
            data both { {{Values}}; cause = c }
            data first { {{Values}}; failed = c == 1 }
            fit joint { data = both; model = modes; {{Methods}} }
            fit alone { data = first; model = weibull; {{Methods}} }
            """
        );
        AssertSameFits(
            ran,
            "joint",
            "alone",
            ("mle", "estimate"),
            ("mle", "se"),
            ("mps", "estimate"),
            ("profile", "lower")
        );
    }

    [Fact]
    public void Causes_found_at_an_inspection_give_the_multinomial_estimate()
    {
        var ran = Gumbel.Run(
            """
            model shocks(a: positive, b: positive) = competing([exponential(a), exponential(b)])
            data d { lower = [0, 0, 0, 2]; upper = [2, 2, 2, inf]; count = [3, 6, 1, 10]; cause = [1, 2, 0, 0] }
            fit f { data = d; model = shocks; estimate mle }
            """
        );
        Close.Relatively(Math.Log(2) / 6, ran["mle", "a"], 1e-8);
        Close.Relatively(Math.Log(2) / 3, ran["mle", "b"], 1e-8);
    }

    [Theory]
    [InlineData("entry = 0.3", "truncated(weibull(shape, scale), lower = 0.3)", "")]
    [InlineData("entry = 0.1; cutoff = 9", "truncated(weibull(shape, scale), 0.1, 9)", "")]
    [InlineData(
        "cutoff = 6; failed = (1..10) != 4",
        "truncated(weibull(shape, scale), upper = 6)",
        "failed = (1..10) != 4"
    )]
    [InlineData("weight = 1", "weibull(shape, scale)", "")]
    public void Marks_on_rows_agree_with_the_same_thing_in_the_model(string marks, string law, string plain)
    {
        const string Methods =
            "estimate mle; estimate mps; estimate b = bayes(p); estimate l = bayes(lindley(p)); interval profile";
        var ran = Gumbel.Run(
            $$"""
            model m(shape: positive, scale: positive) = {{law}}
            prior p { shape ~ gamma(4, 2); scale ~ gamma(4, 3) }
            data marked { {{Values}}; {{marks}} }
            data bare { {{Values}}; {{plain}} }
            fit rows { data = marked; model = weibull; {{Methods}} }
            fit own { data = bare; model = m; {{Methods}} }
            """
        );
        AssertSameFits(
            ran,
            "rows",
            "own",
            ("mle", "se"),
            ("mps", "estimate"),
            ("b", "estimate"),
            ("l", "estimate"),
            ("profile", "lower")
        );
    }

    [Fact]
    public void Late_entry_and_weights_keep_the_exponential_conjugate()
    {
        var ran = Gumbel.Run(
            """
            data d { values = [2, 3, 7]; failed = [1, 0, 1]; entry = [1, 0, 4]; weight = [0.5, 2, 1] }
            fit f { data = d; model = exponential; target due = expected_failures(1); estimate mle; estimate b = bayes(conjugate(gamma(2, 1))) }
            """
        );
        Close.Relatively(1.5 / 9.5, ran["mle", "rate"], 1e-9);
        Close.Relatively(2 * (1 - Math.Exp(-1.5 / 9.5)), ran["mle", "due"], 1e-9);
        Close.Relatively(3.5 / 10.5, ran["b", "rate"], 1e-12);
    }

    [Fact]
    public void Spacings_are_taken_within_each_sample()
    {
        var ran = Gumbel.Run(
            $$"""
            model m(shape: positive, scale: positive, r: positive) given g = if g == 1 then weibull(shape, scale) else exponential(r)
            data x { {{Values}}; censoring = type2(14, 10); given g = 1 }
            data y { values = [0.5, 0.9, 1.3]; given g = 2 }
            fit joint { data = [x, y]; model = m; estimate mps }
            fit alone { data = x; model = weibull; estimate mps }
            """
        );
        AssertSameFits(ran, "joint", "alone", ("mps", "estimate"));
    }

    [Theory]
    [InlineData(
        "(w: unit, a: positive, b: positive) = mixture([weibull(3, a), weibull(3, b)], [w, 1 - w])",
        "0.3, 1, 4"
    )]
    [InlineData("(k: positive, a: positive, b: positive) = stepped([gamma(k, a), gamma(k, b)], [1])", "2, 1, 3")]
    [InlineData("(p: unit, k: positive, a: positive) = defective(weibull(k, a), p)", "0.4, 2, 1")]
    [InlineData("(k: positive, a: positive, r: positive) = competing([weibull(k, a), exponential(r)])", "4, 2, 0.3")]
    [InlineData("(m, s: positive) = truncated(normal(m, s), 0, 4)", "1.5, 1")]
    [Trait("Speed", "Slow")]
    public void Large_samples_give_back_the_truth_with_honest_errors(string model, string truth)
    {
        var ran = Gumbel.Run(
            $$"""
            model own{{model}}
            simulate s { truth = own({{truth}}); censoring = type1(500, 6); replications = 400; interval wald }
            """
        );
        var targets = ran.Rows.Where(row => row.Measure == "coverage").Select(row => row.Target).ToList();
        Assert.NotEmpty(targets);
        Assert.All(targets, target => ran.Estimates(0.95, "wald", target, "coverage"));
    }

    private static void AssertSameFits(
        Ran ran,
        string first,
        string second,
        params (string Method, string Measure)[] results
    )
    {
        foreach (var (method, measure) in results)
        {
            Assert.All(["shape", "scale"], target =>
                Close.Relatively(
                    ran[method, target, measure, second],
                    ran[method, target, measure, first],
                    1e-6,
                    $"{method} {measure}"
                )
            );
        }
    }
}
