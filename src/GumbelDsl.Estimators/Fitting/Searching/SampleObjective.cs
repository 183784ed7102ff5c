using GumbelDsl.Estimators.Fitting.Breakpoints;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting.Searching;

/// <summary>
/// An objective on one sample at a time, in working coordinates, with the ranges that the sample leaves to them.
/// </summary>
internal sealed class SampleObjective(Coordinates coordinates) : IObjective
{
    /// <summary>
    /// Far along a ridge a formula cancels, and its noise would pass for a rise. Nearer than this it is not looked for.
    /// </summary>
    public const double RemoteLog = 16;

    /// <summary>Beyond this log the parameter is no double, though the objective may still be one.</summary>
    public const double LargestLog = NewtonAscent.LargestLog + 1;

    /// <summary>The rounding that a value may hold: so much, and so much of itself.</summary>
    public const double LargestRounding = 1e-6;
    public const double LargestShare = 1e-9;

    private readonly LikelihoodSums sums = new(coordinates.Derivatives);
    private LikelihoodSums? checkedDerivatives;
    private LikelihoodSums? checkedHeights;
    private LikelihoodSums? slopes;
    private LikelihoodSums? heights;
    private readonly bool[] logarithmic = coordinates.Logarithmic;
    private bool isKnown;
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

    /// <summary>The last value of <see cref="ValueAt"/>, its gradient and its Hessian's lower triangle.</summary>
    public ReadOnlySpan<double> Derivatives => packed;

    public bool HasSlopesAlone => coordinates is FormulaCoordinates && FeasibleRanges.Length == 0;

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
        isKnown = false;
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

    public double Height(ReadOnlySpan<double> working, Span<double> gradient, Span<double> hessian) => Height(working);

    /// <summary>As <see cref="ValueAt"/>, but without the derivatives where they can be spared.</summary>
    public double Height(ReadOnlySpan<double> working)
    {
        if (!HasSlopesAlone || Remote(working) is not { } formulas)
        {
            return HasSlopesAlone ? Sum(working) : ValueAt(working);
        }

        return Checked(checkedHeights ??= new(formulas.CheckedValues, sums), working, stackalloc double[1]);
    }

    /// <summary>The value alone, however much of it is rounding. It needs <see cref="HasSlopesAlone"/>.</summary>
    public double Sum(ReadOnlySpan<double> working)
    {
        Span<double> value = stackalloc double[1];
        (heights ??= new(((FormulaCoordinates)coordinates).Values, sums)).Total(working, value);
        return value[0];
    }

    /// <summary>Minus infinity where it cannot be computed to some six decimals.</summary>
    public double ValueAt(ReadOnlySpan<double> working)
    {
        // A climb often starts where the last one ended.
        if (isKnown && working.SequenceEqual(point.AsSpan(0, working.Length)))
        {
            return packed[0];
        }

        isKnown = true;
        working.CopyTo(point);
        if (Remote(working) is { } formulas)
        {
            return packed[0] = Checked(checkedDerivatives ??= new(formulas.CheckedDerivatives, sums), working, packed);
        }

        sums.Total(point, packed);
        return packed[0];
    }

    /// <summary>The value and the gradient, without the cost of the curvature.</summary>
    public double SlopesAt(ReadOnlySpan<double> working, Span<double> gradient)
    {
        Span<double> results = stackalloc double[1 + gradient.Length];
        (slopes ??= new(((FormulaCoordinates)coordinates).WithSlopes, sums)).Total(working, results);
        results[1..].CopyTo(gradient);
        return results[0];
    }

    private FormulaCoordinates? Remote(ReadOnlySpan<double> working) =>
        Remotest(working) > RemoteLog ? coordinates as FormulaCoordinates : null;

    private double Remotest(ReadOnlySpan<double> working)
    {
        double remotest = 0;
        for (var i = 0; i < logarithmic.Length; i++)
        {
            remotest = Math.Max(remotest, logarithmic[i] ? Math.Abs(working[i]) : 0);
        }

        return remotest;
    }

    private double Checked(LikelihoodSums withRounding, ReadOnlySpan<double> working, Span<double> results)
    {
        if (Remotest(working) > LargestLog)
        {
            return double.NegativeInfinity;
        }

        Span<double> all = stackalloc double[results.Length + 1];
        withRounding.Total(working, all);
        all[..^1].CopyTo(results);
        return all[^1] > LargestRounding + (LargestShare * Math.Abs(all[0])) ? double.NegativeInfinity : all[0];
    }
}
