using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Bayes.Tails;

/// <summary>
/// Probes that follow a posterior's crest along each coordinate, with the others integrated out roughly. They see an
/// integral that diverges only as several parameters run away together.
/// </summary>
internal sealed class Ridges(PosteriorDensity density, PosteriorPeak peak, Slices slices)
{
    private readonly int size = density.Form.Dimension;
    private readonly TailProbe[] probes =
    [
        .. Enumerable.Range(0, 2 * slices.Ends).Select(_ => new TailProbe(density.Form.Dimension)),
    ];

    public void Restart() => Array.ForEach(probes, static probe => probe.Posterior = null);

    /// <param name="end">As in <see cref="Slices.Ends"/>.</param>
    /// <param name="isLong">Whether to go as far as a double allows, where a narrow ridge would be lost.</param>
    public TailProbe Toward(int end, bool isLong = false)
    {
        var probe = probes[(2 * end) + (isLong ? 1 : 0)];
        if (probe.Posterior is null)
        {
            Follow(probe, end, isLong);
        }

        return probe;
    }

    /// <summary>
    /// Puts the density's point on the straight continuation of a ridge: its last two points, then far beyond.
    /// </summary>
    public void MoveBeyond(TailProbe ridge)
    {
        var steps = Lanes.Select(Lanes.Indices < 1.0, 0.0, Lanes.Indices * 2.0);
        for (var i = 0; i < size; i++)
        {
            var before = ridge.Point[i][Lanes.Width - 2];
            var last = ridge.Point[i][Lanes.Width - 1];
            var ratio = (last - peak.Mode[i]) / (before - peak.Mode[i]);
            var isGeometric = !density.Form.Logarithmic[i] && ratio > 1.5;
            density.Point[i] = isGeometric
                ? peak.Mode[i]
                    + ((last - peak.Mode[i]) * LaneLoops.One<LaneOperators.Exp>(steps * Elementary.Log(ratio)))
                : last + (steps * (last - before));
        }
    }

    private void Follow(TailProbe probe, int end, bool isLong)
    {
        // Far enough to show a tail's nature; near enough that a conditional width has not rounded to nothing.
        var axis = end / 2;
        var deviation = Math.Min(peak.Deviation(axis), 10);
        var isLogarithmic = density.Form.Logarithmic[axis];
        var distance = isLogarithmic
            ? (3 * deviation) + ((Lanes.Indices + 1.0) * Math.Max(2.5, deviation))
            : (Lanes.Indices + 1.0) * 1.8;
        probe.Distance = distance * Math.Min(isLong ? 10 : 1, slices.Reach(end) / distance.Largest());
        density.MoveTo(peak.Mode);
        density.Point[axis] = slices.Outward(end, probe.Distance);
        Span<Lanes> scales = stackalloc Lanes[size];
        for (var other = 0; other < size; other++)
        {
            scales[other] = peak.Deviation(other);
        }

        for (var sweep = 0; sweep < (size > 2 ? 3 : 1) * size; sweep++)
        {
            if (sweep % size != axis)
            {
                density.Centre(sweep % size, ref scales[sweep % size], tolerance: 0.002);
            }
        }

        var logWidth = isLogarithmic ? 0.0 : probe.Distance;
        for (var other = 0; other < size; other++)
        {
            logWidth += other == axis ? 0.0 : LaneLoops.One<LaneOperators.Log>(scales[other] / peak.Deviation(other));
        }

        density.Point.CopyTo(probe.Point);
        probe.Posterior = WithoutLostPoints(density.Evaluate() + logWidth - peak.Height);
        probe.Depth = slices.Depth;
    }

    // A point far below one that is further out has missed the crest, and would pass for the foot of a rise.
    private static Lanes WithoutLostPoints(Lanes logMass)
    {
        var highestBeyond = double.NegativeInfinity;
        for (var lane = Lanes.Width - 1; lane >= 0; lane--)
        {
            ref var own = ref Lanes.Flat(ref logMass)[lane];
            if (own < -1000 && own < highestBeyond - 1000)
            {
                own = double.NegativeInfinity;
            }
            highestBeyond = double.MaxNumber(highestBeyond, own);
        }

        return logMass;
    }
}
