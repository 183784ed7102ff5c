using GumbelDsl.Estimators.Fitting.Seams;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting;

/// <summary>
/// Looks for the highest maximum of a likelihood that may have several. It climbs from the best of the family's
/// guesses. For a rugged model it then tries other peaks along the axes, and scattered points for as long as they find
/// something new. One instance serves one thread.
/// </summary>
internal sealed class StartSearch
{
    public const int MostRows = 2000;
    public const int GuessesPerParameter = 4;
    public const int PeaksOnAxes = 6;
    private const int MostScattered = 120;
    private const double SameHeight = 1e-7;

    private readonly Model model;
    private readonly Terrain terrain;
    private readonly IAscent ascent;
    private readonly Trails trails;
    private readonly Starts starts;
    private readonly Sample thinned;
    private readonly double[] top;
    private readonly double[] topFactor;
    private readonly double[] edge;
    private (double Value, Ascent Ascent) highestEdge;
    private double highestLimit;
    private double topValue;
    private bool isRugged;

    public StartSearch(Model model)
    {
        (this.model, terrain, trails) = (model, new(Coordinates.Of(model)), new(model.Size));
        (ascent, starts) = (terrain.CreateAscent(trails), new(model, terrain.Rooms));
        (top, topFactor, edge) = (new double[model.Size], new double[model.Size * model.Size], new double[model.Size]);
        thinned = new(model.Layout);
        (Maxima, FirstStart) = (new(4, model.Size), new double[model.Size]);
    }

    /// <summary>The highest local maxima, best first.</summary>
    public BestPoints Maxima { get; }

    /// <summary>The best of the guesses.</summary>
    public double[] FirstStart { get; }

    /// <summary>Whether the likelihood was seen to rise above its maxima with no limit in sight.</summary>
    public bool SawHigherEdge { get; private set; }

    /// <summary>Whether the search used only some of the rows, so that its verdict is provisional.</summary>
    public bool Thinned { get; private set; }

    private bool Explores => isRugged && terrain.Rooms.Length == 0 && model.Size > 0;

    /// <param name="rows">The sample.</param>
    /// <param name="best">The highest maximum, or else a point high on a ridge.</param>
    /// <param name="start">A point to climb from besides the guesses, or none.</param>
    public Ascent Run(Sample rows, Span<double> best, ReadOnlySpan<double> start = default)
    {
        Thinned = rows.RowCount > MostRows;
        rows = Thinned ? Thin(rows) : rows;
        isRugged = model.IsRugged(rows);
        terrain.Load(rows);
        starts.Load(rows);
        trails.Clear();
        Maxima.Clear();
        (topValue, highestLimit, SawHigherEdge) = (double.NegativeInfinity, double.NegativeInfinity, false);
        highestEdge = (double.NegativeInfinity, Ascent.BadStart);
        ClimbFromGuesses(model.HasOneMaximum(rows));
        if (!start.IsEmpty)
        {
            Climb(start);
        }

        // A distance is level wherever the CDF is near 0 or 1, so a climb that ends there proves nothing.
        var isStranded = model.Criterion is not null && !(topValue > highestLimit) && terrain.Rooms.Length == 0;
        var mayHideMore = isStranded || (Explores && !model.HasOneMaximum(rows));
        if (mayHideMore && (Maxima.Count > 0 || highestEdge.Ascent != Ascent.BadStart))
        {
            Explore();
        }

        // A finite limit above every maximum leaves no estimate. An infinite one is a singularity, which is passed
        // over.
        var found = Maxima.Count > 0 && !(highestLimit > topValue + 1e-5);
        SawHigherEdge |= highestEdge.Value > topValue + 1e-5;
        (found ? top : edge).CopyTo(best);
        if (found)
        {
            return Ascent.Found;
        }

        return Maxima.Count > 0 ? Ascent.Ridge : highestEdge.Ascent;
    }

