using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting.Breakpoints;

/// <summary>How a maximum lies along a coordinate that moves a breakpoint.</summary>
internal enum MaximumKind
{
    Smooth,

    /// <summary>At an end of the range that the data leave.</summary>
    Edge,

    /// <summary>Where the breakpoint meets a value within that range.</summary>
    Kink,

    /// <summary>In the middle of a level stretch.</summary>
    Level,
}

/// <summary>Picks the highest maximum of a traced profile.</summary>
internal sealed class BreakpointPeak(BreakpointProfile profile, int size)
{
    // Heights that differ by less are equal but for the climbs' tolerance.
    private const double Tie = 1e-9;

    // A profile that gains less over its last doubling of distance is nearing a finite limit.
    private const double LevelGain = 1e-2;

    // A smaller change in height across a breakpoint, or on the way to one, is neither a jump nor a pole.
    private const double LeastJump = 1e-7;

    // Near a pole the slope is c/gap, and so at least this much steeper at a quarter of the gap.
    private const double PoleSteepening = 1.5;

    private readonly double[] trial = new double[size];
    private int bestNode;

    public double[] Point { get; } = new double[size];

    public ConditionalMaximum Best { get; private set; }

    public MaximumKind Kind { get; private set; }

    /// <summary>The coordinate without the offset that keeps it to one side of a breakpoint.</summary>
    public double Exact { get; private set; }

    /// <summary>Whether the profile grows without limit somewhere.</summary>
    public bool SawUnbounded { get; private set; }

    private List<GridNode> Grid => profile.Feasible.Grid;

    public void Find()
    {
        Best = ConditionalMaximum.None;
        Kind = MaximumKind.Smooth;
        SawUnbounded = false;
        bestNode = -1;
        for (var node = 0; node < Grid.Count; node++)
        {
            if (profile.Maxima[node].IsUsable)
            {
                TryNode(node);
            }
        }

        // The highest turn comes first, as it rules out the many that noise makes far from the data.
        var highest = HighestTurn();
        if (highest > 0)
        {
            TryBetween(highest - 1, highest);
        }

        for (var node = 1; node < Grid.Count; node++)
        {
            if (node != highest && TurnsBefore(node))
            {
                TryBetween(node - 1, node);
            }
        }

        if (Best.Ascent == Ascent.Found && Kind != MaximumKind.Smooth)
        {
            CentreOnLevelStretch();
        }
    }

    // A maximum, or a ridge's limit, counts before anything that has no finite height.
    private static int Rank(ConditionalMaximum maximum) =>
        maximum.Ascent switch
        {
            Ascent.Found => 2,
            Ascent.Ridge when maximum.HasLevelledOff => 2,
            Ascent.BadStart => 0,
            _ => 1,
        };

    private void Offer(ConditionalMaximum maximum, ReadOnlySpan<double> point, MaximumKind kind, int node)
    {
        var margin = maximum.Ascent == Ascent.Ridge && kind == MaximumKind.Smooth ? -Tie : Tie;
        if (Rank(maximum) > Rank(Best) || (Rank(maximum) == Rank(Best) && maximum.Value > Best.Value + margin))
        {
            Best = maximum;
            Kind = kind;
            bestNode = node;
            point.CopyTo(Point);
            Exact = kind is MaximumKind.Edge or MaximumKind.Kink
                ? Grid[node].Breakpoint
                : point[profile.Feasible.Coordinate];
        }
    }

    private bool IsDownhill(int node, int direction) =>
        profile.Maxima[node].Slope * direction * profile.Feasible.Spread < -Tie;

