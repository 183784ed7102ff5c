using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Fitting;
using GumbelDsl.Estimators.Fitting.Fitters;
using GumbelDsl.Estimators.Fitting.Searching;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.PointEstimates;

namespace GumbelDsl.Tests.Statistics;

/// <summary>A search may travel on a sketch of the rows only if it ends where one on all of them does.</summary>
public class SketchedSearchTests
{
    // Samples of 15 and 30 failures, on which the lanes travel with all the rows or hardly fewer.
    private static IEnumerable<int> Small(int count) => Large(count).Select(number => number - 2);

    // Samples of 80 and 200 failures.
    private static IEnumerable<int> Large(int count) => Enumerable.Range(0, count).Select(i => (5 * i) + 3 + (i % 2));

    [Fact]
    [Trait("Speed", "Slow")]
    public void It_finds_what_the_search_of_all_rows_finds()
    {
        var sample = new Sample();
        foreach (var index in Enumerable.Range(7000, 9 * Seeded.Effort))
        {
            var (text, typical) = GeneratedModels.Draw(index);
            var model = RuggedModels.Define(text);
            var objective = Objectives(model)[index % 3];
            var quick = new Fitter(objective);
            var careful = ReferenceMode.During(() => new Fitter(objective));
            foreach (var number in Large(4).Concat(Small(2)))
            {
                RuggedModels.Draw(model, typical, number, sample);
                var fit = quick.Maximise(sample);
                var whole = ReferenceMode.During(() => careful.Maximise(sample));
                var where = Invariant($"{text}, case {number}: {fit.Value} against {whole.Value}");
                Assert.True((fit.Failure is null) == (whole.Failure is null), where);
                Assert.True(fit.Failure is not null || Math.Abs(fit.Value - whole.Value) < 1e-6, where);
            }
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void It_is_faithful_about_the_truth_and_not_where_the_model_has_an_edge_among_the_rows(int kind)
    {
        var (text, typical, _) = RuggedModels.All["exponentiated"];
        var model = RuggedModels.Define(text);
        var objective = Objectives(model)[kind];
        var sample = new Sample();
        var rows = objective.CreateRows();
        var whole = new SampleObjective(Coordinates.Of(objective));
        var sketched = new SketchedObjective((FormulaCoordinates)Coordinates.Of(objective), whole);
        foreach (var number in Large(6))
        {
            var truth = Array.ConvertAll(RuggedModels.Draw(model, typical, number, sample), Math.Log);
            rows.Load(sample);
            whole.Load(rows.Rows);
            sketched.Load(rows.Rows, Sketch.Coarse);
            Assert.InRange(sketched.Rows.RowCount, 1, rows.Rows.RowCount / 2);
            sketched.Anchor(truth);
            double[] near = [truth[0] + 0.5, truth[1] - 0.2, truth[2] - 0.3];
            double[] edged = [-4, 4, Math.Log(sample.Failures[^9])];
            Assert.True(sketched.IsFaithfulAt(near, whole.Sum(truth)));
            Assert.False(sketched.IsFaithfulAt(edged, whole.Sum(edged)));
        }
    }

    [Theory]
    [InlineData("mle")]
    [InlineData("mps")]
    public void Levels_causes_and_steps_are_sketched_apart(string method)
    {
        var study = $$"""
            model m(k: positive, s: positive, r: positive, b) given z = competing([
              stepped([weibull(k, 2 * s * exp(b * z)), weibull(k, s * exp(b * z))], [7]), exponential(r)])
            simulate s {
              truth = m(2.5, 6, 0.04, -0.4); censoring = type2(500, 420); given z = repeat([0, 1], 250)
              replications = 4; estimate {{method}}
            }
            """;
        Gumbel.Run(study).Succeeded().AgreesWith(ReferenceMode.During(() => Gumbel.Run(study)));
    }

    [Fact]
    public void A_sketch_sums_a_term_that_jumps_at_its_breaks_and_between_levels()
    {
        var layout = new RowLayout { Conditions = ["z"] };
        var sample = new Sample(layout);
        var random = new RandomStream(StreamKey.FromSeed(1));
        for (var row = 0; row < 600; row++)
        {
            var x = -Math.Log(random.NextDouble());
            sample.Add(x, x, 1, [row % 3]);
        }

        static double Sum(RowSet rows) =>
            Enumerable
                .Range(0, rows.Count)
                .Sum(row =>
                    rows.Weights[row]
                    * Math.Pow(rows.Values[row], rows.Marks(row)[0] + (rows.Values[row] > 1 ? 0.5 : 0))
                );
        var sketch = new Sketch(Bounds.Positive, layout, [1]).Of(sample.Finish(), Sketch.Coarse)!;
        Assert.Equal(3 * 2 * Lanes.Width, sketch.RowCount);
        Close.Relatively(Sum(sample.Exact), Sum(sketch.Exact), 1e-7);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_sketch_sums_rows_that_each_have_their_own_entry_or_cutoff(bool enter)
    {
        var layout = new RowLayout { HasEntry = enter, HasCutoff = !enter };
        var model = RuggedModels.Define(RuggedModels.All["exponentiated"].Model).For(layout);
        var sample = new Sample(layout);
        var random = new RandomStream(StreamKey.FromSeed(2));
        for (var row = 0; row < 300; row++)
        {
            var x = 0.2 + (2 * random.NextDouble());
            var gap = 1 + random.NextDouble();
            sample.Add(x, x, 1, [enter ? x / gap : x * gap]);
        }

        double LogLikelihood(Sample rows)
        {
            var objective = new SampleObjective(Coordinates.Of(model));
            objective.Load(rows);
            return objective.ValueAt([0.5, 0.3, -0.2]);
        }

        var sketch = model.Likelihood.CreateSketch().Of(sample.Finish(), Sketch.Coarse)!;
        Assert.Equal(2 * Lanes.Width, sketch.RowCount);

        // As closely as a survey demands.
        Assert.Equal(LogLikelihood(sample), LogLikelihood(sketch), 1e-3);
    }

    [Fact]
    public void Repeated_rows_are_merged_wherever_they_stand()
    {
        var sample = new Sample(new RowLayout { Conditions = ["z"] });
        for (var unit = 0; unit < 60; unit++)
        {
            sample.Add(1 + (unit % 3), 2 + (unit % 3), 1 + (unit % 2), [unit % 2]);
        }

        var rows = RuggedModels.Define(RuggedModels.All["exponentiated"].Model).Likelihood.CreateRows();
        rows.Load(sample);
        Assert.Equal([10, 20, 10, 20, 10, 20], rows.Rows.Intervals.Weights.ToArray());
        Assert.Equal([1, 2, 3, 1, 2, 3], rows.Rows.Intervals.Values.ToArray());
        Assert.Equal(90, rows.Rows.Units);
    }

    // As a falls and b grows with a·b fixed, this Burr becomes a Pareto whose threshold is the least value.
    [Fact]
    public void A_crest_that_levels_off_above_every_maximum_leaves_no_estimate()
    {
        var (text, typical, _) = RuggedModels.All["burr"];
        var model = RuggedModels.Define(text);
        var fitter = new Fitter(model.Likelihood);
        var sample = new Sample();
        var limits = 0;
        foreach (var number in Enumerable.Range(0, 40 * Seeded.Effort).Select(i => 15 * i))
        {
            RuggedModels.Draw(model, typical, number, sample);
            var logs = Array.ConvertAll(sample.Failures, Math.Log);
            var pareto = (logs.Length * (-Math.Log(logs.Average() - logs[0]) - 1)) - logs.Sum();
            var fit = fitter.Maximise(sample);
            Assert.True(fit.Value > pareto - 1e-4, Invariant($"case {number}: {fit.Value} is below {pareto}"));
            limits += fit.Failure is not null && fit.Value < pareto + 1e-4 ? 1 : 0;
        }

        Assert.InRange(limits, 5 * Seeded.Effort, 35 * Seeded.Effort);
    }

    // Far along a ridge a survival cancels, a sum underflows, and a log near zero has no digits left.
    [Theory]
    [InlineData("(1 - exp(-a * exp(-(x / s)^-k))) / (1 - exp(-a))", -2.557, 54.14, 72.39)]
    [InlineData("exp(-(x / s)^-k)^a / (exp(-(x / s)^-k)^a + (1 - exp(-(x / s)^-k))^a)", -6.262, -189.9, 6.928)]
    [InlineData("gamma_p(k, x / s)^a", -30.87, 2.5, 33.07)]
    public void A_value_that_rounding_or_underflow_made_is_none(string cdf, double logK, double logS, double logA)
    {
        var model = RuggedModels.Define(
            $"(k: positive, s: positive, a: positive) {{ support = positive; cdf(x) = {cdf} }}"
        );
        var objective = Objectives(model)[2];
        var rows = objective.CreateRows();
        var loaded = new SampleObjective(Coordinates.Of(objective));
        rows.Load(Sample.Complete([3, 4, 5, 6.5]));
        loaded.Load(rows.Rows);
        Assert.False(double.IsFinite(loaded.ValueAt([logK, logS, logA])));
        Assert.True(double.IsFinite(loaded.ValueAt([0, 1, 17])) || double.IsFinite(loaded.ValueAt([0, 1, -17])));
    }

    private static Objective[] Objectives(Model model) =>
        [model.Likelihood, model.Spacings, DistanceObjective.Of(model, Distance.AndersonDarling)];
}
