using System.Globalization;
using CsCheck;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime;
using GumbelDsl.Runtime.Execution;

namespace GumbelDsl.Tests.Statistics;

/// <summary>Models with conditions: against R's survreg, and against what must hold whatever the data.</summary>
public class RegressionTests
{
    private const string Predictor =
        "b0 + b1 * year + b2 / kelvin + b3 * load + b4 * (maker == \"south\") + b5 * (maker == \"west\")";
    private const string RightCensored = "values = t.time; failed = t.failed";

    [Theory]
    [InlineData("weibull", ", k: positive", "weibull(k, exp(eta))", RightCensored)]
    [InlineData("lognormal", ", s: positive", "lognormal(eta, s)", RightCensored)]
    [InlineData("loglogistic", ", k: positive", "loglogistic(k, exp(eta))", RightCensored)]
    [InlineData("normal", ", s: positive", "normal(eta, s)", RightCensored)]
    [InlineData("exponential", "", "exponential(exp(-(eta)))", RightCensored)]
    [InlineData("weighted", ", k: positive", "weibull(k, exp(eta))", $"{RightCensored}; weight = t.w")]
    [InlineData("inspected", ", k: positive", "weibull(k, exp(eta))", "lower = t.lower; upper = t.upper")]
    [InlineData(
        "strata",
        ", k: positive, l: positive, m: positive",
        "weibull(if maker == \"north\" then k else if maker == \"south\" then l else m, exp(eta))",
        RightCensored
    )]
    [InlineData(
        "weibull",
        ", k: positive",
        "{ support = positive; hazard(x) = k / x * (x / exp(eta))^k }",
        RightCensored
    )]
    public void A_regression_on_raw_conditions_agrees_with_survreg(
        string design,
        string others,
        string body,
        string rows
    )
    {
        var ran = Gumbel
            .Run(
                $$"""
                let t = read("{{Folder.Fixture("reference/survreg-data.csv")}}")
                model m(b0, b1, b2, b3, b4, b5{{others}}) given year, kelvin, load, maker
                  {{(body[0] == '{' ? "" : "=")}} {{body.Replace("eta", Predictor, StringComparison.Ordinal)}}
                data d { {{rows}}; given year = t.year; given kelvin = t.kelvin; given load = t.load; given maker = t.maker }
                fit f { data = d; model = m; estimate mle }
                """
            )
            .Succeeded();
        var expected = File.ReadLines(Folder.Fixture("reference/survreg.csv"))
            .Select(line => line.Split(','))
            .Where(row => row[0] == design)
            .ToList();
        Assert.Equal(6, expected.Count);
        foreach (var row in expected)
        {
            var numbers = Array.ConvertAll(row[2..], cell => double.Parse(cell, CultureInfo.InvariantCulture));
            Assert.Equal(numbers[0], ran["mle", row[1]], 1e-6 * numbers[1]);
            Close.Relatively(numbers[1], ran["mle", row[1], "se"], 1e-6);
            Close.Relatively(numbers[2], ran["mle", null, "loglik"], 1e-9);
        }
    }

    [Fact]
    public void Moving_and_stretching_a_condition_changes_no_prediction() =>
        Gen.Select(
                Seeded.AnyOf(
                    "weibull(k, exp(a + b * u))",
                    "gamma(k, exp(a + b * u))",
                    "gev(a + b * u, k, 0.1)",
                    "lognormal(a + b * u, k)"
                ),
                Gen.Int[-8, 8],
                Seeded.AnyOf(0, 1, -100, 2000, 100_000),
                Gen.Double[0.5, 3].ArrayUnique[12]
            )
            .Always(30, tried =>
            {
                var (law, power, origin, values) = tried;
                Ran Fit(string moved) =>
                    Gumbel.Run(
                        $$"""
                        model m(a, b, k: positive) given u = {{law}}
                        let moved(v) = {{moved}}
                        data d { values = [{{string.Join(", ", values)}}]; given u = moved(1..12) }
                        fit f { data = d; model = m; target q = at(u = moved(15)).quantile(0.3); estimate mle; interval profile }
                        """
                    );
                var (plain, raw) = (Fit("v"), Fit($"(v + {origin}) * 10^{power}"));
                Assert.Equal(plain["mle", "q"], raw["mle", "q"], 1e-5 * plain["mle", "q", "se"]);
                Close.Relatively(plain["mle", "q", "se"], raw["mle", "q", "se"], 1e-4);
                Assert.Equal(
                    plain["profile", "q", "upper"],
                    raw["profile", "q", "upper"],
                    1e-3 * plain["mle", "q", "se"]
                );
            });

