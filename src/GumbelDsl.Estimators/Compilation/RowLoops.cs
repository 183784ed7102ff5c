using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Compilation;

/// <summary>
/// A row's operations, cut into short loops. Each operation waits on the last, and a processor looks only some
/// hundred ahead: in a long loop it idles, and in a short one it works on several rows at once.
/// </summary>
internal sealed class RowLoops
{
    // In operations. These were the quickest on likelihoods; narrow registers are fewer, and serve two slices at once.
    private readonly int shortest;
    private readonly int longest;

    private readonly TracedRow row;
    private readonly List<LaneTrace.Node> nodes = [];

    // The position of each node's last reader.
    private readonly Dictionary<LaneTrace.Node, int> lastUse = [];

    public RowLoops(TracedRow row, bool isWide, bool mayCut)
    {
        shortest = isWide ? 10 : 6;
        longest = isWide ? 24 : 14;
        this.row = row;
        Array.ForEach(row.Sums, Visit);
        row.Stores.ForEach(store => Visit(store.Value));
        row.Stores.ForEach(store => Use(store.Value, nodes.Count - 1));
        List<int> busyUntil = [];
        var start = 0;
        do
        {
            var end = mayCut ? Cut(start) : nodes.Count;
            All.Add(nodes[start..end]);
            foreach (var node in All[^1].Where(node => lastUse[node] >= end))
            {
                var slot = busyUntil.FindIndex(position => position < start);
                Slots[node] = slot < 0 ? busyUntil.Count : slot;
                busyUntil.AddRange(slot < 0 ? [0] : []);
                busyUntil[Slots[node]] = lastUse[node];
            }

            start = end;
        } while (start < nodes.Count);

        SlotCount = busyUntil.Count;
    }

    /// <summary>Each loop's operations, in order. There is at least one loop.</summary>
    public List<List<LaneTrace.Node>> All { get; } = [];

    /// <summary>Where each value is left that a later loop reads.</summary>
    public Dictionary<LaneTrace.Node, int> Slots { get; } = [];

    public int SlotCount { get; }

    private void Visit(LaneTrace.Node node)
    {
        if (lastUse.ContainsKey(node))
        {
            return;
        }

        Array.ForEach(node.Operands, Visit);
        lastUse[node] = -1;
        if (!row.IsInline(node))
        {
            Array.ForEach(node.Operands, operand => Use(operand, nodes.Count));
            nodes.Add(node);
        }
    }

    private void Use(LaneTrace.Node node, int position)
    {
        lastUse[node] = position;
        if (row.IsInline(node))
        {
            Array.ForEach(node.Operands, operand => Use(operand, position));
        }
    }

    /// <summary>The end of the loop that leaves the fewest values to be carried, for its length.</summary>
    private int Cut(int start)
    {
        if (nodes.Count - start <= longest)
        {
            return nodes.Count;
        }

        double Cost(int end) => (1.0 + nodes[start..end].Count(node => lastUse[node] >= end)) / (end - start);
        return Enumerable.Range(start + shortest, longest - shortest + 1).MinBy(Cost);
    }
}
