using CsCheck;
using GumbelDsl.Estimators.Bayes;
using GumbelDsl.Estimators.Bayes.Routes;
using GumbelDsl.Estimators.Distributions.BuiltIn;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Results;
using GumbelDsl.Estimators.Schemes;

namespace GumbelDsl.Tests.Statistics;

/// <summary>
/// Verdicts on random samples and priors, against what is known of the posterior's tails, in both directions.
/// </summary>
public class ExistenceTests
{
    private const string Chains = "mcmc(p, draws = 200, burn_in = 50)";

    private static readonly Gen<double[]> Lives = Gen.Select(
        Gen.Double[-1.5, 1].Array[3, 40],
        Gen.Int[-3, 5],
        (logs, unit) => Array.ConvertAll(logs, log => Math.Exp(log) * Math.Pow(10, unit))
    );

    [Fact]
    public void A_normals_moments_exist_up_to_its_degrees_of_freedom() =>
        // Under the prior 1/sigma, mu is Student's t and 1/sigma² chi-squared, on n - 1 degrees of freedom.
        Gen.Select(Gen.Double[-9, 9].ArrayUnique[2, 7], Gen.Int[1, 6], Gen.Int[-6, 6])
            .Always(40, tried =>
            {
                var (values, order, unit) = tried;
                var ran = Fit(
                    [.. values.Select(value => value * Math.Pow(10, unit))],
                    "normal",
                    "mu ~ flat; sigma ~ gamma(0, 0)",
                    $"target s = sigma^{order}; target m = mu^{order}"
                );
                Assert.All(["s", "m"], target => AssertVerdict(ran, target, exists: order < values.Length - 1));
            });

    [Fact]
    public void A_weibulls_scale_has_a_mean_only_if_its_prior_or_a_floor_on_the_shape_gives_it_one() =>
        // At a shape k the likelihood falls as scale^-nk, which is too slowly for small k.
        Gen.Select(
                Lives,
                Seeded.AnyOf<(string, string, bool)>(
                    ("gamma(0.001, 0.001)", "gamma(0.001, 0.001)", true),
                    ("gamma(2, 1)", "lognormal(0, 3)", true),
                    ("gamma(1, 1)", "gamma(1e-9, 1e-9)", true),
                    ("uniform(0.7, 9)", "gamma(0, 0)", true),
                    ("gamma(0, 0)", "gamma(0, 0)", false),
                    ("gamma(2, 1)", "gamma(0, 0)", false),
                    ("uniform(0, 9)", "frechet(0.5, 1)", false),
                    ("lognormal(0, 1)", "frechet(2, 1)", true)
                )
            )
            .Always(80, tried =>
            {
                var (values, (shape, scale, exists)) = tried;
                var ran = Fit(values, "weibull", $"shape ~ {shape}; scale ~ {scale}", "");
                AssertVerdict(ran, "scale", exists, mayBeRemote: scale.Contains("1e-9", StringComparison.Ordinal));
                AssertVerdict(ran, "shape", exists: true);
            });

    [Fact]
    public void A_type_two_gumbels_beta_has_a_mean_as_its_smallest_value_decides() =>
        // Given alpha, beta is about n·min^alpha, while the density of alpha falls as the product of (x/min)^-alpha.
        Lives
            .Where(values => values.Distinct().Count() > 1)
            .Always(60, values =>
            {
                var margin = values.Sum(x => Math.Log(x / values.Min())) + 0.5 - Math.Log(values.Min());
                var ran = Fit(values, "gumbel2", "alpha ~ gamma(2, 0.5); beta ~ gamma(0, 0)", "");
                AssertVerdict(ran, "alpha", exists: true);
                // Within a double's range the power of alpha in the density can outweigh a thin margin.
                if (margin < 0 || margin > 0.004 * values.Length * Math.Abs(Math.Log(values.Min())))
                {
                    AssertVerdict(ran, "beta", exists: margin > 0, mayBeRemote: true);
                }
            });

    [Fact]
    public void A_finite_mean_that_no_route_can_reach_is_not_guessed_at()
    {
        // The prior's mean is e^450, and the likelihood takes away only a power of its log.
        var ran = Fit([1, 2, 4], "weibull", "shape ~ gamma(2, 1); scale ~ lognormal(0, 30)", "");
        Assert.All(["grid", "chain", "lindley"], method => ran.Lacks(method, "scale", "too far out"));
    }

    [Fact]
    public void A_quantile_or_a_mean_that_explodes_with_a_small_shape_diverges() =>
        Gen.Select(Lives, Gen.Bool)
            .Always(30, tried =>
            {
                var (values, hasFloor) = tried;
                const string Targets =
                    "target low = quantile(0.3); target high = quantile(0.9); target life = mean(); target r = survival(1)";
                var ran = Fit(
                    values,
                    "weibull",
                    $"shape ~ {(hasFloor ? "uniform(0.3, 20)" : "gamma(2, 1)")}; scale ~ lognormal(0, 5)",
                    Targets
                );
                Assert.All(["low", "r"], target => AssertVerdict(ran, target, exists: true));
                Assert.All(["high", "life"], target => AssertVerdict(ran, target, hasFloor));
            });

