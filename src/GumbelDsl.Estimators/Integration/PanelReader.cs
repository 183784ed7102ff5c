using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Integration;

/// <summary>Evaluates an integrand at the nodes of panels.</summary>
internal sealed class PanelReader(PanelProgram program)
{
    // An exponent that moves by more than this between two nodes may do so unseen.
    public const double LargestStep = 4;

    private readonly RowMachine machine = new(program.Values);
    private readonly RowTable nodes = new(1);
    private readonly double[] prepared = [.. Enumerable.Repeat(double.NaN, program.Values.UniformCount)];
    private Lanes[] outputs = [];
    private RowMachine? rounding;

    public int InputCount => prepared.Length;

    public static void Lay(double from, double to, Span<double> positions)
    {
        var groups = Lanes.Of(positions[..PanelRule.Count]);
        for (var group = 0; group < groups.Length; group++)
        {
            groups[group] = from + ((to - from) * PanelRule.NodeGroups[group]);
        }
    }

    /// <returns>The integrand. It lasts until the next reading.</returns>
    public Span<double> Read(ReadOnlySpan<double> inputs, double from, double to)
    {
        nodes.Resize(PanelRule.Groups);
        Lay(from, to, Lanes.Flat(nodes.Column(0)));

        if (!inputs.SequenceEqual(prepared))
        {
            machine.Prepare(inputs);
            inputs.CopyTo(prepared);
        }

        var count = program.Values.Outputs.Length;
        machine.MapRows(nodes, Buffers.Reserve(ref outputs, nodes.Groups * count), count);
        return Lanes.Flat(outputs.AsSpan(0, nodes.Groups));
    }

    /// <summary>Whether the panel that was read last has a feature between two of its nodes.</summary>
    public bool HidesAFeature(double from, double to)
    {
        for (var output = 1; output < program.Values.Outputs.Length; output++)
        {
            var groups = outputs.AsSpan(output * PanelRule.Groups, PanelRule.Groups);
            var hasNegative = ((groups[0] < 0.0) | (groups[1] < 0.0) | (groups[2] < 0.0)).Any;
            var hasPositive = ((groups[0] > 0.0) | (groups[1] > 0.0) | (groups[2] > 0.0)).Any;
            var values = Lanes.Flat(groups);
            for (var i = 1; i < values.Length && hasNegative && hasPositive; i++)
            {
                if (!(values[i - 1] * values[i] < 0))
                {
                    continue;
                }

                var gap = (to - from) * (PanelRule.Nodes[i] - PanelRule.Nodes[i - 1]);
                var fall = values[i - 1] - values[i];
                if ((output <= program.Crossings ? Math.Abs(fall) : fall * gap) > LargestStep)
                {
                    return true;
                }
            }
        }

        return false;
    }

    /// <summary>The mean size of the rounding error over a panel.</summary>
    public double RoundingError(ReadOnlySpan<double> inputs, double from, double to)
    {
        Span<Lanes> errors = stackalloc Lanes[PanelRule.Groups];
        nodes.Resize(PanelRule.Groups);
        Lay(from, to, Lanes.Flat(nodes.Column(0)));
        rounding ??= new(program.RoundingError);
        rounding.Prepare(inputs);
        rounding.MapRows(nodes, errors);
        return PanelRule.MeanSize(Lanes.Flat(errors));
    }
}
