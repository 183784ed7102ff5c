using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Models;

/// <summary>
/// Sums <see cref="LikelihoodPrograms"/> over one sample laid along the lanes, or over a sample a lane.
/// </summary>
/// <param name="shared">Other sums, whose rows these use too; or null.</param>
/// <param name="pairsWithdrawals">Whether failures' rows hold the units withdrawn at them, in a second column.</param>
internal sealed class LikelihoodSums(
    LikelihoodPrograms programs,
    LikelihoodSums? shared = null,
    bool pairsWithdrawals = false
)
{
    private readonly int marks = programs.MarkCount;
    private readonly RowTable[] tables = shared?.tables
        ??
        [
            .. Enum.GetValues<RowKind>()
                .Select(kind => new RowTable((pairsWithdrawals ? 2 : FirstMark(kind)) + programs.MarkCount)),
        ];
    private readonly RowMachine?[] machines = new RowMachine?[4];
    private Lanes[] totals = [];

    /// <summary>The rows of one kind, for code that writes them itself.</summary>
    public RowTable this[RowKind kind] => tables[(int)kind];

    /// <summary>Roughly, the primitive operations in one pass over the rows.</summary>
    public long Cost
    {
        get
        {
            long cost = 0;
            for (var kind = 0; kind < tables.Length; kind++)
            {
                cost += tables[kind].Groups > 0 ? (long)tables[kind].Groups * programs[(RowKind)kind].Summing.Cost : 0;
            }

            return cost;
        }
    }

    public void LoadAlongLanes(Sample sample)
    {
        foreach (var set in sample.Sets)
        {
            Load(set, marks, tables[(int)set.Kind]);
        }
    }

    /// <summary>Lays rows along the lanes: their bounds, then their first marks.</summary>
    public static void Load(RowSet set, int marks, RowTable table)
    {
        table.Load(set.Weights, set.Values, set.Kind == RowKind.Interval ? set.Uppers : default);
        var all = set.AllMarks;
        for (var mark = 0; mark < marks; mark++)
        {
            var cells = Lanes.Flat(table.Column(FirstMark(set.Kind) + mark));
            for (int row = 0, last = set.Count - 1, width = set.Width; row < cells.Length; row++)
            {
                cells[row] = all[(Math.Min(row, last) * width) + mark];
            }
        }
    }

    public void LoadInEveryLane(Sample sample)
    {
        foreach (var set in sample.Sets)
        {
            var table = tables[(int)set.Kind];
            table.Resize(set.Count);
            Broadcast(set.Weights, 1, table.Weights);
            Broadcast(set.Values, 1, table.Column(0));
            if (set.Kind == RowKind.Interval)
            {
                Broadcast(set.Uppers, 1, table.Column(1));
            }

            for (var mark = 0; mark < marks && set.Count > 0; mark++)
            {
                Broadcast(set.AllMarks[mark..], set.Width, table.Column(FirstMark(set.Kind) + mark));
            }
        }
    }

    /// <summary>Gives each lane a sample's rows of one kind.</summary>
    /// <returns>Whether there are any.</returns>
    public bool LoadAcrossLanes(RowKind kind, ReadOnlySpan<Sample> samples)
    {
        var table = tables[(int)kind];
        var longest = samples[0].Sets[(int)kind];
        foreach (var sample in samples)
        {
            if (sample.Sets[(int)kind].Count > longest.Count)
            {
                longest = sample.Sets[(int)kind];
            }
        }

        table.Resize(longest.Count);
        for (var lane = 0; lane < Lanes.Width && longest.Count > 0; lane++)
        {
            var own = samples[lane].Sets[(int)kind];
            Spread(own.Weights, default, 1, table.Weights, lane);
            Spread(own.Values, longest.Values, 1, table.Column(0), lane);
            if (kind == RowKind.Interval)
            {
                Spread(own.Uppers, longest.Uppers, 1, table.Column(1), lane);
            }

            for (var mark = 0; mark < marks; mark++)
            {
                var given = own.Count == 0 ? default : own.AllMarks[mark..];
                Spread(given, longest.AllMarks[mark..], own.Width, table.Column(FirstMark(kind) + mark), lane);
            }
        }

        return longest.Count > 0;
    }

    public void Total(ReadOnlySpan<double> inputs, Span<double> results)
    {
        var sums = Buffers.Reserve(ref totals, results.Length);
        sums.Clear();
        for (var kind = 0; kind < tables.Length; kind++)
        {
            if (tables[kind].Groups > 0)
            {
                Machine(kind).Prepare(inputs);
                Machine(kind).AddSums(tables[kind], sums);
            }
        }

        for (var i = 0; i < results.Length; i++)
        {
            results[i] = sums[i].Sum();
        }
    }

    public void AddByLane(ReadOnlySpan<Lanes> inputs, Span<Lanes> sums)
    {
        for (var kind = 0; kind < tables.Length; kind++)
        {
            if (tables[kind].Groups > 0)
            {
                Machine(kind).Prepare(inputs);
                Machine(kind).AddSums(tables[kind], sums);
            }
        }
    }

    /// <summary>Writes every so many values down one lane, and pads it from another list or with zeros.</summary>
    private static void Spread(
        ReadOnlySpan<double> values,
        ReadOnlySpan<double> padding,
        int stride,
        Span<Lanes> column,
        int lane
    )
    {
        var cells = Lanes.Flat(column);
        for (int cell = lane, source = 0; cell < cells.Length; cell += Lanes.Width, source += stride)
        {
            var from = source < values.Length ? values : padding;
            cells[cell] = source < from.Length ? from[source] : 0;
        }
    }

    private static void Broadcast(ReadOnlySpan<double> values, int stride, Span<Lanes> column)
    {
        for (var row = 0; row < column.Length; row++)
        {
            column[row] = values[row * stride];
        }
    }

    private static int FirstMark(RowKind kind) => kind == RowKind.Interval ? 2 : 1;

    private RowMachine Machine(int kind) =>
        machines[kind] ??= new(
            pairsWithdrawals && kind == (int)RowKind.Exact ? programs.WithWithdrawals : programs[(RowKind)kind]
        );
}
