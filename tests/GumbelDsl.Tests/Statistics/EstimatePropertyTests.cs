using CsCheck;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions.BuiltIn;
using GumbelDsl.Estimators.Distributions.Standard;
using GumbelDsl.Estimators.Fitting.Fitters;
using GumbelDsl.Estimators.Intervals;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;
using GumbelDsl.Estimators.Schemes;

namespace GumbelDsl.Tests.Statistics;

public class EstimatePropertyTests
{
    private static readonly Dictionary<string, Model> Models = Families
        .All.Where(family => family.CanBeFitted)
        .ToDictionary(family => family.Name, family => new Model(family));

    private static readonly Gen<Observation[]> Rows = Gen.Select(
        Gen.Int[1, 4000],
        Gen.Int[0, 6],
        Gen.Int[1, 4],
        (step, kind, count) =>
            (step / 100.0) switch
            {
                var x when kind == 0 => new Observation(x, double.PositiveInfinity, count),
                var x when kind == 1 => new(double.NegativeInfinity, x, count),
                var x when kind == 2 => new(x, (1.5 * x) + 0.003, count),
                var x => new(x, x, count),
            }
    ).Array[4, 25];

    [Fact]
    public void A_change_of_unit_or_origin_changes_nothing_else() =>
        Gen.Select(
                Rows,
                Seeded.AnyOf(
                    "gumbel_min",
                    "gumbel_max",
                    "normal",
                    "weibull",
                    "frechet",
                    "lognormal",
                    "loglogistic",
                    "exponential",
                    "gamma"
                ),
                Gen.Int[-40, 40],
                Gen.Int[-1000, 1000]
            )
            .Always(400, tried =>
            {
                var (rows, name, exponent, shift) = tried;
                var (unit, origin) = (Math.Pow(10, exponent), Models[name].Family.IsAffine ? shift : 0);
                var before = TryFit(Sample.Of(rows), name);
                var after = TryFit(
                    Sample.Of(
                        rows.Select(row => new Observation(
                            (row.Lower + origin) * unit,
                            (row.Upper + origin) * unit,
                            row.Count
                        ))
                    ),
                    name
                );
                Assert.Equal(before is null, after is null);
                Assert.All(before is null ? [] : (double[])[1, 20], x =>
                    Assert.Equal(before!.Distribution.Cdf(x), after!.Distribution.Cdf((x + origin) * unit), 1e-8)
                );
            });

    [Fact]
    [Trait("Speed", "Slow")]
    public void Row_order_is_ignored_and_counts_equal_repeated_rows() =>
        Gen.Select(Rows, Seeded.AnyOf<string>([.. Models.Keys]), Gen.Int)
            .Always(150, tried =>
            {
                var (rows, name, seed) = tried;
                Observation[] repeated =
                [
                    .. rows.SelectMany(row => Enumerable.Repeat(row with { Count = 1 }, row.Count)),
                ];
                new Random(seed).Shuffle(repeated);
                Assert.Equal(TryFit(Sample.Of(rows), name)?.Estimates, TryFit(Sample.Of(repeated), name)?.Estimates);
            });

    [Fact]
    [Trait("Speed", "Slow")]
    public void Every_family_under_every_scheme_gives_a_true_maximum_or_a_reason()
    {
        int fitted = 0,
            tried = 0;
        Gen.Select(
                Seeded.AnyOf<string>([.. Models.Keys]),
                Gen.Int[0, 8],
                Gen.Int[3, 60],
                Gen.Double[-1.2, 1.5].Array[3],
                Gen.Long
            )
            .Always(2500, choice =>
            {
                var (name, kind, n, logs, seed) = choice;
                var family = Models[name].Family;
                double[] truth =
                [
                    .. family.Parameters.Select(
                        (parameter, i) => parameter.Name == "xi" ? logs[i] / 3 : parameter.Domain.FromLine(logs[i])
                    ),
                ];
                var (test, sample) = (
                    new LifeTest(
                        family,
                        new(AnyScheme(kind, n, new Distribution(name, truth).Quantile(0.6))),
                        RowLayout.Plain,
                        reused: false
                    ),
                    new Sample()
                );
                test.SetParameters(truth);
                test.Run(new RandomStream(StreamKey.FromSeed(seed)), sample);
                var fit = new Fitter(Models[name].Likelihood).Maximise(sample);
                var hinted = new Fitter(Models[name].Likelihood).Maximise(sample, Effort.Survey, truth);
                var failure = fit.Failure;
                tried++;

                // Starting at the truth must not find what the search from nothing misses, and must lead to nothing
                // better.
                if (
                    hinted.Failure is null
                    && !(failure is not null && name == "burr3" && BurrEdge(sample) > hinted.Value)
                )
                {
                    Assert.True(
                        failure is null && fit.Value > hinted.Value - 1e-7,
                        $"{name} {string.Join(' ', truth)} {kind}: {failure}"
                    );
                }

                if (failure is null)
                {
                    fitted++;
                    AssertIsMaximum(name, sample, fit);
                }
                else
                {
                    Assert.True(family is not LocationScaleFamily || failure.Code != Why.Ridge, failure.Text);
                    Assert.Matches("maximum|precision|support", failure.Text);
                }
            });
        Assert.InRange(fitted, 0.8 * tried, tried);
    }

