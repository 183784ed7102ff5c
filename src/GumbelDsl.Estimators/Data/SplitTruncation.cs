using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Estimators.Data;

/// <summary>
/// Rewrites rows that each have an entry or a cutoff of their own, so that a <see cref="Sketch"/> finds runs of like
/// rows. With c the earliest entry, log f(x) - log S(e) is the same row entering at c, plus log S(c) - log S(e): a unit
/// censored at c that entered at e. Cutoffs mirror this.
/// </summary>
internal sealed class SplitTruncation(Bounds support, RowLayout layout)
{
    private readonly Sample split = new(layout);
    private readonly Sample joined = new(layout);
    private readonly double[] marks = layout.Blank;
    private double firstEntry;
    private double lastCutoff;

    /// <summary>The second kind of row holds its e as its value for now, and a mark that no real row has.</summary>
    public Sample Apart(Sample sample)
    {
        FindEnds(sample);
        split.Clear();
        foreach (var set in sample.Sets)
        {
            for (var row = 0; row < set.Count; row++)
            {
                Add(set, row);
            }
        }

        return split;
    }

    /// <summary>Turns those rows of a sketch into ones that a likelihood can sum.</summary>
    public Sample Restore(Sample sketch)
    {
        joined.Clear();
        foreach (var set in sketch.Sets)
        {
            for (var row = 0; row < set.Count; row++)
            {
                set.Marks(row).CopyTo(marks);
                var isEntry = double.IsPositiveInfinity(layout.EntryOf(marks));
                if (isEntry || double.IsNegativeInfinity(layout.CutoffOf(marks)))
                {
                    var end = isEntry ? firstEntry : lastCutoff;
                    marks[isEntry ? layout.Entry : layout.Cutoff] = set.Values[row];
                    joined.Sets[(int)set.Kind].Add(end, end, set.Weights[row], marks);
                    continue;
                }

                joined.Sets[(int)set.Kind].AddRow(set, row, set.Weights[row]);
            }
        }

        return joined;
    }

    private void FindEnds(Sample sample)
    {
        firstEntry = double.PositiveInfinity;
        lastCutoff = double.NegativeInfinity;
        foreach (var set in sample.Sets)
        {
            for (var row = 0; row < set.Count; row++)
            {
                var entry = layout.EntryOf(set.Marks(row));
                var cutoff = layout.CutoffOf(set.Marks(row));
                firstEntry = support.HasInside(entry) ? Math.Min(firstEntry, entry) : firstEntry;
                lastCutoff = support.HasInside(cutoff) ? Math.Max(lastCutoff, cutoff) : lastCutoff;
            }
        }
    }

    // The chance of being seen between an entry and a cutoff is no such difference.
    private void Add(RowSet set, int row)
    {
        set.Marks(row).CopyTo(marks);
        var entry = layout.EntryOf(marks);
        var cutoff = layout.CutoffOf(marks);
        var enters = support.HasInside(entry);
        var own = enters ? entry : cutoff;
        var common = enters ? firstEntry : lastCutoff;
        if (enters == support.HasInside(cutoff) || own == common)
        {
            split.Sets[(int)set.Kind].AddRow(set, row, set.Weights[row]);
            return;
        }

        var mark = enters ? layout.Entry : layout.Cutoff;
        marks[mark] = common;
        split.Sets[(int)set.Kind].Add(set.Values[row], set.Uppers[row], set.Weights[row], marks);
        marks[mark] = enters ? double.PositiveInfinity : double.NegativeInfinity;
        marks.AsSpan(layout.Cause, layout.HasCause ? 1 : 0).Clear();
        (enters ? split.Right : split.Left).Add(own, own, set.Weights[row], marks);
    }
}
