using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Data;

/// <summary>
/// A few rows that sum a smooth term almost as all the rows do, but for a constant. Each run of like rows gives way to
/// the nodes of its Gauss rule in x, or in its log or logit. Plotting positions and narrow intervals' widths are fitted
/// to those.
/// </summary>
/// <param name="support">Of x, which decides the scale.</param>
/// <param name="breaks">The values of x, in order, at which the term is not smooth.</param>
internal sealed class Sketch(Bounds support, RowLayout layout, double[] breaks)
{
    /// <summary>The nodes to a run in a coarse sketch, which are those of one rule, and in a fine one.</summary>
    public const int Coarse = Lanes.Width;
    public const int Fine = 4 * Coarse;

    // An interval is narrow below this share of the range of them all.
    private const double Narrow = 1.0 / 16;

    // A gap between rows is wide at so many times their mean spacing.
    private const double WideGap = 6;

    // A rule is of no use for fewer rows.
    private const int FewestRows = 2 * Lanes.Width;

    private readonly Sample result = new(layout);
    private readonly DiscreteGaussRule rule = new();
    private readonly Levels levels = new();
    private readonly int ownMarks = layout.Width - layout.Added.Length;
    private int[] runs = [];
    private int[] members = [];
    private double[] middles = [];
    private double[] widths = [];
    private double[] points = [];
    private double[] weights = [];
    private Lanes[] values = [];

    /// <summary>For the rows of a likelihood, if they may be truncated.</summary>
    public SplitTruncation? Truncation { get; init; }

    /// <summary>The rows' log-likelihood less the sketch's: an interval's term holds its log width.</summary>
    public double LogOffset { get; private set; }

    /// <returns>Null unless it spares half the rows. The next call overwrites it.</returns>
    public Sample? Of(Sample sample, int nodes)
    {
        Condense(Truncation?.Apart(sample) ?? sample, nodes);
        return 2 * result.RowCount > sample.RowCount ? null : Truncation?.Restore(result) ?? result;
    }

    private void Condense(Sample sample, int nodes)
    {
        result.Clear();
        LogOffset = 0;
        foreach (var set in sample.Sets)
        {
            var count = set.Count > FewestRows ? NumberRuns(set) : 0;
            if (count == 0)
            {
                result.Sets[(int)set.Kind].AddAll(set);
                continue;
            }

            Keep(set, Members(set, -1));
            for (var run = 0; run < count; run++)
            {
                Condense(set, Members(set, run), nodes);
            }
        }
    }

    /// <summary>Gives each row its run, or -1 if it must stay, and its place on the line.</summary>
    /// <returns>The number of runs; 0 if they are too many.</returns>
    private int NumberRuns(RowSet set)
    {
        Buffers.Reserve(ref runs, set.Count);
        Buffers.Reserve(ref middles, set.Count);
        Buffers.Reserve(ref widths, set.Count);
        levels.Clear();
        var widest = Narrow * (support.ToLine(set.Largest) - support.ToLine(set.Smallest));
        for (var row = 0; row < set.Count && levels.Count * FewestRows < set.Count; row++)
        {
            var lower = support.ToLine(set.Values[row]);
            var stretch = Stretch(set.Values[row]);
            widths[row] = set.Kind == RowKind.Interval ? support.ToLine(set.Uppers[row]) - lower : 0;
            middles[row] = lower + (0.5 * widths[row]);
            var level = ownMarks == 0 ? 0 : levels.Of(set.Marks(row)[..ownMarks]);
            var isSmooth = widths[row] < widest && stretch == Stretch(set.Uppers[row]);
            runs[row] = isSmooth ? (level * (breaks.Length + 1)) + stretch : -1;
        }

        return levels.Count * FewestRows < set.Count ? Math.Max(levels.Count, 1) * (breaks.Length + 1) : 0;
    }

    private int Stretch(double x)
    {
        var stretch = 0;
        while (stretch < breaks.Length && x > breaks[stretch])
        {
            stretch++;
        }

        return stretch;
    }

    private Span<int> Members(RowSet set, int run)
    {
        var own = Buffers.Reserve(ref members, set.Count);
        var count = 0;
        for (var row = 0; row < own.Length; row++)
        {
            own[count] = row;
            count += runs[row] == run ? 1 : 0;
        }

        return own[..count];
    }

    private void Keep(RowSet set, ReadOnlySpan<int> rows)
    {
        foreach (var row in rows)
        {
            result.Sets[(int)set.Kind].AddRow(set, row, set.Weights[row]);
        }
    }

