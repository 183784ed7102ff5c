using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Fitting;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Schemes;

namespace GumbelDsl.Estimators.PointEstimates;

/// <summary>
/// A distance is a sum over rows, so the fitter serves. Units are ranked within each sample, level and cause.
/// </summary>
internal sealed class MinimumDistance(Distance distance) : Method
{
    private readonly ConditionalWeakTable<Model, Model> models = [];

    public override string Key => distance.Name;

    public override string? Objection(Analysis analysis)
    {
        var model = analysis.Model;
        var whole = new Law(model.Family, model.Arguments);
        Law[] laws = model.Layout.HasCause
            ? [.. Enumerable.Range(1, model.Family.Causes).Select(cause => model.Family.Cause(cause, model.Arguments))]
            : [whole];
        return model.Layout switch
        {
            _ when analysis.Shape.Kinds.Any(kind => kind > RowKind.Exact && kind != RowKind.Right) =>
                $"{Key} needs exact or right-censored rows; use mle or mps",
            { IsTruncated: true } or { HasWeight: true } =>
                $"{Key} needs rows without truncation or weights; use mle or mps",
            { HasCause: true } when !model.Family.RecordsCause =>
                $"{Key} cannot use the kinds of a mixture's failures; use mle or mps",
            _ when distance.NeedsPaper && laws.Any(law => Distance.Bare(law).Family is not LocationScaleFamily) =>
                $"{Key} needs a location-scale family, on x or on log x; least_squares applies to any",
            _ => null,
        };
    }

    public override Procedure Bind(Workspace workspace)
    {
        var model = models.GetValue(workspace.Analysis.Model, own =>
            new(own.Family, own.FixedValues, own.Layout with { HasPositions = true }) { Criterion = distance.Term }
        );
        return new Worker(workspace.Analysis, model, distance);
    }

    /// <summary>A row of the sample. Failures come before those censored at the same time.</summary>
    private readonly record struct Event(int Level, double Time, RowKind Kind, int Row) : IComparable<Event>
    {
        public int CompareTo(Event other) =>
            (Level, Time, (int)Kind, Row).CompareTo((other.Level, other.Time, (int)other.Kind, other.Row));
    }

    private sealed class Worker(Analysis analysis, Model model, Distance distance) : Procedure
    {
        private readonly Fitter fitter = new(model);
        private readonly Sample rows = new(model.Layout);
        private readonly Levels levels = new();
        private readonly List<Event> events = [];
        private readonly double[] marks = model.Layout.Blank;
        private double scale;

        public override string? Apply(Trial trial, Span<Finding> findings)
        {
            if (Obstacle(trial.Sample) is { } obstacle)
            {
                return obstacle;
            }

            var summary = DataSummary.Of(trial.Sample);
            var spread =
                distance.NeedsPaper && model.Family.Support.IsNonNegative ? summary.LogDeviation : summary.Deviation;
            scale = distance.HasUnits ? 1 / (spread * spread) : 1;
            rows.Clear();
            foreach (var part in trial.Sample.Parts)
            {
                AddPart(part);
            }

            var start = trial.Maximise() is null ? trial.Fitter.Parameters : [];
            if (fitter.Fit(rows, trial.Hint, start) is { } failure)
            {
                return failure == Existence.Overflow || fitter.HasNamedParameters
                    ? failure
                    : "no least distance was found: the search ran off toward the edge of the parameters' range";
            }

            analysis.PlugIn(fitter.Parameters, findings);
            return null;
        }

        private string? Obstacle(Sample sample)
        {
            var isMasked = false;
            for (var row = 0; row < sample.Exact.Count && sample.Layout.HasCause; row++)
            {
                isMasked |= sample.Layout.CauseOf(sample.Exact.Marks(row)) == 0;
            }

            return sample.Exact.Count switch
            {
                _ when SupportedRows.FirstOutside(sample, model.Family.Support) is not null => SupportedRows.Outside,
                var count when count < model.Size => "there are fewer distinct failures than parameters",
                _ when sample.Exact.Units > LifeTest.MostFailures => "there are too many failures to rank",
                _ => isMasked ? "a failure whose cause is masked has no rank within a cause; use mle or mps" : null,
            };
        }

        private void AddPart(Sample part)
        {
            levels.Clear();
            events.Clear();
            foreach (var set in part.Sets)
            {
                for (var row = 0; row < set.Count; row++)
                {
                    events.Add(
                        new(levels.Of(set.Marks(row)[..model.Conditions.Length]), set.Values[row], set.Kind, row)
                    );
                }
            }

            events.Sort();
            for (int start = 0, end = 1; start < events.Count; start = end++)
            {
                while (end < events.Count && events[end].Level == events[start].Level)
                {
                    end++;
                }

                for (var cause = 1; cause <= (model.Layout.HasCause ? model.Family.Causes : 1); cause++)
                {
                    AddLevel(part, CollectionsMarshal.AsSpan(events)[start..end], cause);
                }
            }
        }

        private void AddLevel(Sample part, ReadOnlySpan<Event> own, int cause)
        {
            double units = 0;
            foreach (var (_, _, kind, row) in own)
            {
                units += part.Sets[(int)kind].Weights[row];
            }

            // The products of g/(g + 1), g/(g + 2) and (g - 1)/g over the failures so far, with g units at risk at
            // each.
            var (atRisk, mean, square, left) = (units, 1.0, 1.0, 1.0);
            foreach (var (_, time, kind, row) in own)
            {
                var set = part.Sets[(int)kind];
                var isFailure =
                    kind == RowKind.Exact && (!model.Layout.HasCause || part.Layout.CauseOf(set.Marks(row)) == cause);
                set.Marks(row).CopyTo(marks);
                for (var remaining = set.Weights[row]; remaining > 0; )
                {
                    var (count, before) = (isFailure ? 1 : remaining, left);
                    if (isFailure)
                    {
                        (mean, square, left) = (
                            mean * atRisk / (atRisk + 1),
                            square * atRisk / (atRisk + 2),
                            left * (atRisk - 1) / atRisk
                        );
                    }

                    (atRisk, remaining) = (atRisk - count, remaining - count);
                    Add(
                        time,
                        cause,
                        new(
                            isFailure,
                            count,
                            1 - mean,
                            square - (mean * mean),
                            1 - before,
                            1 - left,
                            units,
                            atRisk == 0
                        )
                    );
                }
            }
        }

        private void Add(double time, int cause, in Place place)
        {
            (var weight, marks[^2], marks[^1]) = distance.Row(place);
            if (model.Layout.HasCause)
            {
                marks[model.Layout.Cause] = cause;
            }

            rows.Exact.Add(time, time, scale * weight, marks);
        }
    }
}
