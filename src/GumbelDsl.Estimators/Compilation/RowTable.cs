using System.Runtime.InteropServices;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Compilation;

/// <summary>
/// Weighted rows in groups of eight, reused from one sample to the next. A weight of zero marks padding.
/// </summary>
internal sealed class RowTable(int columnCount)
{
    private readonly AlignedLanes[] columns = new AlignedLanes[columnCount];
    private AlignedLanes weights;
    private int unitGroups = -1;

    public int Groups { get; private set; }

    /// <summary>Changes whenever the rows do, so that what depends on the rows alone can be kept.</summary>
    public long Version { get; private set; }

    public Span<Lanes> Weights => weights.Span[..Groups];

    /// <summary>How many groups, from the first, have no weight but 1. It is settled when first asked for.</summary>
    public int UnitGroups => unitGroups < 0 ? unitGroups = CountUnitGroups() : unitGroups;

    public Span<Lanes> Column(int index) => columns[index].Span[..Groups];

    /// <summary>Keeps the rows that were there.</summary>
    public void Resize(int groups)
    {
        Groups = groups;
        Version++;
        unitGroups = -1;
        if (weights.Length < groups)
        {
            weights = weights.Grown(Math.Max(groups, weights.Length + (weights.Length / 2)));
            for (var i = 0; i < columns.Length; i++)
            {
                columns[i] = columns[i].Grown(weights.Length);
            }
        }
    }

    /// <summary>
    /// Lays one list of rows along the lanes. Padding repeats the last row, so that it computes harmlessly.
    /// </summary>
    public void Load(ReadOnlySpan<double> rowWeights, ReadOnlySpan<double> first, ReadOnlySpan<double> second = default)
    {
        Resize(Lanes.Groups(first.Length));
        if (Groups > 0)
        {
            Pad(rowWeights, Weights, 0);
            Pad(first, Column(0), first[^1]);
            if (columns.Length > 1 && !second.IsEmpty)
            {
                Pad(second, Column(1), second[^1]);
            }
        }
    }

    private int CountUnitGroups()
    {
        var bits = MemoryMarshal.Cast<Lanes, long>(Weights);
        var other = bits.IndexOfAnyExcept(BitConverter.DoubleToInt64Bits(1));
        return other < 0 ? Groups : other / Lanes.Width;
    }

    private static void Pad(ReadOnlySpan<double> values, Span<Lanes> groups, double padding)
    {
        groups[^1] = padding;
        values.CopyTo(Lanes.Flat(groups));
    }
}
