using CsCheck;
using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Distributions.BuiltIn;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Tests.Statistics;

/// <summary>The quick ways through a simulation must give what the careful one does.</summary>
public class LaneFitTests
{
    private static readonly string[] OneMaximum =
    [
        "weibull(1.5, 1)",
        "gumbel_min(1, 0.5)",
        "gumbel_max(1, 0.5)",
        "gumbel2(1.5, 0.75)",
        "lognormal(0, 0.7)",
        "logistic(1, 0.3)",
        "exponential(1)",
        "weibull(1.5, 1); model = weibull(scale = 1)",
        "normal(1, 0.4); model = normal(sigma = 0.4)",
    ];

    private static readonly Gen<string> Schemes = Gen.Select(
        Gen.Int[0, 7],
        Gen.Int[4, 20],
        Gen.Double[0.5, 2],
        (kind, m, time) =>
            kind switch
            {
                0 => $"complete({2 * m})",
                1 => $"type2({2 * m}, {m})",
                2 => $"type1({m}, {time})",
                3 => $"hybrid1({2 * m}, {m}, {time})",
                4 => $"hybrid2({2 * m}, {m}, {time})",
                5 => $"progressive({2 * m}, repeat(1, {m}))",
                6 => $"adaptive({3 * m}, repeat(2, {m}), time = {time / 3})",
                _ => $"type2({2 * m}, {m}, side = left)",
            }
    );

    [Fact]
    public void Eight_at_a_time_gives_what_one_at_a_time_does() =>
        Gen.Select(Seeded.AnyOf(OneMaximum), Schemes)
            .Always(50, tried =>
            {
                var lanes = Simulate(tried, 203, "interval wald; interval log_wald");

                // Any other method has the samples drawn one by one.
                var drawnAlone = Simulate(tried, 203, "interval wald; interval log_wald; estimate mps");
                drawnAlone.Rows.RemoveAll(row => row.Method == "mps" || row.IsVerdict);
                Assert.Equal(lanes.Rows, drawnAlone.Rows);
                lanes.AgreesWith(ReferenceMode.During(() => Simulate(tried, 203, "interval wald; interval log_wald")));
            });

    [Fact]
    public void Resamples_in_lanes_give_the_intervals_of_those_fitted_alone() =>
        Gen.Select(Seeded.AnyOf(OneMaximum), Schemes)
            .Always(25, tried =>
            {
                const string Intervals = "interval boot_p(resamples = 99); interval boot_t(resamples = 99)";
                Simulate(tried, 3, Intervals)
                    .AgreesWith(ReferenceMode.During(() => Simulate(tried, 3, Intervals)), 1e-3);
            });

    [Fact]
    public void Known_causes_are_fitted_in_lanes_as_a_search_fits_them()
    {
        // Typed, the second cause is not known to have one maximum.
        static Ran Competing(string second) =>
            Gumbel
                .Run(
                    "model typed(k: positive, s: positive) { support = positive; survival(x) = exp(-(x / s)^k) }\n"
                        + "model m(a: positive, b: positive, k: positive, s: positive) = "
                        + $"competing([weibull(a, b), {second}(k, s)])\n"
                        + "simulate s { truth = m(1.5, 2, 3, 2.2); censoring = type2(20, 12); replications = 400 }"
                )
                .Succeeded();
        var (lanes, searched) = (Competing("weibull"), Competing("typed"));
        Assert.InRange(lanes["mle", "k", "failures"], 1, 100);
        lanes.AgreesWith(searched);
    }

    [Theory]
    [InlineData("gamma", new[] { 0.3, 2 })]
    [InlineData("gamma", new[] { 400, 2.0 })]
    [InlineData("inverse_gaussian", new[] { 2, 3.0 })]
    [InlineData("pearson3", new[] { 1e4, 20, -0.7 })]
    [InlineData("beta", new[] { 2, 3.5 })]
    public void A_table_of_quantiles_has_all_but_the_last_digits(string name, double[] parameters)
    {
        var (table, exact) = (new QuantileTable(Families.Named(name), parameters), new Distribution(name, parameters));
        for (var logOdds = -22.03; logOdds < 9; logOdds += 0.37)
        {
            Close.Relatively(exact.Quantile(1 / (1 + Math.Exp(-logOdds))), table.At(logOdds), 1e-11);
        }
    }

    [Fact]
    public void A_mean_from_the_density_is_right() =>
        Gen.Select(Gen.Double[0.2, 30], Gen.Double[-5, 5])
            .Always(200, tried =>
            {
                var (shape, scale) = (tried.Item1, Elementary.Exp(tried.Item2));
                Close.Relatively(shape / scale, MeanByDensity("gamma", shape, scale), 1e-11);
                var heavy = shape > 10 ? scale / ((shape / 10) - 1) : double.PositiveInfinity;
                Close.Relatively(heavy, MeanByDensity("inverse_gamma", shape / 10, scale), 1e-10);
            });

    private static double MeanByDensity(string name, params double[] parameters)
    {
        var family = Families.Named(name);
        return new ScalarProgram(family.Variables, new Law(family, family.Variables).Expect(x => x)).Value(parameters);
    }

    private static Ran Simulate((string Truth, string Scheme) design, int replications, string items) =>
        Gumbel
            .Run(
                $"simulate s {{ truth = {design.Truth}; censoring = {design.Scheme}; replications = {replications}\n"
                    + $"target middle = quantile(0.4); estimate mle; {items} }}"
            )
            .Succeeded();
}
