using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Tests.Statistics;

public class TailTests
{
    [Theory]
    [InlineData("tanh(x / s)", 1e-20)]
    [InlineData("(2 * atan(x / s) / pi)", 1e-20)]
    [InlineData("normal_cdf(log(x / s))", 1e-6)]
    [InlineData("erf(x / s)", 1e-20)]
    public void A_small_power_keeps_its_tails_complementary_where_the_base_is_below_rounding(string cdf, double x)
    {
        var total = Gumbel.Evaluate(
            $$"""
            model m(s: positive, a: positive) { support = positive; cdf(x) = {{cdf}}^a }
            let d = m(1, 0.01)
            [d.cdf({{Invariant($"{x}")}}) > 0.1, abs(d.cdf({{Invariant($"{x}")}}) + d.survival({{Invariant(
                $"{x}"
            )}}) - 1) < 1e-14]
            """
        );
        Assert.Equal("[true, true]", total);
    }

    // Against the integral of the density's own derivatives. The last two take the expansions for large shapes.
    [Theory]
    [InlineData(0.3, 2.5, 1.7, 1e-9)]
    [InlineData(0.85, 3, 4, 1e-9)]
    [InlineData(0.02, 1.5, 60, 1e-9)]
    [InlineData(0.402, 6000, 9000, 1e-3)]
    [InlineData(3e-6, 2, 1e6, 1e-3)]
    public void The_incomplete_beta_has_its_derivatives_in_the_shapes(double x, double a, double b, double tolerance)
    {
        var t = Formula.Variable("t", Bounds.Unit);
        Formula[] shapes = [Formula.Variable("a", Bounds.Positive), Formula.Variable("b", Bounds.Positive)];
        var density = Formula.Exp(
            ((shapes[0] - 1) * Formula.Log(t))
                + ((shapes[1] - 1) * Formula.Log1p(-t))
                - Special.LogBeta(shapes[0], shapes[1])
        );
        var exact = Special.BetaCdf(x, shapes[0], shapes[1]).WithDerivatives(shapes, 3);
        foreach (var (own, integrand) in exact.Zip(density.WithDerivatives(shapes, 3)))
        {
            var program = new ScalarProgram([t, .. shapes], integrand);
            var from = a > 100 ? x - 0.05 : 0;
            var expected = MathNet.Numerics.Integration.GaussLegendreRule.Integrate(
                u => 6 * (x - from) * Math.Pow(u, 5) * program.Value(from + ((x - from) * Math.Pow(u, 6)), a, b),
                0,
                1,
                256
            );
            Close.Relatively(expected, new ScalarProgram(shapes, own).Value(a, b), tolerance);
        }
    }

    // The hazard at zero is the CDF's slope there, and far out that of the slowest exponential.
    [Theory]
    [InlineData("w * (1 - exp(-a * x)) + (1 - w) * (1 - exp(-2 * a * x))", 1.7, 1)]
    [InlineData("1 - w * exp(-a * x) - (1 - w) * exp(-2 * a * x)", 1.7, 1)]
    [InlineData("(1 + w) * (1 - exp(-a * x)) - w * (1 - exp(-a * x))^2", 1.3, 1)]
    [InlineData("(1 - exp(-a * x)) / (1 - (1 - w) * exp(-a * x))", 1 / 0.3, 1)]
    [InlineData("(w^(1 - exp(-a * x)) - 1) / (w - 1)", 1.7199611490370515, 1)]
    [InlineData("sin(pi / 2 * (1 - exp(-a * w * x)))", 0.15 * Math.PI, 0.6)]
    [InlineData("if x > 0 then w * tanh(a * x) + (1 - w) * (1 - exp(-3 * a * x)) else 0", 2.4, 2)]
    public void A_cdf_written_as_a_sum_keeps_both_tails(string cdf, double first, double last)
    {
        var model = $"model m(w: unit, a: positive) {{ support = positive; cdf(x) = {cdf} }}\nlet d = m(0.3, 1)\n";
        Close.Relatively(first, Number(model + "d.hazard(0)"), 1e-12);
        Close.Relatively(first, Number(model + "d.cdf(1e-30) / 1e-30"), 1e-12);
        Close.Relatively(last, Number(model + "d.hazard(200)"), 1e-11);
    }

    [Theory]
    [InlineData("0.5 + atan(x - m) / pi", "1e20", "1e-20 / pi")]
    [InlineData("(1 + erf((x - m) / sqrt(2))) / 2", "30", "normal_cdf(-30)")]
    public void A_symmetric_cdf_keeps_both_tails(string cdf, string far, string tail)
    {
        var model = $"model own(m) {{ cdf(x) = {cdf} }}\n";
        Close.Relatively(1, Number($"{model}own(0).survival({far}) / ({tail})"), 1e-12);
        Close.Relatively(1, Number($"{model}own(0).cdf(-{far}) / ({tail})"), 1e-12);
    }

