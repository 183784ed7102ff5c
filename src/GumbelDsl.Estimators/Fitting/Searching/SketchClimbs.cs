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

    private const int MostRidges = 16;

    // A climb's pace is measured over so many steps.
    private const int Lap = 8;
    private const int LongCrawl = 8 * Lap;

    private readonly int size = coordinates.Model.Size;
    private readonly LaneAscent climb = new(coordinates);
    private readonly SearchPaths paths = new(coordinates.Model.Size);
    private readonly Walker[] walkers = new Walker[Lanes.Width];
    private readonly double[] point = new double[coordinates.Model.Size];
    private readonly PointList ends = new(coordinates.Model.Size);
    private readonly List<(Ascent Outcome, double Height)> outcomes = [];
    private readonly List<double> firstHeights = [];
    private PointList starts = null!;
    private double highest;
    private bool missesMaximum;
    private uint busy;

    /// <summary>Near maxima and walls, and where the sketch was not faithful; in the order of the starts.</summary>
    public PointList Leads { get; } = new(coordinates.Model.Size);

    /// <summary>The ends of the climbs that levelled off or crawled, highest first.</summary>
    public BestPoints Ridges { get; } = new(MostRidges, coordinates.Model.Size);

    /// <summary>Forgets the climbs of another sample.</summary>
    public void Clear() => paths.Clear();

    /// <param name="top">The highest maximum or limit so far.</param>
    public void Run(PointList points, double top)
    {
        starts = points;
        highest = top;
        missesMaximum = false;
        ends.Clear();
        outcomes.Clear();
        firstHeights.Clear();
        for (var lane = 0; lane < Lanes.Width; lane++)
        {
            sketched.Park(climb, lane);
        }

        for (Deal(); busy != 0; Deal())
        {
            sketched.Advance(climb, busy);
            Watch();
        }

        if (missesMaximum && sketched.TryRefine())
        {
            Clear();
            Run(points, top);
            return;
        }

        Report();
    }

    private void Report()
    {
        Leads.Clear();
        Ridges.Clear();
        for (var start = 0; start < starts.Count; start++)
        {
            var (outcome, height) = outcomes[start];
            var isMisled =
                outcome == Ascent.BadStart || !sketched.IsFaithfulAt(starts[start], firstHeights[start], highest);
            if (outcome == Ascent.Ridge)
            {
                Ridges.Offer(height, ends[start]);
            }
            else if (outcome is Ascent.Found or Ascent.Blocked)
            {
                Leads.Add(ends[start]);
            }

            if (isMisled)
            {
                Leads.Add(starts[start]);
            }
        }
    }

    private void Deal()
    {
        while (ends.Count < starts.Count && BitOperations.TrailingZeroCount(~busy) is < Lanes.Width and var lane)
        {
            var start = starts[ends.Count];
            walkers[lane] = new() { Start = ends.Count };
            ends.Add(start);
            outcomes.Add((Ascent.BadStart, double.NaN));
            firstHeights.Add(double.NaN);
            climb.Begin(lane, start);
            paths.Begin(lane);
            busy |= 1u << lane;
        }
    }

    private void Watch()
    {
        var height = climb.Height;
        var promise = climb.Promise;
        var rose = climb.Rose.Mask;

        // At a maximum the decrement collapses, and along a ridge it fades by a constant factor.
        var found = (climb.Rose & (promise < Level) & (promise < 0.05 * climb.EarlierDecrement)).Mask;
        var goesOn = Lanes.Except(climb.Prospect > Level, climb.IsStuck).Mask;
        var started = Lanes.IsFinite(height).Mask;
        for (var due = busy; due != 0; due &= due - 1)
        {
            var lane = BitOperations.TrailingZeroCount(due);
            var bit = 1u << lane;
            var own = Lanes.Cell(in height, lane);
            var decrement = Lanes.Cell(in promise, lane);
            climb.CopyPoint(lane, point);
            if (double.IsNaN(firstHeights[walkers[lane].Start]))
            {
                firstHeights[walkers[lane].Start] = walkers[lane].LapStart = own;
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
        for (var i = 0; i < size && !walkers[lane].IsHeld; i++)
        {
            if (coordinates.Logarithmic[i] && Math.Abs(point[i]) > NewtonAscent.LargestLog - 1)
            {
                walkers[lane].IsHeld = true;
                climb.Begin(lane, point, i);
                return null;
            }
        }

        return decrement < NewtonAscent.NearTop ? Ascent.Ridge : Ascent.Blocked;
    }

    private Ascent? Step(int lane, double height, double decrement)
    {
        ref var walker = ref walkers[lane];
        if (decrement < 1 && !walker.IsHeld && (Meets(lane, height, decrement) || !paths.TryAdd(lane, height, point)))
        {
            return Ascent.Retraced;
        }

        if (++walker.Steps % Lap != 0)
        {
            return null;
        }

        // A climb that has slowed to a crawl is left if its pace would not take it to the top in the steps to come.
        var lapsLeft = (NewtonAscent.MostIterations - walker.Steps) / Lap;
        var gain = height - walker.LapStart;
        var isHopeless = decrement < 1 && gain < walker.LapGain && height + (lapsLeft * gain) < highest - Margin;
        walker.LapStart = height;
        walker.LapGain = gain;

        // One that leads already is left to the crests.
        var leads = decrement < NewtonAscent.NearTop && walker.Steps >= LongCrawl && height > highest + Margin;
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
        var start = walkers[lane].Start;
        var isFound = outcome == Ascent.Found && !walkers[lane].IsHeld;
        if (outcome == Ascent.Found)
        {
            outcome =
                !isFound ? Ascent.Ridge
                : Meets(lane, height, decrement) ? Ascent.Retraced
                : outcome;
        }

        busy &= ~(1u << lane);
        sketched.Park(climb, lane);
        outcomes[start] = (outcome, height);
        if (outcome is Ascent.Retraced or Ascent.BadStart)
        {
            return;
        }

        point.CopyTo(ends[start]);
        var truth = sketched.TrueHeight(point);
        if (!SketchedObjective.Agrees(height, truth, highest))
        {
            // The way so far is kept if it did rise.
            outcomes[start] = (truth > sketched.TrueHeight(starts[start]) ? Ascent.Blocked : Ascent.BadStart, height);
            missesMaximum |= isFound;
        }
        else if (isFound)
        {
            paths.AddMaximum(height, point);
            highest = Math.Max(highest, height);
        }
    }

    private record struct Walker(int Start, int Steps, double LapStart, double LapGain, bool IsHeld);
}
