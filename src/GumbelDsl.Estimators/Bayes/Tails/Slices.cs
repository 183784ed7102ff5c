using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Bayes.Tails;

/// <summary>
/// Probes that run very far along one coordinate with the others held, near the peak and away from it. An integral
/// that diverges along such a line does so along its neighbours too, and so as a whole.
/// </summary>
internal sealed class Slices
{
    // A double reaches e^709, and the peak may lie some way from zero.
    private const double Farthest = 480;

    private static readonly Lanes Distances = Lanes.Of([6, 10, 16, 25, 45, 90, 200, Farthest])[0];
    private static readonly Lanes EvenDistances = (Lanes.Indices + 1.0) / Lanes.Width;
    private static readonly double[] Offsets = [3.5, -3.5, 12, -12, 1, -1];

    private readonly PosteriorDensity density;
    private readonly PosteriorPeak peak;
    private readonly RowMachine prior;
    private readonly RowMachine values;
    private readonly int size;
    private readonly bool[] laid;
    private readonly double[] reaches;
    private double priorAtPeak;

    public Slices(PosteriorDensity density, PosteriorPeak peak)
    {
        var form = density.Form;
        this.density = density;
        this.peak = peak;
        size = form.Dimension;
        prior = new(form.Program(form.Inputs, [], form.LogPrior));
        values = new(form.Program(form.Inputs, [], form.Values));
        laid = new bool[Ends];
        reaches = new double[2 * size];
        All = [.. Enumerable.Range(0, Ends * PerEnd).Select(_ => new TailProbe(size))];
    }

    /// <summary>
    /// Two for each of the model's parameters: end 2i is the top of coordinate i, and 2i + 1 its bottom.
    /// </summary>
    public int Ends => 2 * density.Form.Model.Size;

    public int PerEnd => 1 + ((size - 1) * Offsets.Length);

    /// <summary>
    /// For <see cref="TailProbe.Depth"/>. Each unit can cost a far point some dozens of units of log-likelihood.
    /// </summary>
    public double Depth { get; private set; }

    private TailProbe[] All { get; }

    /// <summary>Call once the peak of a new sample is found.</summary>
    public void Restart(Sample sample)
    {
        Depth = 1e4 + (50 * sample.Units);
        Array.Clear(laid);
        Array.Clear(reaches);
        density.MoveTo(peak.Mode);
        priorAtPeak = LogPrior()[0];
    }

    /// <summary>The probes toward one end. The first passes close by the peak.</summary>
    public ReadOnlySpan<TailProbe> Toward(int end)
    {
        var probes = All.AsSpan(end * PerEnd, PerEnd);
        for (var index = 0; index < PerEnd && !laid[end]; index++)
        {
            Lay(probes[index], end, index);
        }

        laid[end] = true;
        return probes;
    }

    /// <summary>The log of the posterior's mass about each point, less that at the peak.</summary>
    public Lanes PosteriorOn(TailProbe probe)
    {
        if (probe.Posterior is null)
        {
            probe.Point.CopyTo(density.Point);
            probe.Posterior = density.Evaluate() + probe.LogWidth - peak.Height;
        }

        return probe.Posterior.Value;
    }

    /// <summary>The log prior density at the density's point, less that at the peak.</summary>
    public Lanes RelativeLogPrior() => LogPrior() - priorAtPeak;

    /// <summary>
    /// A coordinate at some distances from the peak: in logs as they are, and otherwise as powers of e.
    /// </summary>
    public Lanes Outward(int end, Lanes distance)
    {
        var axis = end / 2;
        var sign = end % 2 == 0 ? 1 : -1;
        var step = density.Form.Logarithmic[axis]
            ? distance
            : peak.Deviation(axis) * LaneLoops.One<LaneOperators.Exp>(distance);
        return peak.Mode[axis] + (sign * step);
    }

    /// <summary>
    /// How far a coordinate can go before its parameter overflows, or rounds to the end of its range.
    /// </summary>
    public double Reach(int end)
    {
        if (reaches[end] == 0)
        {
            var axis = end / 2;
            var sign = end % 2 == 0 ? 1 : -1;
            reaches[end] = density.Form.Logarithmic[axis]
                ? Math.Clamp(690 - (sign * peak.Mode[axis]), 10, Farthest)
                : Farthest / 2;
            density.MoveTo(peak.Mode);
            density.Point[axis] = Outward(end, Lanes.Select(Lanes.Indices < 1.0, 0.0, reaches[end] * EvenDistances));
            values.Prepare(density.Inputs);
            var near = values[axis][0];
            var before = values[axis][Lanes.Width - 2];
            var far = values[axis][Lanes.Width - 1];
            if (far != 0 && Math.Abs(far - before) < 1e-12 * Math.Abs(far))
            {
                reaches[end] = Math.Max(Elementary.Log(Math.Abs((near - far) / far)) + 26, 4);
            }
        }

        return reaches[end];
    }

    /// <summary>
    /// Whether the climb to the peak ended only because a parameter had rounded to the end of its range.
    /// </summary>
    public bool PeakIsAt(int end) => Reach(end) < 6;

    private Lanes LogPrior()
    {
        prior.Prepare(density.Inputs);
        return prior[0];
    }

    private void Lay(TailProbe probe, int end, int index)
    {
        var axis = end / 2;
        var reach = Reach(end);
        var other = index == 0 ? axis : (axis + 1 + ((index - 1) / Offsets.Length)) % size;
        var offset = index == 0 ? 0 : Offsets[(index - 1) % Offsets.Length];
        var otherEnd = (2 * other) + (offset > 0 ? 0 : 1);
        var held = Outward(otherEnd, Math.Min(Math.Abs(offset), Reach(otherEnd)));
        // A line exactly through the peak may be special, as where a mean equals a tied value.
        for (var i = 0; i < size; i++)
        {
            density.Point[i] =
                peak.Mode[i] + (0.137 * Math.Min(peak.Deviation(i), density.Form.Logarithmic[i] ? 1 : double.MaxValue));
        }

        density.Point[other] = held;
        probe.Distance = reach * (reach > 100 ? Distances / Farthest : EvenDistances);
        density.Point[axis] = Outward(end, probe.Distance);
        density.Point.CopyTo(probe.Point);
        probe.IsStretched = !density.Form.Logarithmic[axis] && density.Form.Logarithmic[other];
        probe.LogWidth = density.Form.Logarithmic[axis] ? 0.0 : probe.Distance;
        probe.Prior = RelativeLogPrior() + probe.LogWidth;
        probe.Posterior = null;
        probe.Depth = Depth;
    }
}
