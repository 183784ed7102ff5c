using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting.Searching;

/// <summary>
/// Travels ahead of a search, in lanes and on a sketch of the rows. Where that is not faithful a finer one goes on, and
/// what is left then falls to the search itself.
/// </summary>
internal sealed class Scout
{
    private readonly FormulaCoordinates coordinates;
    private readonly SampleObjective whole;
    private readonly int nodes;
    private readonly SketchedObjective sketched;
    private readonly SketchClimbs climbs;
    private readonly SketchCrests crests;
    private readonly PointList misled;
    private Scout? finer;
    private Sample? unrefined;
    private bool hasFiner;

    /// <param name="whole">The search's own objective, which holds all the rows.</param>
    public Scout(FormulaCoordinates coordinates, SampleObjective whole, int nodes = Sketch.Coarse)
    {
        this.coordinates = coordinates;
        this.whole = whole;
        this.nodes = nodes;
        sketched = new(coordinates, whole);
        climbs = new(coordinates, sketched);
        crests = new(coordinates, sketched);
        misled = new(coordinates.Model.Size);
    }

    public Sample Rows => sketched.Rows;

    public void Load(Sample rows)
    {
        sketched.Load(rows, nodes);
        climbs.Clear();
        unrefined = nodes == Sketch.Coarse && Rows != rows ? rows : null;
        hasFiner = false;
    }

    /// <inheritdoc cref="SketchedObjective.Anchor"/>
    public void Anchor(ReadOnlySpan<double> point) => sketched.Anchor(point);

    /// <summary>The fewest rows that are faithful at a point, if any are.</summary>
    public Sample? RowsFaithfulAt(ReadOnlySpan<double> point, double top) =>
        sketched.IsFaithfulAt(point, top) ? Rows : Finer()?.RowsFaithfulAt(point, top);

    /// <param name="top">The highest maximum or limit so far.</param>
    public void Climb(PointList starts, double top, Leads leads)
    {
        misled.Clear();
        var highest = climbs.Run(starts, top, leads, misled);
        if (misled.Count > 0 && Finer() is { } next)
        {
            next.Climb(misled, highest, leads);
            return;
        }

        for (var index = 0; index < misled.Count; index++)
        {
            leads.Points.Add(misled[index]);
        }
    }

    public void Follow(Crests all, double top)
    {
        if (!crests.Follow(all, top))
        {
            Finer()?.Follow(all, top);
        }
    }

    private Scout? Finer()
    {
        if (unrefined is { } rows)
        {
            unrefined = null;
            finer ??= new(coordinates, whole, Sketch.Fine);
            finer.Load(rows);
            finer.Anchor(sketched.AnchorPoint);
            hasFiner = finer.Rows != rows;
        }

        return hasFiner ? finer : null;
    }
}
