using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Integration;

/// <summary>
/// Evaluates several integrands at the nodes of a weight's panels, in one pass and on one thread. They are an
/// integral's derivatives of one order, which share most of their work and are asked for in turn.
/// </summary>
internal sealed class JointReader(RowProgram program)
{
    private readonly RowMachine machine = new(program);
    private readonly Recent<Reading> readings = new(() => new(), 4 * Lanes.Width);
    private Lanes[] copy = [];

    /// <param name="member">Which of the integrands.</param>
    /// <param name="nodes">Those of the panels from the first to the last; or empty, to be laid if need be.</param>
    /// <returns>Its values, which the caller may overwrite.</returns>
    public Span<double> Read(
        int member,
        ReadOnlySpan<double> inputs,
        Panels panels,
        (int First, int Last) range,
        RowTable nodes
    )
    {
        var count = range.Last - range.First + 1;
        var groups = count * PanelRule.Groups;
        Span<double> key = stackalloc double[inputs.Length + 3];
        inputs.CopyTo(key);
        key[^3] = panels[range.First].From;
        key[^2] = panels[range.Last].To;
        key[^1] = count;
        if (!readings.TryFind(key, out var reading))
        {
            Lay(panels, range.First, count, nodes);
            machine.Prepare(inputs);
            var all = Buffers.Reserve(ref reading.Values, groups * program.Outputs.Length);
            machine.MapRows(nodes, all, program.Outputs.Length);
        }

        var own = Buffers.Reserve(ref copy, groups);
        reading.Values.AsSpan(member * groups, groups).CopyTo(own);
        return Lanes.Flat(own);
    }

    private static void Lay(Panels panels, int first, int count, RowTable nodes)
    {
        if (nodes.Groups > 0)
        {
            return;
        }

        nodes.Resize(count * PanelRule.Groups);
        for (var i = 0; i < count; i++)
        {
            var positions = Lanes.Flat(nodes.Column(0))[(i * PanelRule.Count)..];
            PanelReader.Lay(panels[first + i].From, panels[first + i].To, positions);
        }
    }

    private sealed class Reading
    {
        public Lanes[] Values = [];
    }
}
