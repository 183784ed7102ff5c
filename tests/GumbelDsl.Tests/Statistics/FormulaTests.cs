using System.Globalization;
using GumbelDsl.Parser.Grammar;

namespace GumbelDsl.Tests.Statistics;

/// <summary>Regression by formula and the methods without a model, beside R's survival package.</summary>
public sealed class FormulaTests
{
    private static readonly string[][] Reference =
    [
        .. File.ReadLines(Folder.Fixture("reference/regression.tsv")).Select(line => line.Split('\t')),
    ];

    public static TheoryData<int> Designs => [.. Enumerable.Range(1, Reference.Length)];

    [Theory]
    [MemberData(nameof(Designs))]
    public void A_random_design_agrees_with_survreg(int design)
    {
        var ran = Gumbel.Run(
            $"{Rows(design)}fit f "
                + $"{{ data = d; model = {Reference[design - 1][1]}\n"
                + "target b = at(t[[1]]).quantile(0.1); estimate mle }"
        );
        Close.Relatively(Expected(design, 2), ran["mle", null, "loglik"], 1e-10);
        var b10 = ran.Rows.Where(row => row.Target?.StartsWith("b(", StringComparison.Ordinal) == true).ToList();
        Close.Relatively(Expected(design, 3), b10[0].Value!.Value, 1e-6);
        Close.Relatively(Expected(design, 4), b10[1].Value!.Value, 1e-6);
    }

    [Theory]
    [MemberData(nameof(Designs))]
    public void Tied_rows_agree_with_survfit_and_survdiff(int design)
    {
        var ran = Gumbel.Run(
            Rows(design)
                + "fit f { data = d; let b = at(line = \"b\"); target s = b.survival(10); target a = "
                + "b.restricted_mean(15)\n"
                + "target q = b.quantile(0.25); estimate km = product_limit; test r = log_rank(by = \"line\") }"
        );
        double[] found =
        [
            ran["r", null, "statistic"],
            ran["km", "s", "estimate"],
            ran["km", "s", "se"],
            ran["km", "a", "estimate"],
            ran["km", "a", "se"],
            ran["km", "q", "estimate"],
        ];
        Assert.All(found.Index(), own => Close.Relatively(Expected(design, 5 + own.Index), own.Item, 1e-10));
    }

    [Fact]
    public void A_spline_without_inner_knots_is_the_family_that_it_extends()
    {
        var ran = Gumbel.Run(
            Rows(1)
                + "compare c { data = d; resamples = 0; target m = at(age = 40).restricted_mean(30)\n"
                + "let a = royston_parmar(0, gamma0 ~ age); let b = weibull(scale ~ age)\n"
                + "let c = royston_parmar(0, on = \"normal\"); models = [a, b, c, lognormal] }"
        );
        Close.Relatively(ran["b", "m", "se"], ran["a", "m", "se"], 1e-6);
        Close.Relatively(ran["lognormal", null, "loglik"], ran["c", null, "loglik"], 1e-10);
    }

    [Fact]
    public void Many_levels_give_each_its_own_closed_form()
    {
        var ran = Gumbel.Run(
            "data d { values = 1..140; given g = repeat(1..70, 2) }\n"
                + "fit f { data = d; model = exponential(rate ~ factor(g)); estimate mle }"
        );
        Close.Relatively(72.0 / 210, ran["mle", "rate_g_70", "ratio"], 1e-8);
        Close.Relatively(0.5, ran["mle", "rate_g_2:rate_g_70", "covariance"], 1e-6);
    }

    [Fact]
    public void Only_a_term_that_repeats_earlier_ones_is_null()
    {
        var ran = Gumbel.Run(
            Rows(2)
                + "fit f { data = d; model = weibull(scale ~ I(age + 2000) + load + I(12 * age - load) + "
                + "I(age^2)); estimate mle }"
        );
        ran.Lacks("mle", "scale_I_12_age_load", "repeats earlier");
        Assert.True(ran["mle", "scale_I_age_2", "se"] > 0);
    }

    [Fact]
    public void One_line_of_a_prior_covers_a_formula()
    {
        var ran = Gumbel.Run(
            Rows(3)
                + "prior whole { rate ~ normal(0, 3) }\nprior each { rate_intercept ~ normal(0, 3); "
                + "rate_site ~ normal(0, 3) }\n"
                + "fit f { data = d; model = exponential(rate ~ site); estimate A = bayes(whole); "
                + "estimate B = bayes(each) }"
        );
        Assert.Equal(ran["B", "rate_site", "estimate"], ran["A", "rate_site", "estimate"]);
    }

    [Theory]
    [InlineData("model = weibull(scale ~ agee)", "did you mean 'age'")]
    [InlineData("model = weibull(scale ~ age^2)", "I(age^2)")]
    [InlineData("model = weibull(scale ~ log(site - 1))", "where site = 1")]
    [InlineData("model = weibull(scale ~ factor(age):factor(load))", "too many parameters")]
    [InlineData("model = weibull(scale ~ factor(site)); target m = at(site = 3).mean()", "no unit has site = 3")]
    [InlineData("estimate product_limit; estimate mle", "needs a model")]
    public void A_formula_that_cannot_work_says_why(string lines, string message) =>
        Assert.Contains(message, Gumbel.Run($"{Rows(1)}fit f {{ data = d; {lines} }}").Error, StringComparison.Ordinal);

    private static double Expected(int design, int column) =>
        double.Parse(Reference[design - 1][column], CultureInfo.InvariantCulture);

    private static string Rows(int design) =>
        $"let all = read({Lexer.Quote(Folder.Fixture("reference/regression-rows.csv"))})\n"
        + Invariant($"let t = all[all.design == {design}]\n")
        + "data d { values = t.hours; failed = t.failed; conditions = t }\n";
}