    [Fact]
    public void Forty_groups_have_their_own_means()
    {
        var groups = Enumerable.Range(1, 40).ToList();
        var ran = Gumbel.Run(
            $$"""
            model m({{string.Join(", ", groups.Select(i => $"r{i}: positive"))}}) given g =
              exponential({{string.Join(" + ", groups.Select(i => $"r{i} * (g == {i})"))}})
            data d { values = concat(1..40, 3 * (1..40)); given g = concat(1..40, 1..40) }
            fit f { data = d; model = m; estimate mle; interval profile }
            """
        );
        Assert.All(groups, i => Close.Relatively(0.5 / i, ran["mle", $"r{i}"], 1e-8));
        Close.Relatively(ran["profile", "r1", "upper"] / 40, ran["profile", "r40", "upper"], 1e-6);
    }

    [Fact]
    public void A_design_is_refused_exactly_when_its_columns_are_dependent() =>
        Gen.Select(Gen.Int[0, 2].Array[5], Gen.Int[0, 2].Array[5], Gen.Int[-1, 2], Seeded.AnyOf(0, 1990))
            .Always(120, tried =>
            {
                var (u, noise, multiple, origin) = tried;
                var v = u.Zip(noise, (own, other) => (multiple * own) + (other / 2)).ToArray();
                var ran = Gumbel.Run(
                    $$"""
                    model m(a, b, c) given u, v = exponential(exp(a + b * u + c * v))
                    data d { values = [1.1, 0.4, 2.7, 0.9, 1.6]; given u = {{origin}} + [{{string.Join(
                        ", ",
                        u
                    )}}]; given v = [{{string.Join(", ", v)}}] }
                    fit f { data = d; model = m; estimate mle }
                    """
                );
                int Covariance(int[] x, int[] y) => (5 * x.Zip(y, (p, q) => p * q).Sum()) - (x.Sum() * y.Sum());
                var isDependent = Covariance(u, u) * Covariance(v, v) == Covariance(u, v) * Covariance(u, v);
                var note = ran.Row("mle", "a").Note;
                Assert.True(
                    isDependent ? note?.Contains("cannot determine", StringComparison.Ordinal) == true : note is null,
                    note
                );
            });

    [Fact]
    public void A_level_without_failures_is_named_by_its_parameter() =>
        Gen
            .Bool.Array[3]
            .Always(16, fails =>
            {
                var ran = Gumbel.Run(
                    $$"""
                    model m(k: positive, a, b, c, e) given g = weibull(k, exp(a + b * (g == 1) + c * (g == 2) + e * (g == 3)))
                    data d {
                      values = [1, 2, 4, 1.5, 3, 2.5, 5, 0.7, 6]; given g = [0, 0, 0, 1, 1, 2, 2, 3, 3]
                      failed = [true, true, true, {{string.Join(
                        ", ",
                        fails.Select(own => own ? "true, false" : "false, false")
                    )}}]
                    }
                    fit f { data = d; model = m; estimate mle }
                    """
                );
                var named = System
                    .Text.RegularExpressions.Regex.Match(ran.Row("mle", "k").Note ?? "", @"\bas (.*) runs? to")
                    .Groups[1]
                    .Value;
                var expected = ((string[])["b", "c", "e"]).Where((_, i) => !fails[i]);
                Assert.Equal(expected, named.Split([", ", " and "], StringSplitOptions.RemoveEmptyEntries));
            });

    [Theory]
    [InlineData("weibull(k, exp(a)), lognormal(b, s)", "type2(30, 20)", true)]
    [InlineData("weibull(k, exp(a)), weibull(k, s * exp(b * u))", "type2(30, 20)", true)]
    [InlineData("weibull(k, exp(a)), lognormal(b, s)", "type2(30, 20, side = left)", false)]
    [InlineData("weibull(k, exp(a)), lognormal(a + b, s)", "type2(30, 20)", false)]
    [InlineData("weibull(k, exp(a)), lognormal(b + s, k)", "type2(30, 20)", false)]
    [InlineData("weibull(k, exp(a)), gamma(s, exp(b))", "type2(30, 20)", false)]
    public void Known_causes_have_one_maximum_only_if_each_has_its_own(string parts, string scheme, bool isKnown)
    {
        var study =
            $"model m(a, b, k: positive, s: positive) given u = competing([weibull(2, exp(u)), {parts}])\n"
            + $"simulate s {{ truth = m(1, 1, 1, 1); given u = 1; censoring = {scheme} }}";
        var plan = new Session(new()).Check(new SourceText("", study), TestContext.Current.CancellationToken);
        var analysis = ((SimulationWork)plan.Steps![0]).Cells[0].Design.Analysis;
        Assert.Equal(isKnown, analysis.Model.HasOneMaximum(isComplete: false, analysis.Shape.KnowsFailures));
    }

