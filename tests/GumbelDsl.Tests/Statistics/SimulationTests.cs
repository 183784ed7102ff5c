using GumbelDsl.Estimators.Simulation;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime;
using GumbelDsl.Runtime.Execution;
using MathNet.Numerics.Statistics;

namespace GumbelDsl.Tests.Statistics;

public class SimulationTests
{
    private const string Prior = "prior p { shape ~ gamma(2, 1); scale ~ gamma(2, 1) }\n";

    private static readonly string[] Methods =
    [
        "estimate a = mle",
        "estimate b = mps",
        "estimate c = bayes(p, entropy(1))",
        "estimate d = bayes(mcmc(p, draws = 100, burn_in = 150, chains = 3))",
        "estimate e = bayes(lindley(p))",
        "interval f = profile",
        "interval g = boot_p(20)",
        "interval h = boot_t(20)",
        "interval i = hpd(p)",
        "interval j = hpd(mcmc(p, draws = 100, sampler = gibbs))",
    ];

    [Fact]
    [Trait("Speed", "Slow")]
    public void Output_is_the_same_for_any_number_of_threads()
    {
        var study = Study("vary n in [4, 12]", Methods);
        Assert.Equal(
            Gumbel.Run(study, "--threads", "1").Succeeded().Output,
            Gumbel.Run(study, "--threads", "5").Output
        );
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void Adding_a_cell_or_a_method_changes_no_other_number()
    {
        // Only the verdict, which compares the methods, depends on the others.
        var all = Gumbel.Run(Study("vary other in [1]; vary n in [12, 4]", Methods)).Rows;
        all.RemoveAll(row => row.IsVerdict);
        foreach (var method in Methods)
        {
            var alone = Gumbel.Run(Study("vary n in [4]; vary other in [1]", [method])).Rows;
            Assert.Equal(
                alone.Select(row => row with { Cell = "" }),
                all.Where(row => row.Cell == "other=1 n=4" && (row.Method == alone[0].Method || row.Method == "test"))
                    .Select(row => row with { Cell = "" })
            );
        }
    }

    [Fact]
    public void The_seed_matters_and_the_flag_overrides_it()
    {
        var study = Study("let n = 9", ["seed = 7"]);
        Assert.NotEqual(Gumbel.Run(study).Rows, Gumbel.Run(study, "--seed", "8").Rows);
        Assert.Equal(
            Gumbel.Run(study).Rows,
            Gumbel.Run(study.Replace("seed = 7", "", StringComparison.Ordinal), "--seed", "7").Rows
        );
    }

    [Fact]
    public void Every_measure_matches_its_closed_form_and_its_error_matches_its_scatter()
    {
        // The MLE of an exponential's mean from 4 failures is gamma(4, 4).
        var ran = Gumbel.Run(
            "simulate s { vary copy in 1..150; truth = exponential(1); censoring = type2(9, 4); "
                + "replications = 3000; target m = mean(); estimate ml = mle; interval w = wald }"
        );
        (string Method, string Measure, double Value)[] truths =
        [
            ("ml", "mean", 1),
            ("ml", "bias", 0),
            ("ml", "variance", 0.25),
            ("ml", "mse", 0.25),
            ("ml", "rmse", 0.5),
            ("ml", "mae", 2 * 256 * Math.Exp(-4) / 24),
            ("ml", "skewness", 1),
            ("ml", "kurtosis", 1.5),
            ("ml", "model_se", Math.Sqrt(1.25) / 2),
            ("w", "length", 1.959964),
            ("w", "upper", 1.979982),
            (
                "w",
                "coverage",
                MathNet.Numerics.Distributions.Gamma.CDF(4, 4, 1 / 0.020018)
                    - MathNet.Numerics.Distributions.Gamma.CDF(4, 4, 1 / 1.979982)
            ),
        ];
        foreach (var (method, measure, value) in truths)
        {
            var rows = ran.Rows.FindAll(row => (row.Method, row.Target, row.Measure) == (method, "m", measure));
            var scatter = rows.Select(row => row.Value).StandardDeviation();
            Assert.Equal(value, rows.Average(row => row.Value!.Value), 4 * scatter / Math.Sqrt(rows.Count));
            Close.Relatively(scatter, Math.Sqrt(rows.Average(row => row.Mcse!.Value * row.Mcse.Value)), 0.25, measure);
        }
    }

    [Fact]
    public void Failures_are_counted_by_reason_and_never_redrawn()
    {
        var ran = Gumbel.Run("simulate s { truth = exponential(1); censoring = type1(3, 0.2); replications = 5000 }");
        ran.Estimates(5000 * Math.Exp(-0.6), "mle", "rate", "failures");
        Assert.Matches(@"^\d+ × no maximum exists: there are no failures", ran.Row("mle", "rate", "failures").Note);
        Assert.Contains(
            "of 5000 replications that gave a result",
            ran.Row("mle", "rate", "bias").Note,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void Under_a_wrong_model_targets_have_true_values_and_parameters_have_none()
    {
        var ran = Gumbel.Run(
            "simulate s { truth = gamma(3, 2); model = exponential; censoring = complete(10); replications "
                + "= 3000; target m = mean(); target r = 2 * rate }"
        );
        ran.Estimates(0, "mle", "m", "bias");
        ran.Estimates(0.075, "mle", "m", "mse");
        ran.Lacks("mle", "rate", "no finite true value", "bias");
        ran.Lacks("mle", "r", "no finite true value", "mse");
        ran.Estimates(20 / 29.0, "mle", "rate", "mean");
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void A_replication_allocates_nothing()
    {
        const string Own =
            "model own(shape: positive, scale: positive) { support = positive; cdf(x) = 1 - exp(-(x / "
            + "scale)^shape - x) }\n";
        string[] studies =
        [
            Study(
                "let n = 9",
                [.. Methods, "estimate k = bayes(p, absolute)", "interval l = wald", "target q = quantile(0.1)"]
            ),
            Own
                + Prior
                + "simulate s { k ~ gamma(9, 3); truth = own(k, 1); censoring = complete(30); estimate mle; "
                + "estimate mps; estimate bayes(p) }",
            """
                model m(a, b, r: positive) given u = competing([weibull(2, exp(a + b * u)), exponential(r)])
                simulate s {
                  truth = m(0, 1, 0.5); target q = at(u = 1).incidence(1, 2); estimate mle; estimate mps; interval boot_p(9)
                  group one { given u = 0; censoring = type2(30, 25) }
                  group two { given u = concat(repeat(1, 15), repeat(0.5, 15)); censoring = type2(30, 25) }
                }
                """,
            OwnMethodTests.Restated
                + "simulate s { truth = weibull(2, 1); censoring = type2(20, 15); estimate squares\n"
                + "estimate spacings; estimate shrunk(0.3); interval normal_ends; test likelihood_ratio(exponential) }",
            OwnMethodTests.Restated + "simulate s { truth = exponential(1); censoring = type1(30, 1); interval exact }",
            "prior h { b ~ uniform(1, 2); rate ~ gamma(2, b) }\nsimulate s { truth = exponential(1); "
                + "censoring = complete(9); estimate ebayes(h); estimate lmoments; interval hpd(flat) }",
        ];
        foreach (var study in studies)
        {
            var design = (
                (SimulationWork)
                    new Session(new()).Check(new SourceText("", study), TestContext.Current.CancellationToken).Steps![0]
            )
                .Cells[0]
                .Design;
            var (worker, tally) = (new BlockWorker(design, TestContext.Current.CancellationToken), Tally.For(design));
            // Buffers grow in the first block, and each hot stage is compiled once, in some early one.
            var allocated = long.MaxValue;
            for (var block = 0; block < 40 && allocated >= Design.BlockSize; block++)
            {
                var before = GC.GetAllocatedBytesForCurrentThread();
                worker.Run(0, tally);
                allocated = GC.GetAllocatedBytesForCurrentThread() - before;
            }
            Assert.True(allocated < Design.BlockSize, $"{allocated} bytes for {study}");
        }
    }

    private static string Study(string design, string[] methods) =>
        $"{Prior}simulate s "
        + $"{{ {design}; truth = weibull(2, 1); censoring = type1(n, 0.9); replications = 430\n{string.Join('\n', methods)} }}";
}
