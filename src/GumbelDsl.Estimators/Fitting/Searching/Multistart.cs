using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Fitting.Breakpoints;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting.Searching;

/// <summary>
/// Looks for the highest maximum of a likelihood that may have several. It climbs from the best of the family's
/// guesses. For a rugged model it then tries other peaks along the axes, scattered points for as long as they find
/// something new, and the crests through the highest point.
/// </summary>
internal sealed class Multistart(Coordinates coordinates)
{
    public const int MostRows = 2000;
    public const int GuessesPerParameter = 4;
    public const int PeaksOnAxes = 6;
    private const int MostScattered = 120;

    private readonly bool takesShortcuts = !ReferenceMode.IsOn;
    private readonly Model model = coordinates.Model;
    private readonly SampleObjective objective = new(coordinates);
    private readonly SearchPaths paths = new(coordinates.Model.Size);
    private readonly PointList queue = new(coordinates.Model.Size);
    private readonly Leads leads = new(coordinates.Model.Size);
    private readonly Sample thinned = new(coordinates.Objective.Layout);
    private Sample rows = null!;
    private Scout? scout;
    private bool isRugged;

    public Summits Summits { get; } = new(coordinates.Model.Size);

    /// <summary>The greatest height at which a climb ended without a maximum, finished or not.</summary>
    public double HighestEdge { get; private set; }

    /// <summary>The best of the guesses.</summary>
    public double[] FirstStart { get; } = new double[coordinates.Model.Size];

    /// <summary>Whether the search used only some of the rows, so that its verdict is provisional.</summary>
    public bool Thinned { get; private set; }

    private IAscent Ascender => field ??= objective.CreateAscent(takesShortcuts ? paths : null);

    private Scout Scout => field ??= new((FormulaCoordinates)coordinates, objective);

    private Sketch Rough => field ??= coordinates.Objective.CreateSketch();

    private Starts Starts => field ??= new(coordinates, objective.FeasibleRanges);

    private Crests Crests => field ??= new(coordinates, FirstStart);

    private bool Explores => isRugged && objective.FeasibleRanges.Length == 0 && model.Size > 0;

    /// <param name="best">The highest maximum, or else a point high on a ridge.</param>
    /// <param name="start">A point to climb from besides the guesses, or none.</param>
    public Ascent Run(Sample sample, Span<double> best, ReadOnlySpan<double> start = default)
    {
        Thinned = takesShortcuts && sample.RowCount > MostRows;
        rows = Thinned ? Thin(sample, Math.Max(MostRows, 250 * model.Size) / 4, thinned) : sample;
        isRugged = model.IsRugged(rows);
        HighestEdge = double.NegativeInfinity;
        objective.Load(rows);
        paths.Clear();
        Summits.Clear();
        scout = takesShortcuts && Explores && objective.HasSlopesAlone ? Scout : null;

        Guess();
        var oneIsEnough = takesShortcuts && coordinates.Objective.HasOneMaximum(rows);
        ClimbFromGuesses(oneIsEnough);
        if (!start.IsEmpty)
        {
            queue.Add(start);
            ClimbQueued();
        }

        var isStranded =
            coordinates.Objective.HasPlateaus
            && !(Summits.TopValue > Summits.HighestLimit)
            && objective.FeasibleRanges.Length == 0;
        if ((isStranded || (Explores && !oneIsEnough)) && Summits.Outcome != Ascent.BadStart)
        {
            Explore();
            FollowCrests();
        }

        Summits.Best.CopyTo(best);
        return Summits.Outcome;
    }

    // Hundreds of guesses need only be ranked, and one row more than there are parameters does that.
    private void Guess()
    {
        scout?.Load(rows);
        var nodes = model.Size + 1;
        Starts.Load(
            rows,
            scout is not null && nodes < Sketch.Coarse ? Rough.Of(rows, nodes) ?? scout.Rows : scout?.Rows
        );
        Starts.Guess();
        Array.Clear(FirstStart);
        (Starts.Best.Count > 0 ? Starts.Best[0] : []).CopyTo(FirstStart);
        scout?.Anchor(FirstStart);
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
        for (int rank = 0, climbs = 0; rank < Starts.Best.Count && climbs < (Summits.Maxima.Count > 0 ? usual : most); )
        {
            rank += Enqueue(rank, Math.Max(usual - climbs, scout is null ? 1 : Lanes.Width));
            climbs += ClimbQueued();
        }
    }

