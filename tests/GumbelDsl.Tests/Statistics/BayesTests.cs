using GumbelDsl.Estimators.Bayes.Chains;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using Gamma = MathNet.Numerics.Distributions.Gamma;

namespace GumbelDsl.Tests.Statistics;

public class BayesTests
{
    // With rate ~ gamma(2, 1) the posterior of an exponential's rate is gamma(12, 24.92).
    private const string Data =
        "data d { values = [0.41, 0.58, 0.66, 0.83, 0.97, 1.12, 1.39, 1.71, 2.05, 2.84]; censoring = type2(14, 10) }\n";
    private const double Shape = 12,
        Rate = 24.92,
        TotalTime = 23.92;

    private static readonly (string Loss, double Value)[] ClosedForms =
    [
        ("squared", Shape / Rate),
        ("absolute", Gamma.InvCDF(Shape, Rate, 0.5)),
        ("linex(3)", Shape * Math.Log(1 + (3 / Rate)) / 3),
        ("linex(-3)", -Shape * Math.Log(1 - (3 / Rate)) / 3),
        ("linex(1e-9)", Shape / Rate),
        (
            "entropy(1.5)",
            Math.Pow(SpecialFunctions.Gamma(Shape - 1.5) / SpecialFunctions.Gamma(Shape), -1 / 1.5) / Rate
        ),
        ("weighted_squared", (Shape - 1) / Rate),
        ("degroot", (Shape + 1) / Rate),
        ("quadratic", (Shape - 2) / Rate),
        ("minimum_expected", (Shape - 2) / Rate),
        ("precautionary", Math.Sqrt(Shape * (Shape + 1)) / Rate),
    ];

    [Theory]
    [InlineData("conjugate(p)", 1e-9)]
    [InlineData("quadrature(p)", 1e-7)]
    [InlineData("mcmc(p, draws = 100000)", 0)]
    [InlineData("mcmc(p, draws = 100000, sampler = gibbs)", 0)]
    [Trait("Speed", "Slow")]
    public void Every_route_gives_the_closed_forms(string route, double tolerance)
    {
        var ran = Fit(
            "exponential",
            "rate ~ gamma(2, 1)",
            $"let post = {route}; target life = mean(); interval c = credible(post); interval h = hpd(post)\n"
                + string.Concat(ClosedForms.Select(form => $"estimate \"{form.Loss}\" = bayes(post, {form.Loss})\n"))
        );
        void Check(double expected, string method, string target, string measure) =>
            Assert.Equal(
                expected,
                ran[method, target, measure],
                tolerance == 0
                    ? 4 * ran.Row(method, target, measure).Mcse!.Value
                    : (target == "life" ? 1e-7 : tolerance) * expected
            );
        Assert.All(ClosedForms, form => Check(form.Value, form.Loss, "rate", "estimate"));
        Check(Rate / (Shape - 1), "squared", "life", "estimate");
        Check(Gamma.InvCDF(Shape, Rate, 0.025), "c", "rate", "lower");
        Check(1 / Gamma.InvCDF(Shape, Rate, 0.025), "c", "life", "upper");
        ran.Lacks("linex(-3)", "life", "diverges");

        var (lower, upper) = (ran["h", "rate", "lower"], ran["h", "rate", "upper"]);
        Assert.Equal(
            0.95,
            Gamma.CDF(Shape, Rate, upper) - Gamma.CDF(Shape, Rate, lower),
            tolerance == 0 ? 0.005 : 1e-7
        );
        Close.Relatively(Gamma.PDF(Shape, Rate, lower), Gamma.PDF(Shape, Rate, upper), tolerance == 0 ? 0.3 : 1e-4);
    }

