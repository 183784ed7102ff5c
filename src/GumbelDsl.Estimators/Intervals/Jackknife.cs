using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Intervals;

/// <summary>A method's estimates with each unit, failed or not, left out in turn.</summary>
internal sealed class Jackknife
{
    private readonly Workspace inner;
    private readonly SharedProcedure refitter;
    private readonly Finding[] findings;
    private readonly double[] parameters;
    private readonly double[] sums;
    private readonly Reason?[] failures;
    private readonly Dictionary<string, Reason> reasons = [];
    private long serial;

    private Jackknife(Workspace workspace, Method of)
    {
        inner = workspace.ForResamples();
        refitter = inner.Use(of with { Yields = Yield.Estimate });
        findings = new Finding[inner.Analysis.Targets.Length];
        parameters = new double[inner.Analysis.Model.Size];
        sums = new double[4 * findings.Length];
        failures = new Reason?[findings.Length];
    }

    public static Jackknife SharedIn(Workspace workspace, Method of) =>
        workspace.Shared(new Key(of), () => new Jackknife(workspace, of));

    /// <summary>Why some unit cannot be left out, or null.</summary>
    public Reason? Failure(int target) => failures[target];

    /// <summary>The count, mean, and second and third central sums of a target's estimates.</summary>
    public Span<double> this[int target] => sums.AsSpan(4 * target, 4);

    /// <param name="whole">The estimates from the whole sample, from which the others are sought.</param>
    public void Update(Trial trial, ReadOnlySpan<Finding> whole)
    {
        if (serial == trial.Serial)
        {
            return;
        }

        serial = trial.Serial;
        Array.Clear(sums);
        Array.Clear(failures);
        inner.Batch[0].Hint = Finding.Parameters(whole, parameters) is null ? parameters : [];
        trial.Drawn.CopyTo(inner.Batch[0].Drawn, 0);
        var done = 0;
        foreach (var part in trial.Sample.Parts)
        {
            foreach (var set in part.Sets)
            {
                for (var row = 0; row < set.Count; row++)
                {
                    inner.Cancellation.ThrowIfCancellationRequested();
                    inner.Progress?.Invoke((double)done / trial.Sample.RowCount);
                    var reduced = inner.Begin(0, trial.Key.With(done++));
                    Copy(trial.Sample, reduced.Sample, set, row);
                    Add(
                        reduced.Sample.RowCount == 0 ? Why.TooFewFailures : refitter.Apply(reduced, findings),
                        set.Weights[row]
                    );
                }
            }
        }
    }

    private static void Copy(Sample source, Sample into, RowSet reducedSet, int reducedRow)
    {
        for (var part = 0; part < source.Parts.Length; part++)
        {
            into.Parts[part].Clear();
            foreach (var set in source.Parts[part].Sets)
            {
                for (var row = 0; row < set.Count; row++)
                {
                    var units = set.Weights[row] - (set == reducedSet && row == reducedRow ? 1 : 0);
                    into.Parts[part].Sets[(int)set.Kind].AddRow(set, row, units);
                }
            }
        }

        into.Pool();
    }

    private void Add(Reason? failure, double units)
    {
        for (var target = 0; target < findings.Length; target++)
        {
            if ((failure ?? findings[target].Failure) is { } lost)
            {
                failures[target] ??= reasons.GetValueOrDefault(lost.Text)
                    ?? (reasons[lost.Text] = new(Why.JackknifeLost, lost));
            }
            else
            {
                Moments.Merge(this[target], [units, findings[target].Value, 0, 0]);
            }
        }
    }

    private sealed record Key(Method Of);
}