    [Theory]
    [InlineData("weibull(k, exp(a + b / u))", true)]
    [InlineData("weibull(1 / k, exp(a) * u^b)", true)]
    [InlineData("lognormal(a + b * u, sqrt(k))", true)]
    [InlineData("gumbel2(k, exp(if u == 1 then a else b))", true)]
    [InlineData("weibull(k, exp(a + sin(b * u)))", false)]
    [InlineData("weibull(k * u, exp(a + b * u))", false)]
    [InlineData("normal(a + b * k * u + k, 1)", false)]
    [InlineData("normal(a + b * u + k^2, k)", false)]
    [InlineData("normal(a + b * u, 2 + sin(k))", false)]
    [InlineData("gamma(k, exp(a + b * u))", false)]
    public void One_maximum_is_claimed_only_for_a_linear_predictor(string law, bool isKnown)
    {
        var study =
            $"model m(a, b, k: positive) given u = {law}\nsimulate s {{ truth = m(1, 1, 1); given u = 1; censoring = complete(9) }}";
        var work = (SimulationWork)
            new Session(new()).Check(new SourceText("", study), TestContext.Current.CancellationToken).Steps![0];
        Assert.Equal(isKnown, work.Cells[0].Design.Analysis.Model.HasOneMaximum(Sample.Complete([1])));
    }

    [Fact]
    public void The_bootstrap_t_is_exact_for_groups_with_their_own_schemes()
    {
        var ran = Gumbel.Run(
            """
            model m(a, b, s: positive) given u = gumbel_min(a + b * u, s)
            simulate s {
              truth = m(1, 2, 0.5); replications = 3000; level = 0.9
              group low { given u = 0; censoring = type2(8, 3) }
              group high { given u = 1; censoring = progressive(9, [3, 0, 0, 2]) }
              target q = at(u = 3).quantile(0.1)
              interval t = boot_t(39)
            }
            """
        );
        Assert.All(["a", "b", "s", "q"], target => ran.Estimates(0.9, "t", target, "coverage"));
    }

    [Fact]
    public void Credible_intervals_are_calibrated_under_joint_censoring_with_causes()
    {
        var ran = Gumbel.Run(
            """
            model m(a: positive, b: positive) given u = competing([weibull(2, a / u), exponential(b * u)])
            prior p { a ~ gamma(6, 4); b ~ gamma(3, 4) }
            simulate s {
              a0 ~ gamma(6, 4); b0 ~ gamma(3, 4)
              truth = m(a0, b0); given u = concat(repeat(1, 5), repeat(2, 7)); replications = 2000
              censoring = progressive_hybrid(12, [2, 0, 1, 0, 0, 0, 2], 0.8)
              interval c = credible(p)
            }
            """
        );
        Assert.All(["a", "b"], target => ran.Estimates(0.95, "c", target, "coverage"));
    }

    [Fact]
    public void Each_sample_has_a_threshold_of_its_own()
    {
        var ran = Gumbel.Run(
            """
            data x { values = [2.3, 2.9, 3.4, 4.1, 5.5]; given s = "x" }
            data y { values = [1.1, 1.9, 2.4, 3.1]; censoring = type2(7, 4); given s = "y" }
            model two(g, h, r: positive) given s = shifted(exponential(r), if s == "x" then g else h)
            prior p { g ~ flat; h ~ flat }
            fit f { data = [x, y]; model = two; estimate mle }
            fit known { data = [x, y]; model = two(r = 0.5); estimate b = bayes(p) }
            """
        );
        Assert.Equal((2.3, 1.1), (ran["mle", "g"], ran["mle", "h"]));
        Close.Relatively(9 / 16.8, ran["mle", "r"], 1e-9);
        Close.Relatively(2.3 - (1 / 2.5), ran["b", "g"], 1e-6);
        Close.Relatively(1.1 - (1 / 3.5), ran["b", "h"], 1e-6);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    [Trait("Speed", "Slow")]
    public void Tests_on_residuals_hold_their_size(bool entersLate)
    {
        const int Samples = 300;
        var (random, rejected) = (new Random(1), 0);
        for (var run = 0; run < Samples; run++)
        {
            var units = Enumerable
                .Range(0, 30)
                .Select(i => (Level: i % 3, Entry: entersLate ? 0.5 * random.NextDouble() : 0))
                .ToList();
            var lives = units.ConvertAll(unit =>
                Math.Sqrt((unit.Entry * unit.Entry) - (Math.Log(1 - random.NextDouble()) * Math.Exp(unit.Level)))
            );
            var ran = Gumbel.Run(
                $$"""
                model m(a, b, k: positive) given u = weibull(k, exp(a + b * u))
                let life = [{{string.Join(", ", lives)}}]
                let u = [{{string.Join(", ", units.Select(unit => unit.Level))}}]
                data d {
                  values = min(life, 1.3 + u); failed = life < 1.3 + u; given u = u
                  {{(entersLate ? $"entry = [{string.Join(", ", units.Select(unit => unit.Entry))}]" : "")}}
                }
                compare c { data = d; models = [m]; resamples = 19; seed = {{run}} }
                """
            );
            rejected += ran["m", null, "ad_p"] <= 0.2 ? 1 : 0;
        }

        Assert.Equal(0.2, (double)rejected / Samples, 3.5 * Math.Sqrt(0.16 / Samples));
    }
}
