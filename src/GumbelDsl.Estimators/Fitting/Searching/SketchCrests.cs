using System.Numerics;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting.Searching;

/// <summary>Follows crests on a sketch side by side, each for as long as the sketch is faithful.</summary>
internal sealed class SketchCrests(Coordinates coordinates, SketchedObjective sketched)
{
    // A climb across a crest that takes more is crawling along another, and its point stands as it is.
    private const int MostForOnePoint = 40;

    private readonly LaneAscent climb = new(coordinates);
    private readonly Crest[] crestOf = new Crest[Lanes.Width];
    private readonly double[] point = new double[coordinates.Model.Size];
    private Lanes enough;
    private uint busy;
    private bool isComplete;

    /// <returns>Whether it followed them all to their ends.</returns>
    public bool Follow(Crests crests, double top)
    {
        isComplete = true;
        for (var lane = 0; lane < Lanes.Width; lane++)
        {
            sketched.Park(climb, lane);
        }

        for (var waiting = crests.Ways; busy != 0 || !waiting.IsEmpty; )
        {
            if (!waiting.IsEmpty && BitOperations.TrailingZeroCount(~busy) is < Lanes.Width and var idle)
            {
                crestOf[idle] = waiting[0];
                waiting = waiting[1..];
                GoOn(idle, mayGoOn: true);
                continue;
            }

            sketched.Advance(climb, busy);
            Watch(crests, top);
        }

        return isComplete;
    }

    private void Watch(Crests crests, double top)
    {
        var height = climb.Height;
        var climbs = (climb.Promise > enough) & (climb.Prospect > SketchClimbs.Level) & Lanes.IsFinite(height);
        var goesOn = Lanes.Except(climbs & (climb.Evaluations < MostForOnePoint), climb.IsStuck);
        for (var due = busy & ~goesOn.Mask; due != 0; due &= due - 1)
        {
            var lane = BitOperations.TrailingZeroCount(due);
            climb.CopyPoint(lane, point);
            var isFaithful = sketched.IsFaithfulAt(point, Lanes.Cell(in height, lane), top);
            if (isFaithful)
            {
                crests.Extend(crestOf[lane], point, Lanes.Cell(in height, lane));
            }

            isComplete &= isFaithful;
            GoOn(lane, isFaithful);
        }
    }

    private void GoOn(int lane, bool mayGoOn)
    {
        var crest = crestOf[lane];
        if (mayGoOn && crest.TryPredict(sketched, point))
        {
            climb.Begin(lane, point, crest.Axis);
            Lanes.Flat(ref enough)[lane] = crest.Enough;
            busy |= 1u << lane;
        }
        else
        {
            sketched.Park(climb, lane);
            busy &= ~(1u << lane);
        }
    }
}
