using GumbelDsl.Estimators.Models;
using MathNet.Numerics;

namespace GumbelDsl.Tests.Statistics;

/// <summary>Distributions and posteriors with a second mode, a gap or a very heavy tail.</summary>
public class SeveralModeTests
{
    private const string TwoNormals = "(p: unit, m) { cdf(x) = (1 - p) * normal_cdf(x) + p * normal_cdf(x - m) }";
    private const string TwoRates =
        "(a: positive) { support = positive; survival(x) = exp(-a * min(x, 1) - 0.01 * max(x - 1, 0)) }";
    private const string Transmuted =
        "(l, r: positive) { support = positive; cdf(x) = (1 + l) * (1 - exp(-r * x)) - l * (1 - exp(-r * x))^2 }";

    public static TheoryData<string, string, double> ClosedForms =>
        new()
        {
            { TwoNormals, "(0.3, 10).mean()", 3 },
            { TwoNormals, "(0.01, 100).mean()", 1 },
            { TwoRates, "(2).mean()", (0.5 * (1 - Math.Exp(-2))) + (100 * Math.Exp(-2)) },
            { Transmuted, "(1, 1).survival(36)", Math.Exp(-72) },
            { Transmuted, "(1, 1).hazard(50)", 2 },
        };

    [Theory]
    [MemberData(nameof(ClosedForms))]
    public void A_typed_model_agrees_with_its_closed_form(string model, string call, double expected)
    {
        var ran = Gumbel.Run($"model own{model}\nown{call}", "--format", "text");
        Close.Relatively(expected, double.Parse(ran.Output, System.Globalization.CultureInfo.InvariantCulture), 1e-9);
    }

    [Fact]
    public void A_mean_that_barely_exists_is_exact_under_a_conjugate_prior_and_never_wrong_on_a_grid()
    {
        var ran = Gumbel.Run(
            """
            data d { values = [5] }
            fit f {
                data = d; model = exponential; target m = mean()
                estimate exact = bayes(gamma(0.01, 0.01))
                estimate grid = bayes(quadrature(gamma(0.01, 0.01)))
            }
            """
        );
        Close.Relatively(5.01 / 0.01, ran["exact", "m"], 1e-10);
        ran.Lacks("grid", "m", "too far out");
    }

    [Fact]
    public void Both_routes_weigh_two_distant_modes()
    {
        double[] x = [-10, -10.1, 10, 10.2];
        var ran = Gumbel.Run(
            """
            model own(m) { cdf(x) = 0.5 + atan((x - m) / 0.1) / pi }
            data d { values = [-10, -10.1, 10, 10.2] }
            fit f {
                data = d; model = own
                estimate grid = bayes(normal(0, 100))
                estimate chain = bayes(mcmc(normal(0, 100)))
            }
            """
        );
        double Density(double m) =>
            x.Aggregate(Math.Exp(-m * m / 2e4), (product, value) => product / (0.01 + Math.Pow(value - m, 2)));
        var points = Generate.LinearSpaced(200_001, -200, 200);
        var mean = points.Sum(m => m * Density(m)) / points.Sum(Density);
        Close.Relatively(mean, ran["grid", "m"], 1e-4);
        Assert.InRange(ran["chain", "m"], mean - 1, mean + 1);
    }

    // The medians are from a dense grid in R.
    [Theory]
    [InlineData("gumbel_max", "flat", 9.8969, 1.4254)]
    [InlineData("gumbel_max", "lognormal(0, 1)", 9.8648, 1.3084)]
    [InlineData("gev(xi = 0.1)", "lognormal(0, 1)", 9.7977, 1.2295)]
    public void A_flat_prior_on_a_location_leaves_a_posterior(string model, string ofScale, double mu, double sigma)
    {
        var ran = Gumbel.Run(
            $$"""
            data d { values = [9.1, 10.4, 8.7, 12.9, 11.2, 9.8, 10.1, 14.6, 9.4, 10.9, 11.8, 8.9] }
            prior q { mu ~ flat; sigma ~ {{ofScale}} }
            fit f { data = d; model = {{model}}; estimate middle = bayes(q, absolute); estimate mean = bayes(q) }
            """
        );
        Assert.Equal(mu, ran["middle", "mu"], 2e-3);
        Assert.Equal(sigma, ran["middle", "sigma"], 2e-3);
        Assert.Equal(mu, ran["mean", "mu"], 0.05);
    }

