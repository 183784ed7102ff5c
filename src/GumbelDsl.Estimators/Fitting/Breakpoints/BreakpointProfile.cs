using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting.Breakpoints;

/// <summary>The best that the other coordinates can do with a breakpoint at one place.</summary>
internal readonly record struct ConditionalMaximum(Ascent Ascent, double Value, double Slope, bool HasLevelledOff)
{
    public static ConditionalMaximum None => new(Ascent.BadStart, double.NegativeInfinity, double.NaN, false);

    public bool IsUsable => Ascent != Ascent.BadStart;
}

/// <summary>Follows an objective's profile from node to node of a feasible range.</summary>
internal sealed class BreakpointProfile(FeasibleRange feasible, int size)
{
    private const int MostNodes = 192;

    // A smooth profile that has fallen so far, and still falls, is followed no further.
    private const double Hopeless = 40;

    // Nor is one that nears a limit so far below, and falls. Further out its formulas cancel, and nodes cost dearly.
    private const double Shortfall = 0.05;

    // Between the nodes that it visited, a ceiling is taken to rise by less than this above its tangents.
    private const double Clearance = 2;

    private readonly bool takesShortcuts = !ReferenceMode.IsOn;
    private readonly double[] origin = new double[size];
    private ConditionalMaximum[] maxima = [];
    private double[] points = [];
    private IObjective objective = null!;
    private Subspace others = null!;

    public FeasibleRange Feasible => feasible;

    public ReadOnlySpan<ConditionalMaximum> Maxima => maxima.AsSpan(0, feasible.Grid.Count);

    /// <summary>The profile of an objective that is nowhere lower, as a likelihood without its penalty.</summary>
    public BreakpointProfile? Ceiling { get; set; }

    public Span<double> PointAt(int node) => points.AsSpan(node * size, size);

    /// <summary>The first and the last node whose value lies within limits; -1 if there is none.</summary>
    public (int First, int Last) Extent(double least, double most)
    {
        var first = -1;
        var last = -1;
        for (var node = 0; node < feasible.Grid.Count; node++)
        {
            if (maxima[node] is { Ascent: Ascent.Found } maximum && maximum.Value > least && maximum.Value < most)
            {
                if (first < 0)
                {
                    first = node;
                }
                last = node;
            }
        }

        return (first, last);
    }

    /// <summary>How far from a position it stays above a height, up to the next breakpoint beyond.</summary>
    public double HalfWidth(double position, double height)
    {
        var (first, last) = Extent(height, double.PositiveInfinity);
        if (first < 0)
        {
            return double.PositiveInfinity;
        }

        var grid = feasible.Grid;
        return Math.Max(
            position - grid[Math.Max(first - 2, 0)].At,
            grid[Math.Min(last + 2, grid.Count - 1)].At - position
        );
    }

    /// <summary>Whether it may dip to a height between two nodes, and so part what lies above.</summary>
    public bool HasGap(int first, int last, double height)
    {
        var hasGap = false;
        foreach (var maximum in Maxima[first..last])
        {
            hasGap |= maximum.IsUsable && !(maximum is { Ascent: Ascent.Found } && maximum.Value > height);
        }

        return hasGap;
    }

    /// <summary>Visits all the nodes or, where they are many, ever closer about the best.</summary>
    public void Trace(IObjective traced, Subspace free, ReadOnlySpan<double> start)
    {
        objective = traced;
        others = free;
        var count = feasible.Grid.Count;
        Buffers.Reserve(ref maxima, count).Fill(ConditionalMaximum.None);
        Buffers.Reserve(ref points, count * size);
        start.CopyTo(origin);
        if (MaximiseAt(origin[feasible.Coordinate], origin).Ascent != Ascent.Found)
        {
            start.CopyTo(origin);
        }

        var first = 0;
        var last = count - 1;
        while (count > 0)
        {
            var stride = 1 + ((last - first) / MostNodes);
            var next = feasible.Grid.BinarySearch(new(origin[feasible.Coordinate]));
            next = Math.Clamp(next < 0 ? ~next : next, first, last + 1);
            Sweep(next, last, stride);
            Sweep(next - 1, first, -stride);
            var best = Best();
            if (stride == 1 || !maxima[best].IsUsable)
            {
                return;
            }

            PointAt(best).CopyTo(origin);
            first = Math.Max(best - (2 * stride), 0);
            last = Math.Min(best + (2 * stride), count - 1);
        }
    }