    [Fact]
    public void Quadrature_in_two_dimensions_gives_Students_t()
    {
        double[] x = [1e6 + 1, 1e6 + 2.5, 1e6 + 3, 1e6 + 7, 1e6 + 8];
        double mean = x.Average(),
            squares = x.Sum(value => (value - mean) * (value - mean)),
            half = StudentT.InvCDF(0, 1, 4, 0.975) * Math.Sqrt(squares / 20);
        var ran = Gumbel.Run(
            """
            data d { values = 1e6 + [1, 2.5, 3, 7, 8] }
            prior p { mu ~ flat; sigma ~ gamma(0, 0) }
            fit f { data = d; model = normal; target v = sigma^2; target v2 = sigma^4; estimate b = bayes(p); estimate x = bayes(p, linex(0.01)); interval c = credible(p); interval h = hpd(p) }
            """
        );
        Assert.Equal(mean + half, ran["c", "mu", "upper"], 1e-5);
        Assert.Equal(mean - half, ran["h", "mu", "lower"], 1e-4);
        Close.Relatively(squares / 2, ran["b", "v"], 1e-6);
        Close.Relatively(Math.Sqrt(squares / ChiSquared.InvCDF(4, 0.025)), ran["c", "sigma", "upper"], 1e-6);
        ran.Lacks("b", "v2", "diverges");
        ran.Lacks("x", "mu", "diverges");
    }