    [Fact]
    public void A_rates_powers_and_exponentials_follow_the_gamma_posterior() =>
        Gen.Select(Gen.Double[0.1, 3].Array[1, 5], Gen.Double[0.001, 2], Gen.Double[0.2, 7], Gen.Double[0.5, 12])
            .Always(60, tried =>
            {
                var (values, a, power, tilt) = tried;
                var ran = Fit(
                    values,
                    "exponential",
                    Invariant($"rate ~ gamma({a}, 1)"),
                    Invariant($"target inverse = rate^-{power}; target e = exp({tilt} * rate)")
                );
                AssertVerdict(
                    ran,
                    "inverse",
                    exists: power < a + values.Length,
                    mayBeRemote: power > a + values.Length - 0.1,
                    hasVariance: 2 * power < a + values.Length
                );
                AssertVerdict(ran, "e", exists: tilt < 1 + values.Sum(), mayBeRemote: tilt > 0.7 * (1 + values.Sum()));
            });

    [Fact]
    public void A_pole_within_the_priors_range_leaves_no_mean_however_far_off_it_is() =>
        Gen.Select(Gen.Double[0, 1].Array[4, 30], Gen.Double[0, 40], Gen.Bool)
            .Always(30, tried =>
            {
                var (values, centre, isKeptAway) = tried;
                const string Targets =
                    "target cv = sigma / (mu + 1); target square = 1 / (mu + 1)^2; target smooth = expm1(-mu / 50) / mu; target soft = 1 / (1 + mu^2)";
                var prior = $"mu ~ {(isKeptAway ? "uniform(-0.5, 60)" : "normal(0, 20)")}; sigma ~ gamma(2, 1)";
                var ran = Fit([.. values.Select((value, i) => value + centre + (0.01 * i))], "normal", prior, Targets);
                Assert.All(["cv", "square"], target => AssertVerdict(ran, target, isKeptAway));
                Assert.All(["smooth", "soft"], target => AssertVerdict(ran, target, exists: true));
            });

    [Fact]
    public void Every_route_refuses_a_loss_for_positive_quantities_at_the_same_mass() =>
        // With sigma known and a flat prior, the mass below zero is 1e-6 when the mean is 4.753 standard errors above
        // it.
        Gen.Double[3.5, 6]
            .Where(distance => Math.Abs(distance - 4.753) > 0.01)
            .Always(30, distance =>
            {
                var ran = Fit(
                    [(distance / 2) - 1, distance / 2, distance / 2, (distance / 2) + 1],
                    "normal(sigma = 1)",
                    "mu ~ flat",
                    "",
                    "entropy(-0.5)"
                );
                Assert.All(["bare", "grid", "chain", "lindley"], method =>
                    Assert.Equal(
                        distance < 4.753,
                        ran.Row(method, "mu").Note?.Contains("positive", StringComparison.Ordinal) == true
                    )
                );
            });

    [Theory]
    [InlineData(0.5, true)]
    [InlineData(9, false)]
    public void With_three_parameters_the_mass_below_zero_does_not_depend_on_the_draws(double centre, bool refused)
    {
        var values = Enumerable
            .Range(0, 50)
            .Select(i => new Distribution("gev", centre, 1, 0.1).Quantile((i + 0.5) / 50))
            .ToArray();
        var ran = Fit(values, "gev", "mu ~ normal(0, 9); sigma ~ gamma(2, 1); xi ~ normal(0, 0.3)", "", "entropy(1)");
        Assert.All(["chain", "lindley"], method => Assert.Equal(refused, ran.Row(method, "mu").Value is null));
    }

    [Theory]
    [InlineData("2, 2, 2, 2", "normal", "mu ~ normal(0, 1); sigma ~ gamma(2, 1)", false)]
    [InlineData("2, 2", "normal", "mu ~ normal(0, 1); sigma ~ gamma(4, 1)", true)]
    [InlineData("2", "normal", "mu ~ normal(0, 1); sigma ~ gamma(0.001, 0.001)", true)]
    [InlineData("1, 2", "normal", "mu ~ flat; sigma ~ gamma(1, 1e-12)", true)]
    [InlineData("1, 2", "weibull", "shape ~ gamma(0, 0); scale ~ gamma(0, 0)", true)]
    [InlineData("1, 2, 4", "weibull", "shape ~ gamma(2, 1); scale ~ flat", false)]
    [InlineData("1, 2, 4", "gamma", "shape ~ flat; rate ~ flat", true)]
    public void A_posterior_is_improper_only_where_it_is(string values, string model, string prior, bool isProper)
    {
        var ran = Fit([.. values.Split(',').Select(value => double.Parse(value, null))], model, prior, "", "absolute");
        Assert.All(ran.Rows.Where(row => row is { Method: not "lindley", Measure: "estimate" }), row =>
            Assert.True(isProper != row.Gives(Why.Improper, Why.SeemsImproper, Why.Singular), $"{row}")
        );
    }

