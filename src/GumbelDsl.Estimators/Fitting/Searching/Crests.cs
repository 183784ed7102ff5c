using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting.Searching;

/// <summary>
/// Follows the crest of an objective out from a point along each coordinate, with the others at their best. A crest may
/// dip and rise again, or run for ever, far from where any climb would go.
/// </summary>
/// <param name="home">See <see cref="Crest"/>.</param>
internal sealed class Crests(Coordinates coordinates, double[] home)
{
    private readonly int size = coordinates.Model.Size;
    private readonly NewtonAscent newton = new(coordinates.Logarithmic);
    private readonly Subspace[] across =
    [
        .. Enumerable
            .Range(0, coordinates.Model.Size)
            .Select(axis => new Subspace(
                coordinates.Logarithmic,
                [.. Enumerable.Range(0, coordinates.Model.Size).Where(i => i != axis)]
            )),
    ];
    private readonly Crest[] ways =
    [
        .. Enumerable
            .Range(0, 2 * coordinates.Model.Size)
            .Select(end => new Crest(coordinates.Logarithmic, home, end / 2, end % 2 == 0 ? 1 : -1)),
    ];
    private readonly List<(double Height, bool IsPeak)> marks = [];
    private readonly PointList points = new(coordinates.Model.Size);

    /// <summary>Up and down each coordinate.</summary>
    public ReadOnlySpan<Crest> Ways => ways;

    public int Count => marks.Count;

    public ReadOnlySpan<double> this[int index] => points[index];

    public double Height(int index) => marks[index].Height;

    /// <summary>Whether the crest rose to this point, and then fell or was followed no further.</summary>
    public bool IsPeak(int index) => marks[index].IsPeak;

    public void Clear()
    {
        marks.Clear();
        points.Clear();
    }

    public void Add(ReadOnlySpan<double> point, double height, bool isPeak)
    {
        marks.Add((height, isPeak));
        points.Add(point);
    }

    /// <summary>Climbs with one coordinate held.</summary>
    /// <returns>The height that it reaches.</returns>
    public double Across(int axis, IObjective objective, Span<double> point, double enough = 0) =>
        across[axis].Maximise(objective, point, enough, 2 * NewtonAscent.ShortCrawl) == Ascent.BadStart
            ? double.NegativeInfinity
            : across[axis].Value;

    /// <summary>Adds the points of the crests through one point.</summary>
    public void Follow(IObjective objective, ReadOnlySpan<double> from, double top)
    {
        Begin(objective, from, top, shortfall: double.PositiveInfinity);
        Finish(objective);
    }

    /// <param name="shortfall">A limit so far below the top is of no interest.</param>
    public void Begin(IObjective objective, ReadOnlySpan<double> from, double top, double shortfall)
    {
        var height = objective.Evaluate(from, stackalloc double[size], stackalloc double[size * size]);
        var factor = newton.ScaleAt(objective, from);
        foreach (var crest in ways)
        {
            crest.Begin(from, height, top, factor, shortfall);
        }
    }

    /// <summary>Follows each crest on from where it has got to.</summary>
    public void Finish(IObjective objective)
    {
        Span<double> point = stackalloc double[size];
        foreach (var crest in ways)
        {
            while (
                crest.TryPredict(objective, point)
                && Across(crest.Axis, objective, point, crest.Enough) is > double.NegativeInfinity and var next
            )
            {
                Extend(crest, point, next);
            }
        }
    }

    public void Extend(Crest crest, ReadOnlySpan<double> point, double height)
    {
        var wasRising = crest.IsRising;
        crest.Accept(point, height);
        if (wasRising && crest.IsRising)
        {
            marks[crest.LastIndex] = (Height(crest.LastIndex), false);
        }

        crest.LastIndex = Count;
        Add(point, height, crest.IsRising && !crest.NearsLowLimit);
    }
}