    private void Condense(RowSet set, Span<int> rows, int wanted)
    {
        // The first and last positions may be codes. Positions are summed to half the degree, and need more rules.
        var hasPositions = layout.Added.Length > 0 && rows.Length > FewestRows;

        // The extreme rows stay in a fine sketch too. A model that nears a threshold would put it past them otherwise.
        if (hasPositions || (wanted > Coarse && rows.Length > 2 * FewestRows))
        {
            if (!hasPositions)
            {
                Gather(middles, rows, ref points).Sort(rows);
            }

            Keep(set, [rows[0], rows[^1]]);
            rows = rows[1..^1];
        }

        var most = wanted < Coarse ? 1 : Math.Max(wanted / Coarse, hasPositions ? 2 : 1);
        var rules = Math.Clamp(rows.Length / FewestRows, 1, most);
        var nodes = Math.Min(wanted, hasPositions ? Coarse - 1 : Coarse);
        if (rules > 1)
        {
            Gather(middles, rows, ref points).Sort(rows);
        }

        for (int part = 1, start = 0; part <= rules; part++)
        {
            var end = part == rules ? rows.Length : Cut(rows, part, rules);
            var own = rows[start..end];
            start = end;

            if (
                own.Length >= FewestRows
                && rule.TryFind(Gather(middles, own, ref points), Gather(set.Weights, own, ref weights), nodes)
            )
            {
                AddNodes(set, own, nodes);
            }
            else
            {
                Keep(set, own);
            }
        }
    }

    // Parts hold as many rows each, unless there is a gap nearby: between two modes a term turns sharply.
    private int Cut(ReadOnlySpan<int> sorted, int part, int parts)
    {
        var cut = part * sorted.Length / parts;
        var widest = WideGap * (middles[sorted[^1]] - middles[sorted[0]]) / sorted.Length;
        var last = ((2 * part) + 1) * sorted.Length / (2 * parts);
        for (var row = ((2 * part) - 1) * sorted.Length / (2 * parts); row < last; row++)
        {
            var gap = middles[sorted[row]] - middles[sorted[row - 1]];
            cut = gap > widest ? row : cut;
            widest = Math.Max(widest, gap);
        }

        return cut;
    }

    private static Span<double> Gather(ReadOnlySpan<double> all, ReadOnlySpan<int> rows, ref double[] room)
    {
        var own = Buffers.Reserve(ref room, rows.Length);
        for (var i = 0; i < own.Length; i++)
        {
            own[i] = all[rows[i]];
        }

        return own;
    }

    private void AddNodes(RowSet set, ReadOnlySpan<int> rows, int nodes)
    {
        Span<double> positions = stackalloc double[layout.Added.Length * Lanes.Width];
        Span<double> spans = stackalloc double[Lanes.Width];
        Span<double> marks = stackalloc double[layout.Width];
        set.Marks(rows[0]).CopyTo(marks);
        for (var added = 0; added < layout.Added.Length; added++)
        {
            var column = Room(rows.Length);
            for (var i = 0; i < rows.Length; i++)
            {
                column[i] = set.Marks(rows[i])[ownMarks + added];
            }

            rule.Fit(values, positions[(added * Lanes.Width)..]);
        }

        if (set.Kind == RowKind.Interval)
        {
            FitWidths(rows, nodes, spans);
        }

        for (var node = 0; node < nodes; node++)
        {
            for (var added = 0; added < layout.Added.Length; added++)
            {
                marks[ownMarks + added] = positions[(added * Lanes.Width) + node];
            }

            var lower = support.FromLine(rule.Nodes[node] - (0.5 * spans[node]));
            var upper = spans[node] == 0 ? lower : support.FromLine(rule.Nodes[node] + (0.5 * spans[node]));
            result.Sets[(int)set.Kind].Add(lower, upper, rule.Weights[node], marks);
        }
    }

    // With g the density along the line, the log chance of a narrow interval is log(width·g) + width²·g''/(24·g). A
    // cause's own spacing has a term at its upper end too, which is linear in the width.
    private void FitWidths(ReadOnlySpan<int> rows, int nodes, Span<double> fitted)
    {
        var column = Room(rows.Length);
        for (var i = 0; i < rows.Length; i++)
        {
            var width = widths[rows[i]];
            column[i] = layout.HasOwnSpacings ? width : width * width;
            LogOffset += weights[i] * Elementary.Log(width);
        }

        rule.Fit(values, fitted);
        var least = 1e-4 * (rule.Nodes[nodes - 1] - rule.Nodes[0]);
        for (var node = 0; node < nodes; node++)
        {
            fitted[node] = double.MaxNumber(layout.HasOwnSpacings ? fitted[node] : Math.Sqrt(fitted[node]), least);
            LogOffset -= rule.Weights[node] * Elementary.Log(fitted[node]);
        }
    }

    private Span<double> Room(int count)
    {
        var groups = Buffers.Reserve(ref values, Lanes.Groups(count));
        groups[^1] = 0.0;
        return Lanes.Flat(groups);
    }
}