    [Fact]
    public void A_local_maximum_below_the_edge_is_not_passed_off_as_the_estimate() =>
        // R's optimize gives -5.5568 for the limiting power law; the local maximum at (4.83, 0.212) is -5.5623.
        Gumbel
            .Run(
                """
                data d {
                  values = [0.02189348, 0.14798013, 0.20932670, 0.21662709, 0.25378617, 0.49835995, 0.53692660, 0.62744613, 0.74573674]
                  censoring = progressive(17, [4, 0, 0, 0, 0, 0, 0, 0, 4])
                }
                fit f { data = d; model = burr3; estimate mle }
                """
            )
            .Lacks("mle", Models["burr3"].Free[0].Name, "no finite maximum");

    [Fact]
    public void Profile_intervals_hold_the_estimate_or_give_a_reason()
    {
        int found = 0,
            tried = 0;
        Gen.Select(Rows, Seeded.AnyOf("weibull", "gumbel_max", "lognormal", "gamma", "gumbel2", "burr3"))
            .Always(150, choice =>
            {
                var (sample, model) = (Sample.Of(choice.Item1), Models[choice.Item2]);
                var analysis = new Analysis(
                    model,
                    [.. Analysis.ParameterTargets(model), new("q", model.Family.QuantileAt(0.99, model.Arguments))],
                    [new ProfileLikelihood()],
                    SampleShape.Of(sample)
                );
                var (workspace, findings) = (
                    Workspace.ForFit(analysis, sample, 1, TestContext.Current.CancellationToken),
                    new Finding[3]
                );
                workspace.Apply(0, workspace.Batch[0], findings);
                foreach (var (target, finding) in workspace.Batch[0].Maximise().Failure is null ? findings.Index() : [])
                {
                    (found, tried) = (found + (finding.Failure is null ? 1 : 0), tried + 1);
                    Assert.True(
                        finding.Failure is not null
                            || (
                                finding.Lower < workspace.Batch[0].Mle(target)
                                && workspace.Batch[0].Mle(target) < finding.Upper
                            )
                    );
                }
            });
        Assert.InRange(found, 0.99 * tried, tried);
    }

    private static FittedModel? TryFit(Sample sample, string name)
    {
        try
        {
            return FittedModel.MaximumLikelihood(sample, name);
        }
        catch (InferenceException)
        {
            return null;
        }
    }

    private static Scheme AnyScheme(int kind, int n, double time)
    {
        var r = (n + 2) / 2;
        int[] removals = [(n - r) / 2, .. new int[r - 2], n - r - ((n - r) / 2)];
        return (
            (Scheme[])
                [
                    NamedSchemes.Complete(n),
                    NamedSchemes.TypeOne(n, time),
                    NamedSchemes.TypeTwo(n, r),
                    NamedSchemes.TypeTwo(n, r, left: true),
                    NamedSchemes.HybridOne(n, r, time),
                    NamedSchemes.HybridTwo(n, r, time),
                    NamedSchemes.Progressive(n, removals),
                    NamedSchemes.ProgressiveHybrid(n, removals, time),
                    NamedSchemes.Adaptive(n, removals, time),
                ]
        )[kind];
    }

    // By the plain definition of the likelihood, which shares no code with the fitter's kernels.
    private static double LogLikelihood(string name, Sample sample, double[] parameters)
    {
        var own = new Distribution(name, parameters);
        return sample.Observations.Sum(row =>
            row.Count
            * (
                row.Lower == row.Upper ? own.LogDensity(row.Lower)
                : double.IsFinite(row.Lower) ? own.LogSurvival(row.Lower)
                : own.LogCdf(row.Upper)
            )
        );
    }

    /// <summary>
    /// As its first shape grows, Burr III tends to a power of x on (0, 1), which can fit better than a local maximum.
    /// </summary>
    private static double BurrEdge(Sample sample) =>
        Enumerable.Range(-600, 1200).Max(step => LogLikelihood("burr3", sample, [1e6, Math.Exp(step / 200.0) / 1e6]));

    private static void AssertIsMaximum(string name, Sample sample, Fit fit)
    {
        var top = LogLikelihood(name, sample, fit.Parameters);
        Assert.Equal(top, fit.Value, 1e-7 * (1 + Math.Abs(top)));
        for (var move = 0; move < 2 * fit.Parameters.Length; move++)
        {
            double[] moved = [.. fit.Parameters];
            moved[move / 2] *= move % 2 == 0 ? 1.0001 : 0.9999;
            Assert.True(LogLikelihood(name, sample, moved) <= top + (1e-9 * (1 + Math.Abs(top))), $"{name}");
        }
    }
}
