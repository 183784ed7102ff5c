using CsCheck;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Fitting.Fitters;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Tests.Statistics;

/// <summary>A simulated sample may skip the whole search only where that would find nothing more.</summary>
public class SurveyTests
{
    public static TheoryData<string> Names => [.. RuggedModels.All.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    [Trait("Speed", "Slow")]
    public void A_climb_from_the_truth_stands_only_where_the_whole_search_agrees(string name)
    {
        var (text, typical, share) = RuggedModels.All[name];
        Assert.InRange(Spared(text, typical, 30 * Seeded.Effort), share, 1);
    }

    [Theory]
    [InlineData("gamma(0.4, 3)", "type2(9, 5)", null)]
    [InlineData("m(0.7, 3, 0.9)", "type1(10, 6)", "(k: positive, s: positive, p: unit) = defective(weibull(k, s), p)")]
    [InlineData("m(2, 0.4, 0.5)", "type1(14, 9)", "(k, s: positive, p: unit) = defective(lognormal(k, s), p)")]
    [InlineData("inflated(loglogistic(3, 20), 0.3)", "type2(12, 9)", null)]
    [InlineData("inflated(poisson(0.9), 0.5)", "complete(15)", null)]
    [InlineData("weibull3(4, 2, 5)", "type2(20, 16)", null)]
    [InlineData("m(0, 0.3, 2)", "complete(12)", "(u, s: positive, g) = shifted(lognormal(u, s), g)")]
    [InlineData("m(1, 9, 0.4)", "complete(90)", "(a, b, w: unit) = mixture([normal(a, 1), normal(b, 1)], [w, 1 - w])")]
    [InlineData(
        "m(0.6, 5, 0.2)",
        "type2(15, 11)",
        "(k: positive, s: positive, r: positive) = competing([weibull(k, s), exponential(r)], copula = "
            + "gumbel_hougaard(5))"
    )]
    [InlineData(
        "m(3, 1, 0.3, 0.5)",
        "type1(20, 2)",
        "(k: positive, s: positive, u, r: positive) = competing([weibull(k, s), lognormal(u, r)], copula = clayton(3))"
    )]
    public void Shortcuts_change_no_estimate_of_a_model_with_parts(string truth, string scheme, string? model)
    {
        var study =
            $"{(model is null ? "" : $"model m{model}\n")}simulate s "
            + $"{{ truth = {truth}; censoring = {scheme}; replications = {100 * Seeded.Effort}; estimate mle }}";
        Gumbel.Run(study).AgreesWith(ReferenceMode.During(() => Gumbel.Run(study)));
    }

    [Fact]
    public void That_holds_for_generated_models_too()
    {
        var models = Enumerable.Range(100, 15 * Seeded.Effort).Select(GeneratedModels.Draw);
        Assert.InRange(models.Average(own => Spared(own.Model, own.Truth, 10)), 0.3, 1);
    }

    /// <returns>The share of the samples that were spared the search.</returns>
    private static double Spared(string text, double[] typical, int cases)
    {
        var model = RuggedModels.Define(text);
        var (surveying, searching) = (
            new Fitter(model.Likelihood),
            ReferenceMode.During(() => new Fitter(model.Likelihood))
        );
        var (sample, spacings) = (new Sample(), new Spacings(RowLayout.Plain));
        var (spared, wrong) = (0, new List<string>());
        for (var index = 0; index < cases; index++)
        {
            var truth = RuggedModels.Draw(model, typical, index, sample);
            spacings.Load(sample);
            var rows = index % 7 == 6 ? spacings.Rows : sample;
            var quick = surveying.Maximise(rows, Effort.Survey, truth);
            if (quick.Failure is not null || quick.Assurance != Assurance.Surveyed)
            {
                continue;
            }

            spared++;
            var whole = ReferenceMode.During(() => searching.Maximise(rows));
            var failure = whole.Failure;
            if (failure is not null || whole.Peak > quick.Peak + 1e-6)
            {
                wrong.Add(Invariant($"case {index}: the search rose {whole.Peak - quick.Peak} further; {failure}"));
            }
            else if (!quick.MayHideMaxima && (whole.IsOnlyLocal || HasRival(whole)))
            {
                wrong.Add(Invariant($"case {index}: the search saw more"));
            }
        }

        Assert.True(wrong.Count == 0, $"{text}: {string.Join("; ", wrong)}");
        return (double)spared / cases;
    }

    [Fact]
    public void A_sketch_has_the_first_fifteen_moments_of_its_rows() =>
        Gen.Select(Gen.Int[17, 400], Gen.Int[0, 1000])
            .Always(100, tried =>
            {
                var (random, sample) = (new RandomStream(StreamKey.FromSeed(tried.Item2)), new Sample());
                for (var row = 0; row < tried.Item1; row++)
                {
                    sample.Exact.Add(-Math.Log(random.NextDouble()), 1 + random.Next(3));
                }

                var sketch = new Sketch(Bounds.Positive, RowLayout.Plain, []).Of(sample, Sketch.Coarse)!;
                Assert.Equal(Lanes.Width, sketch.RowCount);
                for (var power = 0; power < 16; power++)
                {
                    double Sum(RowSet rows) =>
                        rows
                            .Values.ToArray()
                            .Zip(rows.Weights.ToArray(), (x, weight) => weight * Math.Pow(20 + Math.Log(x), power))
                            .Sum();
                    Close.Relatively(Sum(sample.Exact), Sum(sketch.Exact), 1e-7);
                }
            });

    private static bool HasRival(Fit fit) =>
        fit.Maxima is { Count: > 1 } maxima && maxima.Score(1) > maxima.Score(0) - 10;
}
