using GumbelDsl.Estimators.Fitting.Breakpoints;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting.Searching;

/// <summary>
/// An objective on one sample at a time, in working coordinates, with the ranges that the sample leaves to them.
/// </summary>
internal sealed class SampleObjective(Coordinates coordinates) : IObjective
{
    private readonly LikelihoodSums sums = new(coordinates.Derivatives);
    private readonly bool hasTurningEdge = coordinates.Model.Family.HasTurningEdge;
    private readonly double[] point = new double[coordinates.Inputs.Length];
    private readonly double[] packed = new double[(coordinates.Model.Size + 1) * (coordinates.Model.Size + 2) / 2];

    /// <summary>The centre and the spread with which the sample is standardised, which end every point.</summary>
    public Span<double> Context => point.AsSpan(^Coordinates.ContextSize);

    public FeasibleRange[] FeasibleRanges { get; } =
    [
        .. coordinates
            .Breakpoints.Select(breakpoint => breakpoint.Coordinate)
            .Distinct()
            .Select(axis => new FeasibleRange(coordinates, axis)),
    ];

    /// <summary>For climbs that must leave the fit's own result alone.</summary>
    public IAscent SpareAscent => field ??= CreateAscent();

    /// <summary>A way to climb this objective, or anything that is smooth wherever it is.</summary>
    public IAscent CreateAscent(SearchPaths? paths = null) =>
        FeasibleRanges.Length == 0
            ? new NewtonAscent(coordinates.Logarithmic, paths)
            : new BreakpointAscent(coordinates, FeasibleRanges);

    /// <summary>
    /// Whether a climb ended near a finite limit. Beside a turning edge a slow rise without limit looks the same.
    /// </summary>
    public bool IsLimit(Ascent outcome, IAscent ascent) =>
        outcome == Ascent.Ridge && ascent.HasLevelledOff && !hasTurningEdge;

    public void Load(Sample rows)
    {
        sums.LoadAlongLanes(rows);
        coordinates.Standardise(rows, Context);
        foreach (var feasible in FeasibleRanges)
        {
            feasible.Load(rows);
        }
    }

    public double Evaluate(ReadOnlySpan<double> working, Span<double> gradient, Span<double> hessian)
    {
        ValueAt(working);
        return SmallMatrix.Unpack(packed, gradient, hessian);
    }

    public double ValueAt(ReadOnlySpan<double> working)
    {
        working.CopyTo(point);
        sums.Total(point, packed);
        return packed[0];
    }
}
