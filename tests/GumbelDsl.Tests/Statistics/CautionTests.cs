using System.Text.RegularExpressions;

namespace GumbelDsl.Tests.Statistics;

/// <summary>Methods that are asked for outside their meaning say so, and within it stay quiet.</summary>
public class CautionTests
{
    private const string Lives = "data d { values = [1.1, 1.3, 1.5, 2, 2.2, 3, 4.5, 7]; censoring = type2(12, 8) }";

    [Theory]
    [InlineData("mps", 100, 4, "GUM703")]
    [InlineData("wald(of = mps)", 30, 5, "GUM703")]
    [InlineData("least_squares", 20, 3, "GUM703")]
    [InlineData("least_squares", 60, 1, "GUM702")]
    [InlineData("mps", 60, 1, null)]
    [InlineData("mps", 3, 20, null)]
    [InlineData("least_squares", 3, 20, null)]
    public void Small_levels_are_a_warning_or_a_refusal(string method, int levels, int units, string? code)
    {
        var ran = Gumbel.Run(
            $$"""
            model w(k: positive, s: positive, b) given z = weibull(k, s * exp(b * z))
            data d {
                truth = w(3, 10, -0.4); censoring = complete({{levels * units}})
                given z = repeat((1..{{levels}}) / {{levels}}, {{units}})
            }
            fit f { data = d; model = w; estimate mle; {{(method[0] == 'w' ? "interval" : "estimate")}} {{method}} }
            """
        );
        Assert.Equal(code ?? "", Regex.Match(ran.Error, @"GUM\d+(?=.*level)").Value);
    }

    [Fact]
    public void Groups_whose_units_share_a_condition_have_spacings()
    {
        var ran = Gumbel.Run(
            """
            model alt(a, b) given s = exponential(exp(a + b * s))
            simulate two {
                truth = alt(1, -1); replications = 8; estimate mps
                group low { given s = 1; censoring = complete(20) }
                group high { given s = 2; censoring = complete(20) }
            }
            """
        );
        Assert.Null(ran.Row("mps", "a", "bias").Note);
    }