    [Fact]
    public void A_normal_prior_is_conjugate_for_a_normal_mean()
    {
        var ran = Gumbel.Run(
            "data d { values = [1, 2, 6] }\nfit f { data = d; model = normal(sigma = 2); estimate b = bayes(normal(1, 0.5), linex(2)) }"
        );
        Close.Relatively(((9 / 4.0) + 4 - 1) / 4.75, ran["b", "mu"], 1e-12);
        Assert.Contains("conjugate", ran.Row("b", "mu").Note, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("gumbel2", "alpha ~ uniform(0.5, 2); beta ~ triangular(0, 4, 1)")]
    [InlineData("gamma", "shape ~ lognormal(0, 1); rate ~ gamma(2, shape)")]
    [InlineData("weibull", "shape ~ gamma(a, 1); scale ~ lognormal(m, 0.5); a ~ uniform(1, 3); m ~ normal(0, 1)")]
    [Trait("Speed", "Slow")]
    public void Chains_agree_with_quadrature(string model, string prior)
    {
        var ran = Fit(
            model,
            prior,
            """
            target s = survival(1); estimate q = bayes(p); interval qc = credible(p)
            estimate tuned = bayes(mcmc(p, draws = 60000)); interval c = credible(mcmc(p, draws = 60000)); estimate all = bayes(mcmc(p, draws = 60000, sampler = metropolis))
            """
        );
        Assert.Contains("quadrature", ran.Row("q", "s").Note, StringComparison.Ordinal);
        foreach (var target in ran.Rows.Select(row => row.Target).OfType<string>().Distinct())
        {
            ran.Estimates(ran["q", target], "tuned", target, "estimate");
            ran.Estimates(ran["q", target], "all", target, "estimate");
            ran.Estimates(ran["qc", target, "upper"], "c", target, "upper");
        }
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void Lindley_in_three_parameters_closes_most_of_the_gap_from_the_MLE()
    {
        var ran = Gumbel.Run(
            """
            data d { values = gev(0, 1, 0.1).quantile((1..100) / 100 - 0.005) }
            prior p { mu ~ normal(1, 1); sigma ~ gamma(4, 1); xi ~ normal(0.5, 0.5) }
            fit f { data = d; model = gev; estimate ml = mle; estimate l = bayes(lindley(p)); estimate b = bayes(mcmc(p, draws = 200000)); estimate bare = bayes(p) }
            """
        );
        Assert.All(["sigma", "xi"], target =>
            Assert.Equal(ran["b", target], ran["l", target], 0.2 * Math.Abs(ran["b", target] - ran["ml", target]))
        );
        Assert.Contains("mcmc", ran.Row("bare", "xi").Note, StringComparison.Ordinal);
    }

    [Fact]
    public void Hierarchical_and_E_Bayes_match_their_integrals()
    {
        static double Over(Func<double, double> function) => Integrate.GaussLegendre(function, 0, 30, 64);
        static double Evidence(double b) => b * b / Math.Pow(TotalTime + b, Shape);
        var ran = Fit(
            "exponential",
            "b ~ uniform(0, 30); rate ~ gamma(2, b)",
            "estimate h = bayes(p); estimate e = ebayes(p); estimate g = ebayes(quadrature(p)); estimate l = bayes(lindley(p))"
        );
        Close.Relatively(Over(b => Evidence(b) * Shape / (TotalTime + b)) / Over(Evidence), ran["h", "rate"], 1e-7);
        Close.Relatively(Shape * Math.Log(1 + (30 / TotalTime)) / 30, ran["e", "rate"], 1e-8);
        Close.Relatively(ran["e", "rate"], ran["g", "rate"], 1e-7);
        Close.Relatively(ran["h", "rate"], ran["l", "rate"], 0.02);
    }

    [Theory]
    [InlineData(1e-7)]
    [InlineData(1e12)]
    public void E_Bayes_holds_when_the_data_are_on_another_scale_than_the_hyperprior(double total) =>
        Close.Relatively(
            3.5 * SpecialFunctions.Log1p(2 / total) / 2,
            Gumbel.Run(
                Invariant(
                    $"data d {{ values = [0.2, 0.3, 0.5] * {total:R} }}\nprior p {{ a ~ uniform(0, 1); b ~ uniform(0, 2); rate ~ gamma(a, b) }}\nfit f {{ data = d; model = exponential; estimate e = ebayes(p) }}"
                )
            )["e", "rate"],
            1e-6
        );

    [Fact]
    public void A_loss_of_ones_own_is_minimised_kinks_included()
    {
        var ran = Fit(
            "weibull",
            "shape ~ gamma(2, 1); scale ~ gamma(2, 1)",
            """
            loss pinball(e, t) = if t > e then 0.975 * (t - e) else 0.025 * (e - t); loss stein(e, t) = e / t - log(e / t) - 1; loss steep(e, t) = exp(40 * (t - e)) + 40 * e
            estimate pin = bayes(p, pinball); estimate own = bayes(p, stein); estimate known = bayes(p, entropy(1)); estimate wild = bayes(p, steep); interval c = credible(p)
            """
        );
        Assert.All(["shape", "scale"], target => Close.Relatively(ran["c", target, "upper"], ran["pin", target], 1e-3));
        Assert.All(["shape", "scale"], target => Close.Relatively(ran["known", target], ran["own", target], 1e-5));
        ran.Lacks("wild", "scale", "diverges");
    }

    [Fact]
    public void Proper_priors_need_no_MLE()
    {
        var ran = Gumbel.Run(
            """
            data d { values = [2, 3]; failed = [0, 0] }
            prior p { shape ~ uniform(0.99999, 1.00001); scale ~ frechet(1, 1) }
            fit one { data = d; model = exponential; estimate q = bayes(quadrature(gamma(2, 1))); estimate c = bayes(mcmc(gamma(2, 1))); estimate g = bayes(mcmc(gamma(2, 1), sampler = gibbs)) }
            fit two { data = d; model = weibull; target rate = 1 / scale; estimate b = bayes(p) }
            """
        );
        Close.Relatively(2 / 6.0, ran["q", "rate"], 1e-7);
        ran.Estimates(2 / 6.0, "c", "rate", "estimate");
        ran.Lacks("g", "rate", "the default sampler needs none");
        Close.Relatively(1 / 6.0, ran["b", "rate"], 1e-6);
    }

    [Theory]
    [InlineData("values = [2, 3]; failed = [0, 0]", "exponential", "rate ~ gamma(0, 0)", "rate", "squared", "improper")]
    [InlineData("values = [2]", "normal", "mu ~ flat; sigma ~ gamma(0, 0)", "mu", "absolute", "improper")]
    [InlineData("values = [2, 3]", "gumbel_min", "mu ~ flat; sigma ~ flat", "sigma", "absolute", "improper")]
    [InlineData("values = [2, 3]", "normal", "mu ~ flat; sigma ~ gamma(0, 0)", "sigma", "squared", "diverges")]
    [InlineData("values = [2]", "exponential", "rate ~ gamma(0.5, 1)", "rate", "quadratic", "diverges")]
    [InlineData(
        "values = 1..40",
        "gumbel_max",
        "mu ~ normal(0, 9); sigma ~ lognormal(0, 3)",
        "sigma",
        "linex(-0.01)",
        "diverges"
    )]
    [InlineData(
        "values = [0.5, 1, 1.6]",
        "normal",
        "mu ~ normal(0, 9); sigma ~ gamma(2, 2)",
        "mu",
        "precautionary",
        "positive"
    )]
    public void What_does_not_exist_is_null_by_every_route(
        string data,
        string model,
        string prior,
        string target,
        string loss,
        string reason
    )
    {
        var ran = Gumbel.Run(
            $"data d {{ {data} }}\nprior p {{ {prior} }}\nfit f {{ data = d; model = {model}; estimate bare = bayes(p, {loss}); estimate q = bayes(quadrature(p), {loss}); estimate c = bayes(mcmc(p), {loss}) }}"
        );
        Assert.All(["bare", "q", "c"], method => ran.Lacks(method, target, reason));
    }

    [Fact]
    public void Lindley_outside_the_range_is_null()
    {
        var ran = Fit(
                "exponential",
                "rate ~ gamma(2, 80)",
                "estimate l = bayes(lindley(p)); estimate ml = mle; interval c = credible(lindley(p))"
            )
            .Succeeded();
        ran.Lacks("l", "rate", "outside the range");
        ran.Lacks("c", "rate", "expectations only", "lower");
    }

    [Theory]
    [InlineData("weibull(k, s)", "shape ~ gamma(6, 3); scale ~ lognormal(0, 0.5)", "p", "shape", "scale")]
    [InlineData(
        "gumbel2(k, s)",
        "alpha ~ gamma(6, 3); beta ~ lognormal(0, 0.5)",
        "mcmc(p, draws = 2000, burn_in = 200, chains = 1)",
        "alpha",
        "beta"
    )]
    [InlineData("exponential(k)", "rate ~ gamma(6, 3)", "p", "rate", "rate")]
    [Trait("Speed", "Slow")]
    public void Credible_intervals_cover_at_the_nominal_rate_when_the_truth_is_drawn_from_the_prior(
        string truth,
        string prior,
        string posterior,
        string first,
        string second
    )
    {
        var ran = Gumbel.Run(
            $$"""
            prior p { {{prior}} }
            simulate c { k ~ gamma(6, 3); s ~ lognormal(0, 0.5); truth = {{truth}}; censoring = type1(6, 0.8); replications = 2500; level = 0.8
              target f = cdf(1); estimate b = bayes({{posterior}}); interval tails = credible({{posterior}}); interval short = hpd({{posterior}}) }
            """
        );
        foreach (var target in (string[])[first, second, "f"])
        {
            Assert.Equal(
                0,
                ran["tails", target, "failures"] + ran["short", target, "failures"] + ran["b", target, "failures"]
            );
            ran.Estimates(0.8, "tails", target, "coverage");
            ran.Estimates(0.8, "short", target, "coverage");
            ran.Estimates(0, "b", target, "bias");
        }
    }

    [Fact]
    public void A_prior_can_use_values_drawn_in_the_simulation() =>
        Gumbel
            .Run(
                """
                prior p { rate ~ gamma(a, 2) }
                simulate s { a ~ uniform(1, 30); r ~ gamma(a, 2); truth = exponential(r); censoring = complete(2); replications = 4000; interval c = credible(p) }
                """
            )
            .Estimates(0.95, "c", "rate", "coverage");

    [Theory]
    [InlineData(4)]
    [InlineData(1)]
    public void Diagnostics_agree_with_the_posterior_package(int count)
    {
        var rows = File.ReadLines(Folder.Fixture("reference/chains.csv")).Select(line => line.Split(',')).ToList();
        var checks = new ChainDiagnostics([
            .. Enumerable.Range(0, count).Select(chain => rows.Select(row => double.Parse(row[chain], null)).ToArray()),
        ]);
        Assert.All(
            [
                ("rhat", checks.RHat),
                ("bulk", checks.BulkEss),
                ("tail", checks.TailEss),
                ("mean", checks.ErrorOfMean()),
                ("q05_", checks.ErrorOfQuantile(0.05)),
            ],
            pair =>
                Close.Relatively(EstimateTests.FromR[Invariant($"{pair.Item1}{count}")], pair.Item2, 1e-9, pair.Item1)
        );
    }

    [Fact]
    public void A_poor_chain_says_what_to_do()
    {
        var ran = Fit(
            "weibull",
            "shape ~ gamma(2, 1); scale ~ gamma(2, 1)",
            "estimate b = bayes(mcmc(p, draws = 200, sampler = metropolis))"
        );
        Assert.Matches("GUM703: .*raise .*draws.*default sampler", ran.Error);
        Assert.InRange(ran["b", null, "acceptance"], 0.2, 0.9);
    }

    private static Ran Fit(string model, string prior, string items) =>
        Gumbel.Run($"{Data}prior p {{ {prior} }}\nfit f {{ data = d; model = {model}\n{items} }}");
}
