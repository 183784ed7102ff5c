using GumbelDsl.Estimators.Fitting.Breakpoints;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting.Searching;

/// <summary>
/// Looks for the highest maximum of a likelihood that may have several. It climbs from the best of the family's
/// guesses. For a rugged model it then tries other peaks along the axes, and scattered points for as long as they find
/// something new.
/// </summary>
internal sealed class Multistart(Coordinates coordinates)
{
    public const int MostRows = 2000;
    public const int GuessesPerParameter = 4;
    public const int PeaksOnAxes = 6;
    private const int MostScattered = 120;
    private const int RowsForGuesses = 16;

    // Two climbs to one maximum end so near in height, and within a hundredth of a standard error.
    private const double SameMaximum = 1e-7;

    // A limit is only approached, so it must be this far above a maximum to count as higher.
    private const double ClearlyHigher = 1e-5;

    private readonly bool takesShortcuts = !ReferenceMode.IsOn;
    private readonly Model model = coordinates.Model;
    private readonly SampleObjective objective = new(coordinates);
    private readonly SearchPaths paths = new(coordinates.Model.Size);

    private readonly PointList queue = new(coordinates.Model.Size);
    private readonly Sample thinned = new(coordinates.Objective.Layout);
    private readonly Sample few = new(coordinates.Objective.Layout);
    private readonly double[] top = new double[coordinates.Model.Size];
    private readonly double[] topFactor = new double[coordinates.Model.Size * coordinates.Model.Size];
    private readonly double[] edge = new double[coordinates.Model.Size];
    private (double Value, Ascent Ascent) highestEdge;
    private double highestLimit;
    private readonly double[] wall = new double[coordinates.Model.Size];
    private double wallValue;
    private double topValue;
    private bool sawRidge;

    private bool isRugged;
    private bool isSketched;

    /// <summary>The highest local maxima, best first.</summary>
    public BestPoints Maxima { get; } = new(4, coordinates.Model.Size);

    /// <summary>The best of the guesses.</summary>
    public double[] FirstStart { get; } = new double[coordinates.Model.Size];

    /// <summary>Whether the likelihood was seen to rise above its maxima with no limit in sight.</summary>
    public bool SawHigherEdge { get; private set; }

    /// <summary>Where a climb was blocked above every maximum and every limit; or none.</summary>
    public ReadOnlySpan<double> HighestWall =>
        wallValue > Math.Max(topValue + ClearlyHigher, highestLimit - ClearlyHigher) ? wall : [];

    /// <summary>Whether a climb that found no maximum went higher than this.</summary>
    public bool RoseAbove(double height) => highestEdge.Value > height + ClearlyHigher;

    /// <summary>Whether the search used only some of the rows, so that its verdict is provisional.</summary>
    public bool Thinned { get; private set; }

    private IAscent Ascender => field ??= objective.CreateAscent(takesShortcuts ? paths : null);

    private SketchedObjective Sketched => field ??= new((FormulaCoordinates)coordinates, objective);

    private SketchClimbs SketchClimbs => field ??= new(coordinates, Sketched);

    private SketchCrests SketchCrests => field ??= new(coordinates, Sketched);
    private Starts Starts => field ??= new(coordinates, objective.FeasibleRanges);

    private Crests Crests => field ??= new(coordinates, FirstStart);

    private double Highest => Math.Max(topValue, highestLimit);

    private bool Explores => isRugged && objective.FeasibleRanges.Length == 0 && model.Size > 0;

    /// <param name="best">The highest maximum, or else a point high on a ridge.</param>
    /// <param name="start">A point to climb from besides the guesses, or none.</param>
    public Ascent Run(Sample rows, Span<double> best, ReadOnlySpan<double> start = default)
    {
        Thinned = takesShortcuts && rows.RowCount > MostRows;
        if (Thinned)
        {
            rows = Thin(rows, Math.Max(MostRows, 250 * model.Size) / 4, thinned);
        }
        isRugged = model.IsRugged(rows);
        objective.Load(rows);

        Guess(rows);
        paths.Clear();
        Maxima.Clear();
        topValue = double.NegativeInfinity;
        highestLimit = double.NegativeInfinity;
        wallValue = double.NegativeInfinity;
        SawHigherEdge = sawRidge = false;
        highestEdge = (double.NegativeInfinity, Ascent.BadStart);
        var oneIsEnough = takesShortcuts && coordinates.Objective.HasOneMaximum(rows);
        ClimbFromGuesses(oneIsEnough);
        if (!start.IsEmpty)
        {
            queue.Add(start);
            ClimbQueued();
        }

        var isStranded =
            coordinates.Objective.HasPlateaus && !(topValue > highestLimit) && objective.FeasibleRanges.Length == 0;
        var mayHideMore = isStranded || (Explores && !oneIsEnough);
        if (mayHideMore && (Maxima.Count > 0 || highestEdge.Ascent != Ascent.BadStart))
        {
            Explore(rows);
            FollowCrests();
        }

        // A finite limit above every maximum leaves no estimate. An infinite one is a singularity, which is passed
        // over.
        var found = Maxima.Count > 0 && !(highestLimit > topValue + ClearlyHigher);
        SawHigherEdge |= RoseAbove(topValue);
        (found ? top : edge).CopyTo(best);
        if (found)
        {
            return Ascent.Found;
        }

        return Maxima.Count > 0 ? Ascent.Ridge : highestEdge.Ascent;
    }

