using System.Numerics;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting.Searching;

/// <summary>
/// Climbs a sketch from many starts side by side. It decides nothing: it says from where a climb on all the rows
/// should go on.
/// </summary>
internal sealed class SketchClimbs(Coordinates coordinates, SketchedObjective sketched)
{
    /// <summary>A climb whose next try can gain less than this is over.</summary>
    public const double Level = 1e-7;

    /// <summary>A ridge so far below the top on the sketch is below it on all the rows.</summary>
    public const double Margin = 5 * SketchedObjective.Agreement;

    // A climb's pace is measured over so many steps.
    private const int Lap = 8;
    private const int LongCrawl = 8 * Lap;

    private readonly int size = coordinates.Model.Size;
    private readonly LaneAscent climb = new(coordinates);
    private readonly SearchPaths paths = new(coordinates.Model.Size);
    private readonly int[] startOf = new int[Lanes.Width];
    private readonly double[] point = new double[coordinates.Model.Size];
    private readonly PointList ends = new(coordinates.Model.Size);
    private Journey[] journeys = [];
    private PointList starts = null!;
    private double highest;

    private uint busy;

    /// <summary>Forgets the climbs of another sample.</summary>
    public void Clear() => paths.Clear();

    /// <param name="top">The highest maximum or limit so far.</param>
    /// <param name="misled">Takes the points from which to go on where the sketch was not faithful.</param>
    /// <returns>The highest maximum or limit after these climbs.</returns>
    public double Run(PointList points, double top, Leads leads, PointList misled)
    {
        starts = points;
        highest = top;
        ends.Clear();
        Buffers.Reserve(ref journeys, starts.Count);
        for (var lane = 0; lane < Lanes.Width; lane++)
        {
            sketched.Park(climb, lane);
        }

        for (Deal(); busy != 0; Deal())
        {
            sketched.Advance(climb, busy);
            Watch();
        }

        for (var start = 0; start < starts.Count; start++)
        {
            Report(start, leads, misled);
        }

        return highest;
    }

    private void Report(int start, Leads leads, PointList misled)
    {
        ref var journey = ref journeys[start];
        if (journey.IsAstray)
        {
            // The way so far is kept if it did rise, but a sketch that misses a maximum may have merged two.
            var hasRisen = journey.Outcome != Ascent.Found && journey.Height > sketched.TrueHeight(starts[start]);
            misled.Add(hasRisen ? ends[start] : starts[start]);
            return;
        }

        if (journey.Outcome == Ascent.Ridge)
        {
            leads.Ridges.Offer(journey.Height, ends[start]);
        }
        else if (
            journey.Outcome == Ascent.Found
            || (journey.Outcome == Ascent.Blocked && journey.Height > highest - Crest.Depth)
        )
        {
            leads.Points.Add(ends[start]);
        }

        if (journey.Outcome == Ascent.BadStart || !sketched.IsFaithfulAt(starts[start], journey.FirstHeight, highest))
        {
            misled.Add(starts[start]);
        }
    }

    private void Deal()
    {
        while (ends.Count < starts.Count && BitOperations.TrailingZeroCount(~busy) is < Lanes.Width and var lane)
        {
            startOf[lane] = ends.Count;
            journeys[ends.Count] = new() { FirstHeight = double.NaN };
            climb.Begin(lane, starts[ends.Count]);
            paths.Begin(lane);
            ends.Add();
            busy |= 1u << lane;
        }
    }

    private void Watch()
    {
        var height = climb.Height;
        var promise = climb.Promise;
        var rose = climb.Rose.Mask;

        // At a maximum the decrement collapses, and along a ridge it fades by a constant factor.
        var collapses = (promise < Level) & (promise < 0.05 * climb.EarlierDecrement);
        var found = (climb.Rose & climb.IsDefinite & collapses).Mask;
        var goesOn = Lanes.Except(climb.Prospect > Level, climb.IsStuck).Mask;
        var started = Lanes.IsFinite(height).Mask;
        for (var due = busy; due != 0; due &= due - 1)
        {
            var lane = BitOperations.TrailingZeroCount(due);
            var bit = 1u << lane;
            var own = Lanes.Cell(in height, lane);
            var decrement = Lanes.Cell(in promise, lane);
            climb.CopyPoint(lane, point);
            ref var journey = ref journeys[startOf[lane]];
            if (double.IsNaN(journey.FirstHeight))
            {
                journey.FirstHeight = journey.LapStart = own;
            }

            var outcome =
                (started & bit) == 0 ? Ascent.BadStart
                : (found & bit) != 0 ? Ascent.Found
                : (goesOn & bit) == 0 ? Stop(lane, decrement)
                : (rose & bit) != 0 ? Step(lane, own, decrement)
                : null;
            if (outcome is { } final)
            {
                Conclude(lane, final, own, decrement);
            }
        }
    }