    [Theory]
    [InlineData("exponential(2).hazard(0)", 2)]
    [InlineData("weibull(1, 2).pdf(0)", 0.5)]
    [InlineData("weibull(1.01, 2).pdf(0)", 0)]
    [InlineData("weibull(0.99, 2).hazard(0)", double.PositiveInfinity)]
    [InlineData("gamma(1, 3).pdf(0)", 3)]
    [InlineData("burr3(2, 0.5).pdf(0)", 1)]
    [InlineData("lognormal(0, 1).pdf(0)", 0)]
    [InlineData("frechet(1, 1).pdf(0)", 0)]
    [InlineData("beta(2, 1).pdf(1)", 2)]
    [InlineData("uniform(1, 3).pdf(3)", 0.5)]
    [InlineData("nadarajah_haghighi(2, 3).hazard(0)", 6)]
    [InlineData("exponential(2).pdf(-1)", 0)]
    public void A_density_at_the_end_of_its_support_is_its_limit(string expression, double limit) =>
        Close.Relatively(limit, Number(expression), 1e-12);

    [Theory]
    [InlineData(1.5, 2)]
    [InlineData(1.02, 50)]
    [InlineData(1.0001, 10000)]
    [InlineData(1, double.PositiveInfinity)]
    [InlineData(0.98, double.PositiveInfinity)]
    public void A_heavy_tails_mean_is_infinite_only_where_it_diverges(double shape, double mean) =>
        Close.Relatively(
            mean,
            Number(
                Invariant($"model m(a: positive) {{ support = positive; survival(x) = (1 + x)^-a }}\nm({shape}).mean()")
            ),
            1e-8
        );

    [Fact]
    public void A_quantile_without_a_formula_is_found_from_far_away() =>
        Assert.InRange(
            Number(
                """
                model late(m, s: positive) { survival(x) = if x > m then exp((m - x) / s) else 1 }
                let miss(s) = abs(late(3, s).quantile(0.5) - 3 - s * log(2))
                let worst(i) = if i == 0 then 0 else max(miss(i / 100), worst(i - 1))
                worst(300)
                """
            ),
            0,
            1e-12
        );

    [Fact]
    public void Two_infinite_tails_leave_no_mean() =>
        Assert.Contains(
            "has no mean",
            Gumbel.Run("model c(m) { cdf(x) = 0.5 + atan(x - m) / pi }\nc(0).mean()").Error,
            StringComparison.Ordinal
        );

    // From R's pgamma and pbeta.
    [Theory]
    [InlineData("gamma_p(2e5, 200300)", 0.748963161705179, 1e-13)]
    [InlineData("gamma_q(1e12, 1e12 + 5e6)", 2.86663465837260e-07, 1e-12)]
    [InlineData("gamma_p(1.5e5, 1.4e5)", 4.46336117512533e-154, 1e-11)]
    [InlineData("beta_inc(0.251, 1e5, 3e5)", 0.927842137302619, 1e-9)]
    [InlineData("beta_inc(0.25, 1e8, 3e8)", 0.500007677647769, 1e-11)]
    public void Incomplete_functions_hold_at_large_shapes(string expression, double expected, double tolerance) =>
        Close.Relatively(expected, Number(expression), tolerance);

    [Fact]
    public void At_a_large_shape_each_derivative_is_the_slope_of_the_one_before()
    {
        static double At(double shape, int order) => GammaMath.LogIncomplete(shape, 100_500, upper: true, order);
        for (var order = 1; order <= 3; order++)
        {
            Close.Relatively((At(1e5 + 0.25, order - 1) - At(1e5 - 0.25, order - 1)) / 0.5, At(1e5, order), 1e-6);
        }
    }

    [Theory]
    [InlineData("gamma", "shape", 1)]
    [InlineData("beta", "a", 100)]
    public void Moments_are_matched_on_tight_data(string model, string parameter, double unit)
    {
        double[] x =
        [
            .. ((double[])[25.401, 25.398, 25.403, 25.399, 25.4, 25.402, 25.397, 25.404]).Select(value => value / unit),
        ];
        var mean = x.Average();
        var variance = x.Average(value => (value - mean) * (value - mean));
        var expected = model == "gamma" ? mean * mean / variance : mean * ((mean * (1 - mean) / variance) - 1);
        var ran = Gumbel.Run(
            $"data d {{ values = [{string.Join(", ", x)}] }}\nfit f {{ data = d; model = {model}; estimate moments }}"
        );
        Close.Relatively(expected, ran["moments", parameter], 1e-6);
    }

    private static double Number(string statements) =>
        double.Parse(Gumbel.Evaluate(statements).Replace("inf", "Infinity", StringComparison.Ordinal), null);
}
