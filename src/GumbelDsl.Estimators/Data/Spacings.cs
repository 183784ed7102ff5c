using System.Runtime.InteropServices;

namespace GumbelDsl.Estimators.Data;

/// <summary>
/// The product of spacings is the likelihood of one unit between each pair of neighbouring failures, and so can be
/// written as rows. Failures are neighbours within one sample, level and cause.
/// </summary>
internal sealed class Spacings(RowLayout layout)
{
    private readonly Levels levels = new();
    private readonly double[] marks = layout.Blank;
    private readonly List<Run> runs = [];

    public Sample Rows { get; } = new(layout with { HasOwnSpacings = layout.HasCause });

    public void Load(Sample sample)
    {
        Rows.Clear();
        foreach (var part in sample.Parts)
        {
            levels.Clear();
            runs.Clear();
            MeasureLevels(part);
            AddSpacings(part.Exact);
            Rows.Right.AddAll(part.Right);
            Rows.Left.AddAll(part.Left);
            Rows.Intervals.AddAll(part.Intervals);
            AddLastSpacings(part.Exact);
        }
    }

    private ref Run RunOf(ReadOnlySpan<double> own, bool byCause)
    {
        var width = layout.Conditions.Length + (byCause && layout.HasCause ? 1 : 0);
        var index = layout.Width == 0 ? 0 : levels.Of(own[..width]);
        if (index == runs.Count)
        {
            var widest = double.PositiveInfinity;
            runs.Add(
                new()
                {
                    Earliest = widest,
                    Latest = -widest,
                    Entry = widest,
                    Cutoff = -widest,
                    LastRow = -1,
                }
            );
        }

        return ref CollectionsMarshal.AsSpan(runs)[index];
    }

    private void MeasureLevels(Sample part)
    {
        foreach (var set in part.Sets)
        {
            for (var row = 0; row < (layout.Width == 0 ? Math.Min(set.Count, 1) : set.Count); row++)
            {
                ref var level = ref RunOf(set.Marks(row), byCause: false);
                level.Failures += set.Kind == RowKind.Exact ? set.Weights[row] : 0;
                level.Earliest = Math.Min(level.Earliest, set.Values[row]);
                level.Latest = Math.Max(level.Latest, set.Uppers[row]);
                level.Entry = Math.Min(level.Entry, layout.EntryOf(set.Marks(row)));
                level.Cutoff = Math.Max(level.Cutoff, layout.CutoffOf(set.Marks(row)));
            }
        }
    }

    private void AddSpacings(RowSet failures)
    {
        for (var row = 0; row < failures.Count; row++)
        {
            var own = failures.Marks(row);
            var level = RunOf(own, byCause: false);
            ref var run = ref RunOf(own, byCause: true);
            var failure = failures.Values[row];
            var previous = run.LastRow < 0 ? level.Entry : failures.Values[run.LastRow];

            // The density stands in where there is no neighbour: for a masked cause, a unit or a first-failure group
            // alone at its level, and, after Cheng and Amin, the empty spacings of a tie.
            var isAlone = layout.Conditions.Length > 0 && level.Failures == 1 && level.Earliest == level.Latest;
            var spacings = isAlone || previous == failure || (layout.HasCause && layout.CauseOf(own) < 1) ? 0 : 1;
            Rows.Add(previous, failure, spacings, OwnCause(own));
            Rows.Exact.Add(failure, failure, failures.Weights[row] - spacings, own);
            if (spacings > 0)
            {
                run.LastRow = row;
            }
        }
    }

    private void AddLastSpacings(RowSet failures)
    {
        for (var i = 0; i < runs.Count; i++)
        {
            var row = runs[i].LastRow;
            if (row >= 0)
            {
                var level = RunOf(failures.Marks(row), byCause: false);
                var own = OwnCause(failures.Marks(row));
                if (layout.HasEntry)
                {
                    own[layout.Entry] = level.Entry;
                }

                if (layout.HasCutoff)
                {
                    own[layout.Cutoff] = level.Cutoff;
                }

                Rows.Add(failures.Values[row], level.Cutoff, level.Cutoff > failures.Values[row] ? 1 : 0, own);
            }
        }
    }

    private Span<double> OwnCause(ReadOnlySpan<double> own)
    {
        own.CopyTo(marks);
        if (layout.HasCause)
        {
            marks[layout.Cause] = -Math.Floor(marks[layout.Cause]);
        }

        return marks;
    }

    /// <summary>What is known of a level, or of one cause within it.</summary>
    private record struct Run(
        double Failures,
        double Earliest,
        double Latest,
        double Entry,
        double Cutoff,
        int LastRow
    );
}
