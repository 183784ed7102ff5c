using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Fitting;
using GumbelDsl.Estimators.Fitting.Fitters;
using GumbelDsl.Estimators.Fitting.Searching;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Intervals;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Tests.Statistics;

/// <summary>Properties of any family that a paper might type, at small samples.</summary>
public class PaperFamilyTests(ITestOutputHelper output)
{
    private static readonly int Cases = 12 * Seeded.Effort;

    [Fact]
    public void The_four_ways_of_typing_a_model_agree()
    {
        var faults = new List<string>();
        var compared = 0;
        for (var index = 0; index < Cases; index++)
        {
            var paper = PaperFamily.Draw(index);
            var sample = paper.DrawSample(index);
            var expected = Summary(paper.ByCdf, sample, paper.Truth);
            foreach (var family in paper.OtherTypings)
            {
                var found = Summary(family, sample, paper.Truth);
                compared += found.Length;
                var misses = expected
                    .Zip(found)
                    .Index()
                    .Where(own =>
                        !(Math.Abs(own.Item.First - own.Item.Second) <= 1e-8 * (1 + Math.Abs(own.Item.First)))
                    );
                faults.AddRange(misses.Take(1).Select(own => $"{paper.Name} by {family.Given.Source}: {own}"));
            }
        }

        Report(faults, $"{compared} values of {Cases} families");
    }

    [Fact]
    public void No_point_beats_a_reported_maximum()
    {
        var faults = new List<string>();
        var reported = 0;
        for (var index = 0; index < 2 * Cases; index++)
        {
            var (paper, fit, force) = Fitted(index);
            if (fit.Failure is not null)
            {
                continue;
            }

            reported++;
            var best = force.Best(force.LogLikelihood);
            if (force.LogLikelihood(best) > fit.Value + 1e-5)
            {
                faults.Add(
                    $"{paper.Name}: {fit.Value} at {Show(fit.Parameters)}, {force.LogLikelihood(best)} at {Show(best)}"
                );
            }
        }

        Assert.InRange(reported, Cases, 2 * Cases);
        Report(faults, $"{reported} maxima in {2 * Cases} samples");
    }

    [Fact]
    public void No_point_of_the_likelihood_region_lies_outside_a_profile_interval()
    {
        var faults = new List<string>();
        var (ends, lost, open) = (0, 0, 0);
        var confidence = Confidence.Usual;
        for (var index = 0; index < Cases; index++)
        {
            var (paper, fit, force) = Fitted(index);
            var model = fit.Model;
            Formula[] targets = [.. model.Variables, model.Family.QuantileAt(0.9, model.Arguments)];
            var cut = fit.Value - (0.5 * confidence.Z * confidence.Z);
            foreach (var (position, target) in targets.Index().Where(_ => fit.Failure is null || fit.HasLimit))
            {
                var found = new Profiler(model, target).Interval(fit, confidence, confidence.Z);
                var value = new ScalarProgram(model.Variables, target.Bounds.ToLine(target));
                foreach (var (side, end) in (ValueTuple<int, double>[])[(-1, found.Lower), (1, found.Upper)])
                {
                    lost += double.IsNaN(end) ? 1 : 0;
                    open += double.IsInfinity(end) ? 1 : 0;
                    if (!double.IsFinite(end))
                    {
                        continue;
                    }

                    ends++;
                    double Score(double[] point) =>
                        force.LogLikelihood(point) - cut is var room && room > 0 && double.IsFinite(value.Value(point))
                            ? side * value.Value(point)
                            : Math.Min(room, 0) - 1e4;
                    var best = force.Best(Score);
                    if (Score(best) > (side * target.Bounds.ToLine(end)) + 1e-3)
                    {
                        faults.Add($"{paper.Name}: target {position} goes past {end} at {Show(best)}");
                    }
                }
            }
        }

        Assert.InRange(ends, 3 * Cases, int.MaxValue);
        Report(faults, $"{ends} ends, besides {open} open and {lost} lost, in {Cases} samples");
    }

    [Fact]
    public void A_simulation_finds_the_maxima_far_along_a_ridge_that_a_search_does()
    {
        // In a few of these samples the highest maximum has an a below 1e-6, and a lesser one lies near 1.
        const string Study = """
            model m(a: positive, l: positive) { support = positive; cdf(x) = (a^(1 - exp(-l * x)) - 1) / (a - 1) }
            simulate s { truth = m(3, 1); censoring = type2(80, 70); replications = 200
                target far = if a < 1e-6 then 1 else 0 }
            """;
        var ran = Gumbel.Run(Study);
        Assert.InRange(ran["mle", "far", "mean"], 1e-3, 0.1);
        Assert.Equal(ReferenceMode.During(() => Gumbel.Run(Study))["mle", "far", "mean"], ran["mle", "far", "mean"]);
    }

    private static (PaperFamily Paper, Fit Fit, BruteForce Force) Fitted(int index)
    {
        var paper = PaperFamily.Draw(index);
        var sample = paper.DrawSample(index);
        var model = new Model(paper.ByCdf);
        return (paper, new Fitter(model.Likelihood).Maximise(sample), new(model, sample, paper.Truth, index));
    }

    /// <summary>
    /// The log-likelihood with its slopes and curvatures, and logs of quantiles and tails, at the truth.
    /// </summary>
    private static double[] Summary(Family family, Sample sample, double[] truth)
    {
        var model = new Model(family);
        var objective = new SampleObjective(Coordinates.Of(model));
        var slopes = new double[truth.Length];
        var curvatures = new double[truth.Length * truth.Length];
        objective.Load(sample);
        var height = objective.Evaluate(
            [.. model.Free.Zip(truth, (own, value) => own.Domain.ToLine(value))],
            slopes,
            curvatures
        );
        var law = new Law(family, Array.ConvertAll(truth, value => (Formula)value));
        double[] levels = [0.001, 0.5, 0.999];
        var quantiles = levels.Select(p => Formula.Log(family.QuantileAt(p, law.Arguments)).Value);
        return
        [
            height,
            .. slopes,
            .. curvatures,
            .. quantiles,
            law.LogCdf(sample.Smallest / 2).Value,
            law.LogSurvival(1.5 * sample.Largest).Value,
        ];
    }

    private static string Show(double[] values) => string.Join(' ', values.Select(value => Invariant($"{value:G4}")));

    private void Report(List<string> faults, string count)
    {
        output.WriteLine($"{faults.Count} faults among {count}");
        Assert.True(faults.Count == 0, $"{faults.Count} among {count}:\n{string.Join('\n', faults)}");
    }
}
