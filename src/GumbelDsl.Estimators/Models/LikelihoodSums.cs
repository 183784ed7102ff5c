using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Models;

/// <summary>
/// Sums <see cref="LikelihoodPrograms"/> over one sample laid along the lanes, or over a sample a lane.
/// </summary>
internal sealed class LikelihoodSums(LikelihoodPrograms programs)
{
    private readonly int marks = programs.MarkCount;
    private readonly RowTable[] tables =
    [
        .. Enum.GetValues<RowKind>().Select(kind => new RowTable(FirstMark(kind) + programs.MarkCount)),
    ];
    private readonly RowMachine?[] machines = new RowMachine?[4];
    private Lanes[] totals = [];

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

    /// <summary>Gives each lane a sample's rows of one kind.</summary>
    /// <returns>Whether there are any.</returns>
    public bool LoadAcrossLanes(RowKind kind, ReadOnlySpan<Sample> samples)
    {
        var table = tables[(int)kind];
        var longest = samples[0].Sets[(int)kind];
        foreach (var sample in samples)
        {
            longest = sample.Sets[(int)kind].Count > longest.Count ? sample.Sets[(int)kind] : longest;
        }

        table.Resize(longest.Count);
        for (var lane = 0; lane < Lanes.Width; lane++)
        {
            var own = samples[lane].Sets[(int)kind];
            for (int row = 0, cell = lane; row < longest.Count; row++, cell += Lanes.Width)
            {
                var source = row < own.Count ? own : longest;
                Lanes.Flat(table.Weights)[cell] = row < own.Count ? own.Weights[row] : 0;
                Lanes.Flat(table.Column(kind == RowKind.Interval ? 1 : 0))[cell] = source.Uppers[row];
                Lanes.Flat(table.Column(0))[cell] = source.Values[row];
                for (var mark = 0; mark < marks; mark++)
                {
                    Lanes.Flat(table.Column(FirstMark(kind) + mark))[cell] = source.Marks(row)[mark];
                }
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

    private static int FirstMark(RowKind kind) => kind == RowKind.Interval ? 2 : 1;

    private RowMachine Machine(int kind) => machines[kind] ??= new(programs[(RowKind)kind]);
}