    // Where a ridge runs into overflow, its leading log is held, so that the others can still reach their best.
    private Ascent? Stop(int lane, double decrement)
    {
        ref var journey = ref journeys[startOf[lane]];
        for (var i = 0; i < size && !journey.IsHeld; i++)
        {
            if (coordinates.Logarithmic[i] && Math.Abs(point[i]) > NewtonAscent.LargestLog - 1)
            {
                journey.IsHeld = true;
                climb.Begin(lane, point, i);
                return null;
            }
        }

        return decrement < NewtonAscent.NearTop ? Ascent.Ridge : Ascent.Blocked;
    }

    private Ascent? Step(int lane, double height, double decrement)
    {
        ref var journey = ref journeys[startOf[lane]];
        if (decrement < 1 && !journey.IsHeld && (Meets(lane, height, decrement) || !paths.TryAdd(lane, height, point)))
        {
            return Ascent.Retraced;
        }

        if (++journey.Steps % Lap != 0)
        {
            return null;
        }

        // A climb that has slowed to a crawl is left if its pace would not take it to the top in the steps to come.
        var lapsLeft = (NewtonAscent.MostIterations - journey.Steps) / Lap;
        var gain = height - journey.LapStart;
        var isHopeless = decrement < 1 && gain < journey.LapGain && height + (lapsLeft * gain) < highest - Margin;
        journey.LapStart = height;
        journey.LapGain = gain;

        // One that leads already is left to the crests.
        var leads = decrement < NewtonAscent.NearTop && journey.Steps >= LongCrawl && height > highest + Margin;
        return lapsLeft <= 0 || isHopeless || leads ? Ascent.Ridge : null;
    }

    private bool Meets(int lane, double height, double decrement)
    {
        var promised = height + (0.5 * decrement);
        if (!paths.HasMaximumAt(promised) || ((climb.IsDefinite.Mask >> lane) & 1) == 0)
        {
            return false;
        }

        Span<double> packed = stackalloc double[climb.Derivatives.Length];
        Span<double> step = stackalloc double[size];
        Span<double> hessian = stackalloc double[size * size];
        for (var i = 0; i < packed.Length; i++)
        {
            packed[i] = Lanes.Cell(in climb.Derivatives[i], lane);
        }

        SmallMatrix.Unpack(packed, step, hessian);
        for (var i = 0; i < size; i++)
        {
            step[i] = Lanes.Cell(in climb.Step(i), lane);
        }

        return paths.Meet(promised, point, step, hessian);
    }

    private void Conclude(int lane, Ascent outcome, double height, double decrement)
    {
        ref var journey = ref journeys[startOf[lane]];
        journey.Outcome =
            outcome != Ascent.Found ? outcome
            : journey.IsHeld ? Ascent.Ridge
            : Meets(lane, height, decrement) ? Ascent.Retraced
            : outcome;
        busy &= ~(1u << lane);
        sketched.Park(climb, lane);
        if (journey.Outcome is Ascent.Retraced or Ascent.BadStart)
        {
            return;
        }

        point.CopyTo(ends[startOf[lane]]);
        journey.Height = sketched.TrueHeight(point);
        journey.IsAstray = !SketchedObjective.Agrees(height, journey.Height, highest);
        if (journey is { Outcome: Ascent.Found, IsAstray: false })
        {
            paths.AddMaximum(height, point);
            highest = Math.Max(highest, height);
        }
    }

    private struct Journey
    {
        public double FirstHeight;
        public int Steps;
        public double LapStart;
        public double LapGain;
        public bool IsHeld;
        public Ascent Outcome;

        // Its end's height on all the rows, and whether the sketch disagrees.
        public double Height;
        public bool IsAstray;
    }
}
