using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting.Breakpoints;

/// <summary>A value of a coordinate at which to try the likelihood.</summary>
/// <param name="At">Where to evaluate: beside a breakpoint, a few roundings to one side of it.</param>
/// <param name="Breakpoint">Where that breakpoint is, or NaN away from any.</param>
internal readonly record struct GridNode(double At, double Breakpoint = double.NaN) : IComparable<GridNode>
{
    /// <summary>The way from here to the breakpoint: 1, -1, or 0 if there is none.</summary>
    public int Facing => double.IsNaN(Breakpoint) ? 0 : Math.Sign(Breakpoint - At);

    public int CompareTo(GridNode other) => At.CompareTo(other.At);
}

/// <summary>
/// The range that one sample leaves to a coordinate that moves breakpoints, with a grid along it: one each side of
/// every place where a breakpoint meets a value, and geometric sequences toward the ends.
/// </summary>
internal sealed class FeasibleRange(Coordinates coordinates, int coordinate)
{
    // Beyond this many spreads from the data, a slope is lost in rounding.
    private const double Farthest = 16384;

    // A node beside a breakpoint lies this share of its size away: some fifty roundings, so surely on its own side.
    private const double Beside = 1e-14;

    private readonly BreakpointAxis[] breakpoints = Array.FindAll(coordinates.Breakpoints, breakpoint =>
        breakpoint.Coordinate == coordinate
    );
    private readonly Bounds domain = coordinates.Working[coordinate].Bounds;
    private readonly List<double> meetings = [];

    private double spacing;

    public int Coordinate => coordinate;

    public bool HasBend => Array.Exists(breakpoints, breakpoint => breakpoint.Kind == BreakpointKind.Bend);

    public Bounds Range { get; private set; }

    /// <summary>The width of the data.</summary>
    public double Spread { get; private set; }

    /// <summary>In ascending order; none if no value of the coordinate suits the sample.</summary>
    public List<GridNode> Grid { get; } = [];

    public void Load(Sample sample)
    {
        Range = domain;
        meetings.Clear();
        Grid.Clear();
        foreach (var breakpoint in breakpoints)
        {
            Confine(breakpoint, DataLimits.Of(sample, breakpoint.Where));
            Meet(breakpoint, sample);
        }

        meetings.Sort();
        Measure();
        if (Range.Lower < Range.Upper && meetings.Count > 0)
        {
            PlaceNodes();
        }
    }

    /// <summary>The value itself if the range holds it, or else one that it holds.</summary>
    public double Admit(double value, int attempt)
    {
        if (Range.HasInside(value))
        {
            return value;
        }

        var depth = Math.Min(Spread, Range.Upper - Range.Lower) * (attempt % 2 == 0 ? 0.03 : 0.4);
        return value >= Range.Upper || !double.IsFinite(Range.Lower) ? Range.Upper - depth : Range.Lower + depth;
    }

    /// <summary>Whether a node lies further out, in a direction, than the data are wide.</summary>
    public bool IsBeyondData(int node, int direction) =>
        direction > 0 ? Grid[node].At > meetings[^1] + Spread : Grid[node].At < meetings[0] - Spread;

    private void Confine(BreakpointAxis breakpoint, DataLimits limits)
    {
        var x = breakpoint.Kind == BreakpointKind.LowerEdge ? limits.Lowest : limits.Highest;
        var end = breakpoint.Reaching.Value(x);
        if (breakpoint.Kind != BreakpointKind.Bend && double.IsFinite(x) && double.IsFinite(end))
        {
            var rises = breakpoint.Reaching.Value(x + (1e-6 * Math.Abs(x)) + 1e-9) > end;
            var staysBelow = rises == (breakpoint.Kind == BreakpointKind.LowerEdge);
            Range = Range.Intersect(staysBelow ? Bounds.Real with { Upper = end } : Bounds.Real with { Lower = end });
        }
    }

    private void Meet(BreakpointAxis breakpoint, Sample sample)
    {
        foreach (var set in sample.Sets)
        {
            for (var row = 0; row < set.Count; row++)
            {
                if (breakpoint.Where?.Value(set.Marks(row)) == 0)
                {
                    continue;
                }

                meetings.Add(breakpoint.Reaching.Value(set.Values[row]));
                if (set.Kind == RowKind.Interval)
                {
                    meetings.Add(breakpoint.Reaching.Value(set.Uppers[row]));
                }
            }
        }

        meetings.RemoveAll(static value => !double.IsFinite(value));
    }

    private void Measure()
    {
        var width = meetings.Count == 0 ? 0 : meetings[^1] - meetings[0];
        var size = meetings.Count == 0 ? 0 : Math.Abs(meetings[0]);
        Spread = ScalarMath.FirstPositive(width, size);

        // Under a heavy tail the spread says nothing of the scale near a threshold.
        var middle = meetings.Count == 0 ? 0 : meetings[meetings.Count / 2];
        var half = width > 0 ? Math.Min(middle - meetings[0], meetings[^1] - middle) : 0;
        spacing = (half > 0 ? half : Spread) / Math.Max(meetings.Count, 1);
    }

    private double Offset(double breakpoint) =>
        Beside * (Math.Abs(breakpoint) + Math.Min(Spread, spacing * meetings.Count));

    private void PlaceNodes()
    {
        var previous = Range.Lower;
        foreach (var meeting in meetings)
        {
            if (meeting - previous > 4 * Offset(meeting) && Range.Upper - meeting > 4 * Offset(meeting))
            {
                Fill(previous, meeting);
                previous = meeting;
            }
        }

        Fill(previous, Range.Upper);
        Grid.Sort();
    }

    private void Fill(double from, double to)
    {
        Approach(from, to, direction: 1, isOuter: from == Range.Lower, isOpen: from == domain.Lower);
        Approach(to, from, direction: -1, isOuter: to == Range.Upper, isOpen: to == domain.Upper);
    }

    /// <summary>Adds the nodes of one end of a stretch.</summary>
    private void Approach(double end, double otherEnd, int direction, bool isOuter, bool isOpen)
    {
        var half = Math.Abs(otherEnd - end) / 2;
        if (!double.IsFinite(end))
        {
            return;
        }

        if (isOpen)
        {
            // The end of the domain is never reached, and the likelihood changes slowly near it.
            var widest = double.IsFinite(half) ? half : spacing;
            for (var gap = widest; gap > 1e-12 * widest; gap /= gap > widest / 100 ? 3 : 100)
            {
                Grid.Add(new(end + (direction * gap)));
            }

            return;
        }

        Grid.Add(new(end + (direction * Offset(end)), end));
        var isLast = otherEnd == domain.Lower || otherEnd == domain.Upper;
        var first = (isOuter, isLast) switch
        {
            (true, _) => Math.Max(Math.Min(spacing, half) / 64, 8 * Offset(end)),
            (_, true) => spacing,
            _ => half,
        };
        for (var gap = first; gap < Math.Min(half, Farthest * Spread); gap *= 2)
        {
            Grid.Add(new(end + (direction * gap)));
        }
    }
}