    private void TryNode(int node)
    {
        var maximum = profile.Maxima[node];
        var facing = Grid[node].Facing;
        var isOutermost = node == 0 || node == Grid.Count - 1;
        var outward = isOutermost ? Math.Sign(node - 0.5) : 0;
        if (facing == 0)
        {
            if (outward != 0 && !IsDownhill(node, outward))
            {
                var gain = maximum.Value - profile.Maxima[node - outward].Value;
                var ridge = maximum with { Ascent = Ascent.Ridge, HasLevelledOff = gain < LevelGain };
                Offer(ridge, profile.PointAt(node), MaximumKind.Smooth, node);
            }
        }
        else if (!IsDownhill(node, facing) && (outward == facing || !RisesBeyond(node, node + facing)))
        {
            var isUnbounded = IsSingular(node);
            SawUnbounded |= isUnbounded && maximum.Ascent == Ascent.Found;
            if (isUnbounded)
            {
                maximum = maximum with { Ascent = Ascent.Unbounded };
            }
            Offer(maximum, profile.PointAt(node), outward == facing ? MaximumKind.Edge : MaximumKind.Kink, node);
        }
    }

    private bool RisesBeyond(int node, int across)
    {
        var near = profile.Maxima[node];
        var far = profile.Maxima[across];
        var drift = 4 * Math.Abs(Grid[across].At - Grid[node].At) * (Math.Abs(near.Slope) + Math.Abs(far.Slope));
        var jumps = Math.Abs(far.Value - near.Value) > LeastJump + Math.Min(drift, 0.1);
        return far.IsUsable && (jumps ? far.Value > near.Value : IsDownhill(across, node - across));
    }

    /// <summary>Whether the slope grows as the breakpoint closes on the value.</summary>
    private bool IsSingular(int node)
    {
        var (at, breakpoint) = Grid[node];
        var slope = Math.Abs(profile.Maxima[node].Slope);
        if (slope * Math.Abs(breakpoint - at) < LeastJump)
        {
            return false;
        }

        profile.PointAt(node).CopyTo(trial);
        return slope > PoleSteepening * Math.Abs(profile.Reach(breakpoint + (4 * (at - breakpoint)), trial).Slope);
    }

    private bool TurnsBefore(int node) =>
        Grid[node - 1].Facing <= 0 && IsDownhill(node - 1, -1) && profile.Maxima[node].Slope <= 0;

    private int HighestTurn()
    {
        var highest = 0;
        for (var node = 1; node < Grid.Count; node++)
        {
            var isHigher = highest == 0 || profile.Maxima[node].Value > profile.Maxima[highest].Value;
            highest = isHigher && TurnsBefore(node) ? node : highest;
        }

        return highest;
    }

    private void TryBetween(int below, int above)
    {
        var low = profile.Maxima[below];
        var high = profile.Maxima[above];
        var from = Grid[below].At;
        var to = Grid[above].At;
        var ceiling = Math.Max(low.Value + (low.Slope * (to - from)), high.Value - (high.Slope * (to - from)));
        if (Rank(Best) == 2 && ceiling < Best.Value)
        {
            return;
        }

        profile.PointAt(low.Value > high.Value ? below : above).CopyTo(trial);
        var slope = new Slope(profile, trial);
        var root = LineSolvers.Root(slope, from, low.Slope, to, high.Slope, 1e-7 / (to - from), 1e-9 * (to - from));
        if (!double.IsNaN(root))
        {
            Offer(profile.Reach(root, trial), trial, MaximumKind.Smooth, below);
        }
    }

    private void CentreOnLevelStretch()
    {
        bool IsLevel(int node) =>
            Math.Abs(profile.Maxima[node].Value - Best.Value) < 0.01 * Tie * (1 + Math.Abs(Best.Value));
        int Extent(int direction)
        {
            var node = bestNode;
            while (node + direction >= 0 && node + direction < Grid.Count && IsLevel(node + direction))
            {
                node += direction;
            }

            return node;
        }

        var first = Grid[Extent(-1)];
        var last = Grid[Extent(1)];
        if (first.Facing != 0 && last.Facing != 0 && first.Breakpoint < last.Breakpoint)
        {
            Exact = (0.5 * first.Breakpoint) + (0.5 * last.Breakpoint);
            Best = profile.Reach(Exact, Point);
            Kind = MaximumKind.Level;
        }
    }

    private readonly struct Slope(BreakpointProfile profile, double[] point) : ILineFunction
    {
        public double At(double x) => profile.Reach(x, point).Slope;
    }
}
