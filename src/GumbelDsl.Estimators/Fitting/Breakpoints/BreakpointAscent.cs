using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Fitting.Breakpoints;

/// <summary>
/// Climbs where the objective has edges, kinks or jumps. Each coordinate that moves a breakpoint is searched over the
/// whole range that the data leave it, with the others at their best.
/// </summary>
internal sealed class BreakpointAscent : IAscent, IObjective
{
    private const int MostRounds = 8;

    private readonly bool[] logarithmic;
    private readonly int size;
    private readonly BreakpointProfile[] profiles;
    private readonly BreakpointPeak[] peaks;
    private readonly Dictionary<long, Subspace> subspaces = [];
    private IObjective objective = null!;

    public BreakpointAscent(Coordinates coordinates, FeasibleRange[] feasibleRanges)
    {
        logarithmic = coordinates.Logarithmic;
        size = coordinates.Working.Length;
        profiles = Array.ConvertAll(feasibleRanges, feasible => new BreakpointProfile(feasible, size));
        peaks = Array.ConvertAll(profiles, profile => new BreakpointPeak(profile, size));
        Factor = new double[size * size];
    }

    /// <summary>Away from a smooth maximum, only a rough scale.</summary>
    public double[] Factor { get; }

    public double Value { get; private set; }

    public bool HasLevelledOff { get; private set; }

    public BreakpointProfile[] Profiles => profiles;

    public bool SawUnbounded { get; private set; }

    /// <summary>Whether a breakpoint's profile was still rising where it could be followed no further.</summary>
    public bool HasRunOut { get; private set; }

    /// <summary>The least regular of the coordinates' kinds of maximum.</summary>
    public MaximumKind Kind { get; private set; }

    /// <summary>The bits of the coordinates in which the maximum is not smooth.</summary>
    public long Held { get; private set; }

    /// <summary>Why the maximum has no standard errors, or null.</summary>
    public Reason? Irregularity =>
        Kind switch
        {
            MaximumKind.Edge => Why.OnEdge,
            MaximumKind.Kink => Why.OnKink,
            MaximumKind.Level => Why.OnLevel,
            _ => null,
        };

    public Ascent Maximise(IObjective climbed, Span<double> point)
    {
        objective = climbed;
        Value = double.NegativeInfinity;
        SawUnbounded = HasRunOut = false;
        Kind = MaximumKind.Smooth;
        long held = 0;
        foreach (var profile in profiles)
        {
            var feasible = profile.Feasible;
            if (feasible.Grid.Count == 0)
            {
                return Ascent.BadStart;
            }

            ref var own = ref point[feasible.Coordinate];
            own = Math.Clamp(own, feasible.Grid[0].At, feasible.Grid[^1].At);
            held |= 1L << feasible.Coordinate;
        }

        var ascent = Ascent.Found;
        for (var round = 0; round < (profiles.Length == 1 ? 1 : MostRounds); round++)
        {
            var before = Value;
            ascent = Sweep(point, ref held);
            if (!(Value > before + NewtonAscent.SameHeight))
            {
                break;
            }
        }

        HasRunOut = ascent == Ascent.Ridge;
        return ascent == Ascent.Found ? Polish(point) : ascent;
    }

    /// <summary>Puts each coordinate that rests beside a breakpoint exactly on it.</summary>
    public void Snap(Span<double> point)
    {
        for (var i = 0; i < peaks.Length; i++)
        {
            if (peaks[i].Kind != MaximumKind.Smooth)
            {
                point[profiles[i].Feasible.Coordinate] = peaks[i].Exact;
            }
        }
    }

    public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient, Span<double> hessian)
    {
        foreach (var profile in profiles)
        {
            if (!profile.Feasible.Range.HasInside(point[profile.Feasible.Coordinate]))
            {
                return double.NegativeInfinity;
            }
        }

        return objective.Evaluate(point, gradient, hessian);
    }

    private Ascent Sweep(Span<double> point, ref long held)
    {
        var ascent = Ascent.Found;
        for (var i = 0; i < profiles.Length; i++)
        {
            var feasible = profiles[i].Feasible;
            var peak = peaks[i];
            var own = 1L << feasible.Coordinate;
            profiles[i].Trace(this, Holding(held | own), point);
            peak.Find();
            SawUnbounded |= peak.SawUnbounded;
            if (!peak.Best.IsUsable)
            {
                return Ascent.BadStart;
            }

            peak.Point.CopyTo(point);
            Value = peak.Best.Value;
            if (ascent == Ascent.Found)
            {
                ascent = peak.Best.Ascent;
                HasLevelledOff = peak.Best.HasLevelledOff;
            }

            // An edge that stands clear of the data moves smoothly with the rest.
            var isFree = peak.Best.Ascent == Ascent.Found && peak.Kind == MaximumKind.Smooth && !feasible.HasBend;
            held = isFree ? held & ~own : held | own;
        }

        return ascent;
    }

    private Ascent Polish(Span<double> point)
    {
        Held = 0;
        Array.Clear(Factor);
        for (var i = 0; i < peaks.Length; i++)
        {
            var feasible = profiles[i].Feasible;
            Held |= peaks[i].Kind == MaximumKind.Smooth ? 0 : 1L << feasible.Coordinate;
            if (peaks[i].Kind > Kind)
            {
                Kind = peaks[i].Kind;
            }

            // Among many kinks the slope beside the top is all but nil, and says nothing of the width.
            var best = peaks[i].Best;
            var width = feasible.HasBend
                ? profiles[i].HalfWidth(point[feasible.Coordinate], best.Value - 0.5)
                : feasible.Spread;
            Factor[feasible.Coordinate * (size + 1)] = Math.Min(
                1 / Math.Abs(best.Slope),
                Math.Min(width, feasible.Spread)
            );
        }

        var rest = Holding(Held);
        var ascent = rest.Maximise(this, point);
        Value = rest.Value;
        HasLevelledOff = rest.HasLevelledOff;
        rest.CopyFactor(Factor);
        return ascent;
    }

    private Subspace Holding(long held) => subspaces.GetValueOrDefault(held) ?? AddSubspace(held);

    private Subspace AddSubspace(long held) =>
        subspaces[held] = new(logarithmic, [.. Enumerable.Range(0, size).Where(i => ((held >> i) & 1) == 0)]);
}