    [Theory]
    [InlineData("exp(-t * x^1.7)", true, true)]
    [InlineData("exp(-(x * sqrt(t))^2)", true, true)]
    [InlineData("(1 + x^2)^-t", true, true)]
    [InlineData("if x > 2 then (2 / x)^t else 1", true, true)]
    [InlineData("1 - (1 - exp(-x))^t", true, false)]
    [InlineData("gamma_q(3, t * x)", true, false)]
    [InlineData("exp(-x / t)", false, false)]
    [InlineData("exp(-x^t)", false, false)]
    [InlineData("if x > t then exp(t - x) else 1", false, false)]
    [InlineData("if x > t then (t / x)^2 else 1", false, false)]
    [InlineData("exp(-x * (if t < 50 then t else 2 * t - 50))", false, false)]
    [InlineData("exp(-x * (t + 1e-12 * t^2))", false, false)]
    public void Conjugacy_is_read_from_the_formula(string survival, bool whenComplete, bool whenCensored)
    {
        var family = AwkwardFamily
            .Define($"model m(t: positive) {{ support = positive; survival(x) = {survival} }}", "m")
            .Family;
        var model = new Model(family);
        var prior = new Prior([new(model.Variables[0], Families.Named("gamma"), [2, 1])], [], []);
        bool IsConjugate(Scheme scheme) =>
            ConjugatePosterior.Objection(new(model, [], [], SampleShape.Of(new Arm(scheme))), prior) is null;
        Assert.Equal(
            (whenComplete, whenCensored),
            (IsConjugate(NamedSchemes.Complete(5)), IsConjugate(NamedSchemes.TypeTwo(5, 3)))
        );
        Gen.Double[2.1, 6]
            .Array[1, 9]
            .Always(whenComplete ? 4 : 0, values =>
            {
                var ran = Fit(
                    values,
                    "m",
                    "t ~ gamma(2, 1)",
                    $"",
                    "squared",
                    $"model m(t: positive) {{ support = positive; survival(x) = {survival} }}"
                );
                Close.Relatively(ran["grid", "t"], ran["bare", "t"], 1e-7);
            });
    }

    [Theory]
    [InlineData("exp(-(x / b)^a)", true)]
    [InlineData("exp(-b * x^a)", true)]
    [InlineData("1 - exp(-b * x^-a)", true)]
    [InlineData("1 / (1 + (x / b)^a)", true)]
    [InlineData("normal_cdf((a - log(x)) / b)", true)]
    [InlineData("exp(b * (1 - exp(x^a)))", false)]
    [InlineData("exp(-a * x - b * x^2)", false)]
    [InlineData("(1 + x / b)^-a", false)]
    [InlineData("0.5 - atan((log(x) - a) / b) / pi", false)]
    public void A_single_maximum_is_assumed_only_where_the_formula_shows_it(string survival, bool isKnown)
    {
        var family = AwkwardFamily
            .Define($"model m(a: positive, b: positive) {{ support = positive; survival(x) = {survival} }}", "m")
            .Family;
        Assert.Equal(isKnown, Concavity.IsKnown(new(family)));
    }

    private static Ran Fit(
        double[] values,
        string model,
        string prior,
        string targets,
        string loss = "squared",
        string above = ""
    ) =>
        Gumbel.Run(
            $$"""
            {{above}}
            data d { values = [{{string.Join(", ", values)}}] }
            prior p { {{prior}} }
            fit f { data = d; model = {{model}}; {{targets}}
              estimate bare = bayes(p, {{loss}}); estimate grid = bayes(quadrature(p), {{loss}})
              estimate chain = bayes({{Chains}}, {{loss}}); estimate lindley = bayes(lindley(p), {{loss}}) }
            """
        );

    private static void AssertVerdict(
        Ran ran,
        string target,
        bool exists,
        bool mayBeRemote = false,
        bool hasVariance = true
    )
    {
        foreach (var row in ((string[])["grid", "chain"]).Select(method => ran.Row(method, target)))
        {
            // Without a variance, most of a mean can lie where no chain goes.
            var mayBeWithheld = mayBeRemote || (row.Method == "chain" && !hasVariance);
            var isGiven = row.Value is not null || (mayBeWithheld && row.Gives(Why.FarTail));
            Assert.True(exists ? isGiven : row.Gives(Why.Diverges, Why.SeemsToDiverge), $"{row}");
        }

        // The expansion has reasons of its own to give nothing.
        var lindley = ran.Row("lindley", target);
        var saysDiverges = lindley.Note?.Contains("diverges", StringComparison.Ordinal) == true;
        Assert.True(exists ? !saysDiverges : saysDiverges || lindley.Value is null, $"{lindley}");
    }
}