    // Hundreds of guesses need only be ranked, and a few rows do that.
    private void Guess(Sample rows)
    {
        isSketched = takesShortcuts && Explores && objective.HasSlopesAlone;
        if (isSketched)
        {
            Sketched.Load(rows);
        }

        var sketch = isSketched ? Sketched.Rows : rows;
        var ranked =
            isSketched && model.IsPlain && rows.RowCount > 2 * RowsForGuesses ? Thin(rows, RowsForGuesses, few) : rows;
        ranked = sketch.RowCount < ranked.RowCount ? sketch : ranked;
        Starts.Load(ranked);
        Starts.Guess();
        if (ranked != rows)
        {
            Starts.Load(rows);
        }

        Array.Clear(FirstStart);
        (Starts.Best.Count > 0 ? Starts.Best[0] : []).CopyTo(FirstStart);
        if (isSketched)
        {
            Sketched.Anchor(FirstStart);
            SketchClimbs.Clear();
        }
    }

    private void ClimbFromGuesses(bool oneIsEnough)
    {
        var hasBreakpoints = objective.FeasibleRanges.Length > 0;
        var usual = (oneIsEnough, hasBreakpoints, isRugged) switch
        {
            (true, _, _) => 1,
            (_, true, _) => 2,
            (_, _, true) => GuessesPerParameter * model.Size,
            _ => 3,
        };
        var most = hasBreakpoints ? 4 : int.MaxValue;
        for (int rank = 0, climbs = 0; rank < Starts.Best.Count && climbs < (Maxima.Count > 0 ? usual : most); )
        {
            var batch = Math.Max(usual - climbs, isSketched ? Lanes.Width : 1);
            rank += Enqueue(rank, batch);
            climbs += ClimbQueued();
        }
    }

    private void Explore(Sample rows)
    {
        Scan(rows);
        var patience = Maxima.Count > 1 || sawRidge || model.Size > 2 ? 6 * model.Size : model.Size;
        for (var tried = 0; tried < MostScattered && patience > 0; )
        {
            var before = topValue;
            var known = Maxima.Count;
            for (; patience > 0 && tried < MostScattered; patience--, tried++)
            {
                Starts.Scatter(Maxima.Count > 0 ? top : edge);
                Enqueue(0, 1);
            }

            ClimbQueued();
            patience = topValue > before || Maxima.Count > known ? 10 * model.Size : 0;
            if (topValue > before)
            {
                Scan(rows);
            }
        }
    }

    // From the top; or along the highest ridge, where strides go much further than a climb's steps.
    private void FollowCrests()
    {
        Span<double> from = stackalloc double[model.Size];
        for (var before = double.NegativeInfinity; model.Size > 1 && Highest > before + ClearlyHigher; )
        {
            var isOnRidge = highestLimit > topValue + ClearlyHigher;
            if (isOnRidge && Highest < before + SketchClimbs.Margin)
            {
                return;
            }

            before = Highest;
            (isOnRidge ? edge : top).CopyTo(from);
            Crests.Clear();
            Crests.Follow(objective, from, before, isSketched ? SketchCrests : null);
            for (var index = 0; index < Crests.Count; index++)
            {
                if (Crests.IsPeak(index))
                {
                    queue.Add(Crests[index]);
                }
            }

            ClimbQueued();
            KeepLevelCrests();
        }
    }

    // So far out a climb may be blocked by rounding, though the crest has shown its limit.
    private void KeepLevelCrests()
    {
        foreach (var crest in Crests.Ways)
        {
            if (crest.IsLevel && Crests.Height(crest.LastIndex) > Highest + SketchClimbs.Margin)
            {
                var point = Crests[crest.LastIndex];
                KeepEdge(point, objective.ValueAt(point), Ascent.Ridge, isLimit: !model.Family.HasTurningEdge);
            }
        }
    }

    private void Scan(Sample rows)
    {
        for (var before = double.NegativeInfinity; topValue > before; )
        {
            before = topValue;
            Starts.RankOn(isSketched && Sketched.IsFaithfulAt(top, topValue) ? Sketched.Rows : rows);
            Starts.Scan(top, topFactor);
            Enqueue(0, PeaksOnAxes);
            ClimbQueued();
        }
    }

