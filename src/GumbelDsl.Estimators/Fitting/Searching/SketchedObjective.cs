using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting.Searching;

/// <summary>
/// An objective on a <see cref="Sketch"/> of its rows, or on all of them where they have none. A search travels on it
/// in lanes, between points at which it is seen to be faithful, and finishes on all the rows.
/// </summary>
internal sealed class SketchedObjective(FormulaCoordinates coordinates, SampleObjective whole) : IObjective
{
    /// <summary>It is faithful within this, and within this share of a point's depth below the top.</summary>
    public const double Agreement = 0.01;

    private readonly Sketch sketch = coordinates.Objective.CreateSketch();
    private readonly LaneObjective few = new(coordinates);

    private bool isWhole;
    private double offset;

    /// <summary>Those that it sums.</summary>
    public Sample Rows { get; private set; } = null!;

    public double[] AnchorPoint { get; } = new double[coordinates.Model.Size];

    /// <param name="rows">Those of the whole objective.</param>
    public void Load(Sample rows, int nodes)
    {
        Rows = sketch.Of(rows, nodes) ?? rows;
        isWhole = Rows == rows;
        few.Load(Rows);
    }

    /// <summary>Adds the constant that makes it right at one high point.</summary>
    public void Anchor(ReadOnlySpan<double> point)
    {
        point.CopyTo(AnchorPoint);
        offset = isWhole ? 0 : whole.Sum(point) - few.Single.Sum(point);
    }

    public bool IsFaithfulAt(ReadOnlySpan<double> point, double top) =>
        isWhole || IsFaithfulAt(point, few.Single.Sum(point) + offset, top);

    /// <param name="height">Its own, at the point.</param>
    public bool IsFaithfulAt(ReadOnlySpan<double> point, double height, double top) =>
        Agrees(height, isWhole ? height : whole.Sum(point), top);

    public static bool Agrees(double height, double truth, double top) =>
        Math.Abs(height - truth) < Agreement * (1 + Math.Max(top - truth, 0));

    /// <summary>On all the rows; minus infinity where that is mostly rounding.</summary>
    public double TrueHeight(ReadOnlySpan<double> point) => whole.Height(point);

    /// <summary>Takes one step in each lane whose bit is set.</summary>
    public void Advance(LaneAscent climb, uint busy)
    {
        few.Evaluate(climb.Next, busy, climb.Derivatives);
        climb.Derivatives[0] += offset;
        climb.Advance();
    }

    /// <summary>Leaves a lane where the formulas are quick and harmless.</summary>
    public void Park(LaneAscent climb, int lane) => climb.Begin(lane, AnchorPoint);

    /// <summary>The value alone, as the lanes take the derivatives.</summary>
    public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient, Span<double> hessian) =>
        few.Single.Height(point) + offset;
}