    [Theory]
    [InlineData("lognormal", "", "mu can be negative")]
    [InlineData("weibull", "target gap = scale - shape", "gap can be negative")]
    [InlineData("weibull", "target gap = quantile(0.9) - quantile(0.1)", null)]
    [InlineData("weibull", "let k = first.mle.shape; target t = k * scale", "fit first as known")]
    public void A_signed_target_on_the_log_scale_and_a_borrowed_estimate_are_warnings(
        string model,
        string line,
        string? words
    )
    {
        var ran = Gumbel.Run(
            $"{Lives}\nfit first {{ data = d; model = weibull }}\n"
                + $"fit f {{ data = d; model = {model}; interval log_wald; {line} }}"
        );
        Assert.Equal(words is not null, ran.Succeeded().Error.Contains(words ?? "warning", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("exponential", "rate")]
    [InlineData("weibull(shape = 1.7)", "scale")]
    public void An_equation_that_is_linear_already_is_not_approximated(string model, string parameter)
    {
        var ran = Gumbel.Run(
            $"{Lives}\nfit f {{ data = d; model = {model}; estimate mle; estimate near = approximate_mle }}"
        );
        Close.Relatively(ran["mle", parameter], ran["near", parameter], 1e-9);
        Close.Relatively(ran["mle", parameter, "se"], ran["near", parameter, "se"], 1e-7);
    }

    [Theory]
    [InlineData("normal(3, 2)", "sigma")]
    [InlineData("weibull(2, 3)", "shape")]
    [InlineData("gumbel_max(3, 2)", "sigma")]
    [InlineData("exponential(2)", "rate")]
    public void Under_double_censoring_the_approximate_mle_nears_the_mle(string truth, string parameter)
    {
        var ran = Gumbel.Run(
            $"data d {{ truth = {truth}; censoring = unseen_first(type2(2000, 1500), 400) }}\n"
                + $"fit f {{ data = d; model = {truth[..truth.IndexOf('(', StringComparison.Ordinal)]}\n"
                + "estimate mle; estimate near = approximate_mle }"
        );
        Assert.Equal(ran["mle", parameter], ran["near", parameter], 0.1 * ran["mle", parameter, "se"]);
        Close.Relatively(ran["mle", parameter, "se"], ran["near", parameter, "se"], 0.03);
    }

    [Fact]
    public void Two_values_fix_no_three_parameters_by_their_spacings() =>
        Gumbel
            .Run("data d { values = [3, 7] }\nfit f { data = d; model = pearson3; estimate mps }")
            .Lacks("mps", "sigma", "fewer distinct failures");

    [Theory]
    [InlineData("1 / (mu^2 - 16 * mu + 64)", false)]
    [InlineData("1 / (mu^2 - 2 * mu * sigma + sigma^2)", false)]
    [InlineData("1 / (exp(mu - 9) - mu + 8)", false)]
    [InlineData("1 / (mu^2 + sigma^2 - 4 * mu - 6 * sigma + 13)^2", false)]
    [InlineData("1 / (mu^2 + sigma^2 - 4 * mu - 6 * sigma + 13)^0.6", true)]
    [InlineData("1 / (mu^2 - 16 * mu + 64.001)", true)]
    [InlineData("1 / (mu^2 - 16 * mu + 64)^0.2", true)]
    public void A_square_that_is_multiplied_out_still_has_its_pole(string target, bool exists)
    {
        var ran = Gumbel.Run(
            $$"""
            data d { values = [4.1, 5.2, 4.8, 5.5, 6.0, 4.4, 5.1, 4.9] }
            prior p { mu ~ normal(0, 10); sigma ~ gamma(2, 1) }
            fit f { data = d; model = normal; target t = {{target}}; estimate b = bayes(mcmc(p, draws = 2000)) }
            """
        );
        Assert.Equal(exists, ran.Row("b", "t").Value is not null);
    }

    [Theory]
    [InlineData("1 / Square(mu)", "squared", true)]
    [InlineData("1 / Square(mu)", "absolute", false)]
    [InlineData("Square(mu) / sigma", "squared", false)]
    [InlineData("1 / exp(Square(mu))", "squared", false)]
    public void A_divisor_whose_zeros_cannot_be_sought_is_a_caveat(string target, string loss, bool warns)
    {
        var ran = Gumbel.Run(
            $$"""
            csharp { double Square(double x) => x * x - 16 * x + 64; }
            data d { values = [4.1, 5.2, 4.8, 5.5, 6.0, 4.4, 5.1, 4.9] }
            prior p { mu ~ normal(0, 10); sigma ~ gamma(2, 1) }
            fit f { data = d; model = normal; target t = {{target}}
                    estimate b = bayes(mcmc(p, draws = 500), {{loss}}) }
            """
        );
        Assert.NotNull(ran.Row("b", "t").Value);
        Assert.Equal(warns, ran.Error.Contains("could not be decided", StringComparison.Ordinal));
        Assert.Equal(warns, ran.Error.Contains("whether t has a posterior expectation", StringComparison.Ordinal));
    }

    [Fact]
    public void A_model_in_CSharp_is_kept_to_distributions_as_its_formula_is()
    {
        const string formula = "a * x + b * x * x / 2";
        Ran Fit(string body) =>
            Gumbel.Run(
                $$"""
                csharp { double F(double x, double a, double b) => {{formula}}; }
                model m(a: positive, b) { support = positive; cumulative_hazard(x) = {{body}} }
                data d { values = [0.1, 0.2, 0.3, 0.5, 0.9, 1.5, 4, 4, 4]; failed = [1, 1, 1, 1, 1, 1, 0, 0, 0] }
                prior p { a ~ gamma(1, 1); b ~ normal(0, 1) }
                fit f { data = d; model = m; estimate mle; estimate post = bayes(mcmc(p, draws = 1000), absolute) }
                """
            );
        var typed = Fit(formula);
        var called = Fit("F(x, a, b)");
        Assert.Contains("distribution", typed.Row("mle", "b").Note, StringComparison.Ordinal);
        Assert.Equal(typed.Row("mle", "b").Note, called.Row("mle", "b").Note);
        Assert.InRange(called["post", "b"], 0, 2 * typed["post", "b"]);
    }

    [Fact]
    public void A_hazard_in_CSharp_is_integrated_though_its_curvature_is_all_rounding()
    {
        var ran = Gumbel.Run(
            """
            csharp { double F(double x, double a, double b) => a + b * x; }
            model called(a: positive) { support = positive; hazard(x) = F(x, a, 0.1) }
            model typed(a: positive) { support = positive; cumulative_hazard(x) = a * x + 0.05 * x^2 }
            data d { values = [1, 2, 3, 2.5, 1.9, 1.5, 4, 4, 4] }
            fit f { data = d; model = called; estimate one = mle }
            fit g { data = d; model = typed; estimate other = mle }
            """
        );
        Close.Relatively(ran["other", "a"], ran["one", "a"], 1e-7);
        Close.Relatively(ran["other", "a", "se"], ran["one", "a", "se"], 1e-5);
    }

    [Theory]
    [InlineData("1 - a / (a + expm1(x^k))")]
    [InlineData("(exp(x^k) - 1) / (a + exp(x^k) - 1)")]
    public void A_power_of_a_ratio_of_exponentials_is_one_where_both_overflow(string cdf)
    {
        var shown = Gumbel.Evaluate(
            $$"""
            model m(a: positive, k: positive) { support = positive; cdf(x) = ({{cdf}})^2.5 }
            [m(2, 1).cdf(1000), round(1e9 * m(2, 1).cdf(log(3)))]
            """
        );
        Assert.Equal($"[1, {Math.Round(1e9 * Math.Pow(0.5, 2.5))}]", shown);
    }
}