    private void Explore()
    {
        Scan();
        var sawRidge = HighestEdge > double.NegativeInfinity;
        var rounds = Summits.Maxima.Count > 1 || sawRidge || model.Size > 2 ? 6 * model.Size : model.Size;
        for (var left = MostScattered; rounds > 0 && left > 0; )
        {
            var before = Summits.TopValue;
            var known = Summits.Maxima.Count;
            for (; rounds > 0 && left > 0; rounds--, left--)
            {
                Starts.Scatter(known > 0 ? Summits.Top : Summits.Edge);
                Enqueue(0, 1);
            }

            ClimbQueued();
            rounds = Summits.TopValue > before || Summits.Maxima.Count > known ? 10 * model.Size : 0;
            if (Summits.TopValue > before)
            {
                Scan();
            }
        }
    }

    private void Scan()
    {
        var centre = Summits.Maxima.Count > 0 ? Summits.Top : Summits.Edge;
        Starts.RankOn(scout?.RowsFaithfulAt(centre, Summits.Highest) ?? rows);
        for (var before = double.NegativeInfinity; Summits.TopValue > before; )
        {
            before = Summits.TopValue;
            Starts.Scan(Summits.Top, Summits.TopFactor);
            Enqueue(0, PeaksOnAxes);
            ClimbQueued();
        }
    }

    // From the top; or along the highest ridge, where strides go much further than a climb's steps.
    private void FollowCrests()
    {
        Span<double> from = stackalloc double[model.Size];
        for (var before = double.NegativeInfinity; model.Size > 1 && HasRisenFrom(before); )
        {
            before = Summits.Highest;
            Summits.Best.CopyTo(from);
            Crests.Clear();
            Crests.Begin(objective, from, before, takesShortcuts ? SketchClimbs.Margin : double.PositiveInfinity);
            scout?.Follow(Crests, before);
            Crests.Finish(objective);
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

    // Along one ridge there is always a little more to gain.
    private bool HasRisenFrom(double height) =>
        Summits.Highest > height + (Summits.Outcome == Ascent.Found ? Summits.ClearlyHigher : SketchClimbs.Margin);

    // So far out a climb may be blocked by rounding, though the crest has shown its limit.
    private void KeepLevelCrests()
    {
        foreach (var crest in Crests.Ways)
        {
            if (crest.IsLevel && Crests.Height(crest.LastIndex) > Summits.Highest + SketchClimbs.Margin)
            {
                var point = Crests[crest.LastIndex];
                Summits.KeepEdge(point, objective.ValueAt(point), Ascent.Ridge, !model.Family.HasTurningEdge);
            }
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
        leads.Clear();
        scout?.Climb(queue, Summits.Highest, leads);
        var points = scout is null ? queue : leads.Points;
        var started = queue.Count;
        for (var index = 0; index < points.Count; index++)
        {
            started -= Climb(points[index], NewtonAscent.MostIterations) == Ascent.BadStart ? 1 : 0;
        }

        FinishRidges(leads.Ridges);
        queue.Clear();
        return started;
    }

    // Many climbs end at one limit, and those well below the top are of no account.
    private void FinishRidges(BestPoints ridges)
    {
        HighestEdge = ridges.Count > 0 ? Math.Max(HighestEdge, ridges.Score(0)) : HighestEdge;
        for (var rank = 0; rank < ridges.Count && ridges.Score(rank) > Summits.Highest - SketchClimbs.Margin; rank++)
        {
            var isKnown = Math.Abs(ridges.Score(rank) - Summits.HighestLimit) < NewtonAscent.NearlyFlat;
            if (!isKnown && (rank == 0 || ridges.Score(rank) < ridges.Score(rank - 1) - Summits.ClearlyHigher))
            {
                Climb(ridges[rank], NewtonAscent.ShortCrawl);
            }
        }
    }

    private Ascent Climb(ReadOnlySpan<double> start, int longestCrawl)
    {
        Span<double> point = stackalloc double[model.Size];
        start.CopyTo(point);
        var result = Ascender.Maximise(objective, point, longestCrawl);
        Summits.SawUnbounded |= Ascender is BreakpointAscent { SawUnbounded: true };
        if (result == Ascent.Found)
        {
            Summits.KeepMaximum(point, Ascender);
            paths.AddMaximum(Ascender.Value, point);
        }
        else if (result is not (Ascent.BadStart or Ascent.Retraced))
        {
            HighestEdge = Math.Max(HighestEdge, Ascender.Value);
            Summits.KeepEdge(point, Ascender.Value, result, objective.IsLimit(result, Ascender));
        }

        return result;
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
