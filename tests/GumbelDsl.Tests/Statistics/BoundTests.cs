using GumbelDsl.Estimators.Results;
using MathNet.Numerics.Distributions;

namespace GumbelDsl.Tests.Statistics;

public class BoundTests
{
    private const string Lives = "data d { values = [0.21, 0.38, 0.55, 0.61, 0.74, 0.83, 0.97, 1.2, 1.41, 1.9] }";

    [Theory]
    [InlineData("lower", "upper")]
    [InlineData("upper", "lower")]
    public void A_bound_is_an_end_of_the_interval_with_twice_its_tail(string bound, string open)
    {
        string[] methods =
        [
            "wald",
            "log_wald",
            "profile",
            "boot_p(199)",
            "boot_t(199)",
            "boot_normal(199)",
            "credible(p)",
        ];
        var lines = string.Join('\n', methods.Select((method, i) => $"interval m{i} = {method}"));
        var common = $"data = d; model = weibull; target r = survival(1)\n{lines}";
        var ran = Gumbel.Run(
            $$"""
            {{Lives}}
            prior p { shape ~ gamma(1, 1); scale ~ gamma(1, 1) }
            fit one { level = 0.9; bound = "{{bound}}"; {{common}} }
            fit two { level = 0.8; {{common}} }
            """
        );

        var rows = ran.Rows.FindAll(row => (row.Block, row.Measure) == ("one", bound));
        Assert.Equal(3 * methods.Length, rows.Count);
        foreach (var row in rows)
        {
            Close.Relatively(ran[row.Method, row.Target, bound, "two"], row.Value!.Value, 1e-9, row.Method);
            ran.Lacks(row.Method, row.Target, "one-sided", open, "one");
        }
    }

    [Fact]
    public void An_exact_bound_covers_at_each_level_that_is_varied()
    {
        var ran = Gumbel.Run(
            """
            simulate s {
                vary level in [0.6, 0.95]
                vary bound in ["lower", "upper"]
                truth = exponential(2); censoring = type2(9, 6); replications = 4000
                interval exact = credible(gamma(0, 0)); interval shortest = hpd(gamma(0, 0)); interval aci = wald
            }
            """
        );
        Assert.DoesNotContain("GUM727", ran.Error, StringComparison.Ordinal);
        foreach (var level in (double[])[0.6, 0.95])
        {
            var cell = Invariant($"level={level} bound=lower");
            ran.Estimates(level, "exact", "rate", "coverage", cell: cell);
            ran.Estimates(level, "shortest", "rate", "coverage", cell: Invariant($"level={level} bound=upper"));

            // The estimate over the truth is 6/G, for a gamma G with shape 6.
            var wald = 1 - Gamma.CDF(6, 1, 6 * (1 - (Normal.InvCDF(0, 1, level) / Math.Sqrt(6))));
            ran.Estimates(wald, "aci", "rate", "coverage", cell: cell);
            Assert.True(ran.Row("aci", "rate", "length", cell: cell).Gives(Why.OneSided));
        }
    }

    [Theory]
    [InlineData("exponential", 0.9, "")]
    [InlineData("lognormal(sigma = 0.4)", 0.6, "bound = \"lower\"")]
    [InlineData("gamma(shape = 3)", 0.99, "")]
    public void Without_failures_the_bound_is_that_of_the_success_run(string model, double level, string bound)
    {
        var ran = Gumbel.Run(
            Invariant($"data d {{ values = []; censoring = type1(n = 22, time = 300) }}\n")
                + Invariant($"fit f {{ data = d; model = {model}; level = {level}; target r = survival(300)\n")
                + $"interval lr = profile\n{bound} }}"
        );
        Close.Relatively(Math.Pow(1 - level, 1.0 / 22), ran["lr", "r", "lower"], 1e-6);
        Assert.Contains("one-sided", ran.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("vary k in [1, 2]", true)]
    [InlineData("vary level in [0.8, 0.9]; level = 0.9", true)]
    [InlineData("vary a in [1, 2]", false)]
    [InlineData("vary k in [1, 2]; let t = k; target r = survival(t)", false)]
    public void A_varied_name_that_nothing_uses_is_a_warning(string lines, bool warns)
    {
        var ran = Gumbel.Run(
            $"{Lives}\nlet a = 1\nprior p {{ rate ~ gamma(a, 1) }}\n"
                + $"fit f {{ {lines}; data = d; model = exponential; estimate b = bayes(p) }}"
        );
        Assert.Equal(warns, ran.Succeeded().Error.Contains("GUM727", StringComparison.Ordinal));
    }
}
