using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Integration;

/// <summary>
/// A weight's integral over a range in each lane, for rows that share no parameters and so no panels. Its panels meet
/// the standards of a <see cref="Sweep"/>, to which it leaves any lane that needs more than a few.
/// </summary>
/// <param name="probe">From a position and the uniforms, to the log weight and its length of change.</param>
/// <param name="weight">Runs the program's values.</param>
internal sealed class LaneSweep(RowMachine probe, RowMachine weight, PanelProgram program)
{
    private const int MostReadings = 24;
    private const double Growth = 4;
    private const double Negligible = 1e-17;

    // Beyond this the log's own rounding is above the tolerance.
    private const double LargestLog = 1e4;

    private readonly RowTable panel = new(1);
    private readonly RowTable accepted = new(1);
    private readonly Lanes[] inputs = new Lanes[program.Values.UniformCount];
    private readonly Lanes[] values = new Lanes[program.Values.Outputs.Length * PanelRule.Count];
    private Lanes[] sums = [];
    private RowMachine? summed;
    private Lanes total;

    /// <summary>Those of the call that it serves.</summary>
    public Lanes[] Arguments { get; } = new Lanes[Integral.FirstUniform + program.Values.UniformCount - 1];

    /// <summary>The log of the integral; NaN in the lanes that it leaves.</summary>
    public Lanes Log { get; private set; }

    /// <param name="from">It or the other end may be infinite.</param>
    public void Integrate(in Lanes from, in Lanes to)
    {
        // It sets out from the end at which the weight is greater, and that is its scale.
        Arguments.AsSpan(Integral.FirstUniform).CopyTo(inputs.AsSpan(1));
        var lowLog = Probe(from, out var lowLength);
        var highLog = Probe(to, out var highLength);
        var goesUp = lowLog > highLog;
        var at = Lanes.Select(goesUp, from, to);
        var end = Lanes.Select(goesUp, LaneMath.Min(to, Sweep.Reach), LaneMath.Max(from, -Sweep.Reach));
        inputs[0] = Lanes.Select(goesUp, lowLog, highLog);
        weight.Prepare(inputs);
        accepted.Resize(0);
        summed = null;
        total = 0.0;

        var isWanted = (from < to) & (Lanes.Abs(at) < Sweep.Reach) & (Lanes.Abs(inputs[0]) < LargestLog);
        var width = Growth * LaneMath.Min(Lanes.Select(goesUp, lowLength, highLength), Growth);
        var goesOn = isWanted;
        Lanes isDead = 0.0;
        for (var reading = 0; reading < MostReadings && goesOn.Any; reading++)
        {
            var isLast = isDead | (width >= Lanes.Abs(end - at));
            var next = Lanes.Select(isLast, end, at + Lanes.Select(end > at, width, -width));
            var passes = Read(at, next, goesOn, isDead, out var dies);
            width = Lanes.Select(passes, Growth, 1 / Growth) * Lanes.Abs(next - at);
            at = Lanes.Select(passes, next, at);
            isDead = Lanes.Select(goesOn, passes & dies, isDead);
            goesOn = Lanes.Except(goesOn, passes & isLast);
        }

        // A tail that is alive at the line's end must be extrapolated.
        var isWhole = Lanes.Except(isWanted, goesOn) & (isDead | (Lanes.Abs(end) < Sweep.Reach));
        total = Lanes.Select(isWhole & (total > 0.0), total, double.NaN);
        Log = inputs[0] + LaneLoops.One<LaneOperators.Log>(total);
    }

    /// <summary>The mean of one of the factors whose products with the weight a machine sums.</summary>
    public Lanes Mean(RowMachine products, int count, int member)
    {
        if (summed != products)
        {
            summed = products;
            products.Prepare(inputs);
            Buffers.Reserve(ref sums, count).Clear();
            products.AddSums(accepted, sums);
        }

        return sums[member] / total;
    }

    private Lanes Probe(in Lanes position, out Lanes length)
    {
        inputs[0] = position;
        probe.Prepare(inputs);
        length = probe[1];
        return Lanes.Select(Lanes.IsFinite(position + probe[0]), probe[0], double.NegativeInfinity);
    }

    /// <param name="isDead">Where the weight has died away, so that its formula may overflow.</param>
    /// <returns>The mask of the lanes whose panel is resolved, and is now part of the total.</returns>
    private Lanes Read(in Lanes from, in Lanes to, in Lanes wanted, in Lanes isDead, out Lanes dies)
    {
        panel.Resize(PanelRule.Count);
        var positions = panel.Column(0);
        for (var node = 0; node < positions.Length; node++)
        {
            positions[node] = from + ((to - from) * PanelRule.Nodes[node]);
        }

        weight.MapRows(panel, values, program.Values.Outputs.Length);
        var own = values.AsSpan(0, PanelRule.Count);
        for (var node = 0; node < own.Length && isDead.Any; node++)
        {
            own[node] = Lanes.Select(Lanes.Except(isDead, Lanes.Equal(own[node], own[node])), 0.0, own[node]);
        }

        var width = Lanes.Abs(to - from);
        var area = width * PanelRule.Mean(own);
        var isResolved = width * PanelRule.Error(own) <= Weight.Tolerance * (total + area);
        var passes = Lanes.Except(wanted & isResolved & Lanes.IsFinite(area), HidesAFeature());
        total += passes & area;
        dies = width * own[^1] < Negligible * total;
        Keep(passes & (area > Negligible * total) & width);
        return passes;
    }

    /// <summary>As <see cref="PanelReader.HidesAFeature"/>.</summary>
    private Lanes HidesAFeature()
    {
        var positions = panel.Column(0);
        Lanes hides = 0.0;
        for (var output = 1; output < program.Values.Outputs.Length; output++)
        {
            var own = values.AsSpan(output * PanelRule.Count, PanelRule.Count);
            for (var node = 1; node < own.Length; node++)
            {
                var fall = own[node - 1] - own[node];
                var step =
                    output <= program.Crossings ? Lanes.Abs(fall) : fall * (positions[node] - positions[node - 1]);
                hides |= (own[node - 1] * own[node] < 0.0) & (step > PanelReader.LargestStep);
            }
        }

        return hides;
    }

    /// <summary>Adds the panel's nodes to those on which the derivatives are summed.</summary>
    private void Keep(in Lanes width)
    {
        var first = accepted.Groups;
        if ((width > 0.0).Any)
        {
            accepted.Resize(first + PanelRule.Count);
            panel.Column(0).CopyTo(accepted.Column(0)[first..]);
            for (var node = 0; node < PanelRule.Count; node++)
            {
                accepted.Weights[first + node] = width * PanelRule.NodeWeights[node];
            }
        }
    }
}