    [Theory]
    [InlineData("gumbel_max", "values = [9.1, 10.4]", "flat")]
    [InlineData("gumbel_min", "values = [9.1, 10.4]", "flat")]
    [InlineData("gumbel_max", "values = [9.1, 10.4]; failed = [0, 0]", "lognormal(0, 1)")]
    public void But_not_if_the_data_are_too_few(string model, string data, string ofScale) =>
        Gumbel
            .Run(
                $"data d {{ {data} }}\nprior q {{ mu ~ flat; sigma ~ {ofScale} }}\n"
                    + $"fit f {{ data = d; model = {model}; estimate b = bayes(q, absolute) }}"
            )
            .Lacks("b", "mu", "improper");

    [Theory]
    [InlineData("(a)", "exp(-exp(a^3 - 3 * a) * x)", false)]
    [InlineData("(a)", "exp(-x^exp(a^3 - 3 * a))", false)]
    [InlineData("(a, k: positive)", "exp(-exp(a + sin(3 * a)) * x^k)", false)]
    [InlineData("(a)", "exp(-exp(a) * x)", true)]
    [InlineData("(a, k: positive)", "exp(-exp(a) * x^k)", true)]
    [InlineData("(s: positive, k: positive)", "exp(-(x / s)^k)", true)]
    [InlineData("(s: positive, k: positive)", "1 / (1 + (x / s)^(1 / k))", true)]
    public void One_maximum_is_claimed_only_if_no_parameter_turns_back(string parameters, string survival, bool isKnown)
    {
        var own = AwkwardFamily.Define($"model m{parameters} {{ support = positive; survival(x) = {survival} }}", "m");
        Assert.Equal(isKnown, new Model(own.Family).HasOneMaximum(isComplete: false, knowsFailures: true));
    }

    // With a shape near zero the mean grows faster than the posterior fades, as a Weibull's does.
    [Fact]
    public void The_posterior_of_a_mean_without_a_formula_is_judged_at_extreme_parameters()
    {
        var ran = Gumbel.Run(
            """
            model own(a: positive, b: positive) {
                support = positive; survival(x) = (1 + b * x^a / (b + 1)) * exp(-b * x^a)
            }
            prior p { a ~ gamma(3, 2); b ~ gamma(2, 2) }
            data d { values = [0.3, 0.6, 0.8, 1.1, 1.3, 1.7, 2.2] }
            fit f { data = d; model = own; target m = mean(); estimate mle; estimate b = bayes(p) }
            """
        );
        ran.Lacks("b", "m", "diverges");
    }

    [Fact]
    public void Ties_at_a_threshold_leave_no_posterior()
    {
        var ran = Gumbel.Run(
            """
            model own(g: positive) { cdf(x) = if x > g then 1 - exp(-((x - g) / 2)^0.5) else 0 }
            data d { values = [2, 2, 2, 3, 4, 4, 7] }
            fit f { data = d; model = own; estimate b = bayes(uniform(0, 5)) }
            """
        );
        ran.Lacks("b", "g", "without limit");
    }

    [Theory]
    [InlineData("1 / (rate^2 - 1.4 * rate + 0.49)")]
    [InlineData("1 / (1 - cos(rate - 0.3))")]
    public void A_pole_without_a_change_of_sign_has_no_mean(string target)
    {
        var ran = Gumbel.Run(
            $$"""
            data d { values = [1, 2, 4] }
            fit f { data = d; model = exponential; target t = {{target}}; estimate b = bayes(gamma(1, 1)) }
            """
        );
        ran.Lacks("b", "t", "diverges");
    }
}