    /// <summary>Queues so many of the latest starts, or all that there are.</summary>
    private int Enqueue(int first, int most)
    {
        var count = Math.Min(most, Starts.Best.Count - first);
        for (var rank = first; rank < first + count; rank++)
        {
            queue.Add(Starts.Best[rank]);
        }

        return count;
    }

    /// <returns>How many of the climbs could start.</returns>
    private int ClimbQueued()
    {
        var started = queue.Count;
        if (isSketched)
        {
            SketchClimbs.Run(queue, Highest);
        }

        var leads = isSketched ? SketchClimbs.Leads : queue;
        for (var index = 0; index < leads.Count; index++)
        {
            started -= Climb(leads[index], NewtonAscent.MostIterations) == Ascent.BadStart ? 1 : 0;
        }

        if (isSketched)
        {
            FinishRidges(SketchClimbs.Ridges);
        }

        queue.Clear();
        return started;
    }

    // Many climbs end at one limit, and those well below the top are of no account.
    private void FinishRidges(BestPoints ridges)
    {
        sawRidge |= ridges.Count > 0;
        for (var rank = 0; rank < ridges.Count && ridges.Score(rank) > Highest - SketchClimbs.Margin; rank++)
        {
            if (rank == 0 || ridges.Score(rank) < ridges.Score(rank - 1) - ClearlyHigher)
            {
                Climb(ridges[rank], NewtonAscent.FewIterations);
            }
        }
    }

    private Ascent Climb(ReadOnlySpan<double> start, int mostSteps)
    {
        Span<double> point = stackalloc double[model.Size];
        start.CopyTo(point);
        var result = Ascender.Maximise(objective, point, mostSteps);
        SawHigherEdge |= Ascender is BreakpointAscent { SawUnbounded: true };
        if (result == Ascent.Found)
        {
            KeepMaximum(point, Ascender.Value);
            paths.AddMaximum(Ascender.Value, point);
        }
        else if (result is not (Ascent.BadStart or Ascent.Retraced))
        {
            sawRidge = true;
            KeepEdge(point, Ascender.Value, result, objective.IsLimit(result, Ascender));
        }

        return result;
    }

    private void KeepMaximum(ReadOnlySpan<double> point, double value)
    {
        if (value > topValue + NewtonAscent.SameHeight)
        {
            topValue = value;
            point.CopyTo(top);
            Ascender.Factor.CopyTo(topFactor, 0);
        }

        for (var rank = 0; rank < Maxima.Count; rank++)
        {
            if (Math.Abs(Maxima.Score(rank) - value) < SameMaximum && Coincide(Maxima[rank], point))
            {
                return;
            }
        }

        // The first of several equal maxima stays first.
        Maxima.Offer(value - (2 * NewtonAscent.SameHeight * Maxima.Count), point);
    }

    private bool Coincide(ReadOnlySpan<double> known, ReadOnlySpan<double> point)
    {
        for (var i = 0; i < point.Length; i++)
        {
            if (
                Math.Abs(known[i] - point[i])
                > 0.01 * SmallMatrix.Norm(Ascender.Factor.AsSpan(i * point.Length, point.Length))
            )
            {
                return false;
            }
        }

        return true;
    }

    private void KeepEdge(ReadOnlySpan<double> point, double value, Ascent result, bool isLimit)
    {
        if (isLimit ? value > highestLimit : value > highestEdge.Value && double.IsNegativeInfinity(highestLimit))
        {
            point.CopyTo(edge);
        }

        if (result == Ascent.Blocked && value > wallValue)
        {
            wallValue = value;
            point.CopyTo(wall);
        }

        if (isLimit)
        {
            highestLimit = Math.Max(highestLimit, value);
        }
        if (value > highestEdge.Value)
        {
            highestEdge = (value, result);
        }
    }

    /// <summary>Keeps at most so many rows of each kind, each with the weight of its neighbours.</summary>
    private static Sample Thin(Sample rows, int most, Sample thinned)
    {
        thinned.Clear();
        foreach (var set in rows.Sets)
        {
            var stride = (set.Count / most) + 1;
            for (var first = 0; first < set.Count; first += stride)
            {
                var run = set.Weights.Slice(first, Math.Min(stride, set.Count - first));
                double weight = 0;
                foreach (var part in run)
                {
                    weight += part;
                }

                // The extreme rows stay, as they decide whether a bounded support holds the data.
                var inner = first + stride >= set.Count ? set.Count - 1 : first + (run.Length / 2);
                var row = first == 0 ? 0 : inner;
                thinned.Sets[(int)set.Kind].AddRow(set, row, weight);
            }
        }

        return thinned;
    }
}