    private void ClimbFromGuesses(bool oneIsEnough)
    {
        var hasSeams = terrain.Rooms.Length > 0;
        var usual = (oneIsEnough, hasSeams, isRugged) switch
        {
            (true, _, _) => 1,
            (_, true, _) => 2,
            (_, _, true) => GuessesPerParameter * model.Size,
            _ => 3,
        };
        var most = hasSeams ? 4 : int.MaxValue;
        starts.Guess();
        Array.Clear(FirstStart);
        (starts.Best.Count > 0 ? starts.Best[0] : []).CopyTo(FirstStart);
        for (int rank = 0, climbs = 0; rank < starts.Best.Count && climbs < (Maxima.Count > 0 ? usual : most); rank++)
        {
            climbs += Climb(starts.Best[rank]) == Ascent.BadStart ? 0 : 1;
        }
    }

    private void Explore()
    {
        Scan();
        var patience =
            Maxima.Count > 1 || highestEdge.Ascent != Ascent.BadStart || model.Size > 2 ? 6 * model.Size : model.Size;
        for (int tried = 0, fruitless = 0; tried < MostScattered && fruitless < patience; tried++)
        {
            var (before, known) = (topValue, Maxima.Count);
            starts.Scatter(Maxima.Count > 0 ? top : edge);
            if (starts.Best.Count > 0)
            {
                Climb(starts.Best[0]);
            }

            var isNew = topValue > before || Maxima.Count > known;
            (fruitless, patience) = isNew ? (0, 10 * model.Size) : (fruitless + 1, patience);
            if (topValue > before)
            {
                Scan();
            }
        }
    }

    private void Scan()
    {
        for (var before = double.NegativeInfinity; topValue > before; )
        {
            before = topValue;
            starts.Scan(top, topFactor);
            for (var rank = 0; rank < Math.Min(starts.Best.Count, PeaksOnAxes); rank++)
            {
                Climb(starts.Best[rank]);
            }
        }
    }

    private Ascent Climb(ReadOnlySpan<double> start)
    {
        Span<double> point = stackalloc double[model.Size];
        start.CopyTo(point);
        var result = ascent.Maximise(terrain.Likelihood, point);
        SawHigherEdge |= ascent is SeamAscent { SawUnbounded: true };
        if (result == Ascent.Found)
        {
            KeepMaximum(point, ascent.Value);
        }
        else if (result is not (Ascent.BadStart or Ascent.Retraced))
        {
            KeepEdge(point, result, terrain.IsLimit(result, ascent));
        }

        return result;
    }

    private void KeepMaximum(ReadOnlySpan<double> point, double value)
    {
        if (value > topValue + 1e-9)
        {
            topValue = value;
            point.CopyTo(top);
            ascent.Factor.CopyTo(topFactor, 0);
        }

        for (var rank = 0; rank < Maxima.Count; rank++)
        {
            if (Math.Abs(Maxima.Score(rank) - value) < SameHeight && Coincide(Maxima[rank], point))
            {
                return;
            }
        }

        // The first of several equal maxima stays first.
        Maxima.Offer(value - (2e-9 * Maxima.Count), point);
    }

    private bool Coincide(ReadOnlySpan<double> known, ReadOnlySpan<double> point)
    {
        for (var i = 0; i < point.Length; i++)
        {
            if (
                Math.Abs(known[i] - point[i])
                > 0.01 * SmallMatrix.Norm(ascent.Factor.AsSpan(i * point.Length, point.Length))
            )
            {
                return false;
            }
        }

        return true;
    }

    private void KeepEdge(ReadOnlySpan<double> point, Ascent result, bool isLimit)
    {
        var value = ascent.Value;
        if (isLimit ? value > highestLimit : value > highestEdge.Value && double.IsNegativeInfinity(highestLimit))
        {
            point.CopyTo(edge);
        }

        highestLimit = isLimit ? Math.Max(highestLimit, value) : highestLimit;
        highestEdge = value > highestEdge.Value ? (value, result) : highestEdge;
    }

    private Sample Thin(Sample rows)
    {
        thinned.Clear();
        foreach (var set in rows.Sets)
        {
            var stride = (4 * set.Count / Math.Max(MostRows, 250 * model.Size)) + 1;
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