    /// <summary>Moves a point to a position, by shorter steps if one long step loses the ridge.</summary>
    public ConditionalMaximum Reach(double position, Span<double> point, int halvings = 4)
    {
        Span<double> before = stackalloc double[size];
        point.CopyTo(before);
        var maximum = MaximiseAt(position, point);
        if (maximum.Ascent is Ascent.Found or Ascent.Ridge || halvings == 0)
        {
            return maximum;
        }

        var halfway = Reach((0.5 * position) + (0.5 * before[feasible.Coordinate]), before, halvings - 1);
        if (halfway.Ascent != Ascent.Found)
        {
            return maximum;
        }

        before.CopyTo(point);
        return Reach(position, point, halvings - 1);
    }

    private ConditionalMaximum MaximiseAt(double position, Span<double> point)
    {
        point[feasible.Coordinate] = position;
        var ascent = others.Maximise(objective, point);
        var slope = others.Gradient[feasible.Coordinate];
        return ascent == Ascent.BadStart
            ? ConditionalMaximum.None
            : new(ascent, others.Value, slope, others.HasLevelledOff);
    }

    private int Best()
    {
        var best = 0;
        for (var node = 1; node < feasible.Grid.Count; node++)
        {
            if (maxima[node].Value > maxima[best].Value)
            {
                best = node;
            }
        }

        return best;
    }

    /// <summary>The outermost node, in a direction, near which it may come within reach of a height.</summary>
    private int LastNear(double height, int from, int direction)
    {
        var grid = feasible.Grid;
        var outer = from;
        for (var node = from; node >= 0 && node < grid.Count; node -= direction)
        {
            if (maxima[node] is not { IsUsable: true } maximum)
            {
                continue;
            }

            var rise = Math.Max(maximum.Slope * (grid[outer].At - grid[node].At), 0);
            if (maximum.Ascent != Ascent.Found || !(maximum.Value + rise < height - Clearance))
            {
                break;
            }

            outer = node;
        }

        return outer;
    }

    private void Sweep(int from, int to, int stride)
    {
        var last = -1;
        var beforeLast = -1;
        var top = double.NegativeInfinity;
        var useful = stride > 0 ? feasible.Grid.Count - 1 : 0;
        var approach = default(Approach);
        for (var node = from; (to - node) * stride > -stride * stride; node += stride)
        {
            // The last node is visited even where the stride would step over it.
            var own = stride > 0 ? Math.Min(node, to) : Math.Max(node, to);
            if ((to - from) * stride < 0)
            {
                return;
            }

            var maximum = maxima[own] = ContinueTo(own, last, beforeLast);
            var isRemote = maximum.Ascent == Ascent.Found && last >= 0 && feasible.IsBeyondData(own, stride);
            approach.Add(isRemote ? maximum.Value - maxima[last].Value : double.NaN);
            beforeLast = maximum.Ascent == Ascent.Found ? last : -1;
            if (maximum.Ascent == Ascent.Found)
            {
                last = own;
            }
            if (maximum.Value > top)
            {
                top = maximum.Value;
                useful = Ceiling?.LastNear(top, useful, Math.Sign(stride)) ?? useful;
            }

            if ((own - useful) * stride >= 0)
            {
                return;
            }

            if (takesShortcuts && maximum.Slope * stride < 0 && maximum.Value + approach.Rest < top - Shortfall)
            {
                return;
            }
            if (!feasible.HasBend && maximum.IsUsable && maximum.Value < top - Hopeless && maximum.Slope * stride < 0)
            {
                return;
            }
        }
    }

    private ConditionalMaximum ContinueTo(int node, int last, int beforeLast)
    {
        var point = PointAt(node);
        var grid = feasible.Grid;

        // Along a geometric sequence the other coordinates go on as they went.
        if (beforeLast >= 0 && grid[node].Facing == 0 && grid[last].Facing == 0 && grid[beforeLast].Facing == 0)
        {
            for (var i = 0; i < size; i++)
            {
                point[i] = (2 * PointAt(last)[i]) - PointAt(beforeLast)[i];
            }

            if (MaximiseAt(grid[node].At, point) is { Ascent: Ascent.Found } predicted)
            {
                return predicted;
            }
        }

        (last < 0 ? origin : PointAt(last)).CopyTo(point);
        return Reach(grid[node].At, point);
    }
}
