using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting.Seams;

/// <summary>
/// Climbs where the objective has edges, kinks or jumps. Each coordinate that moves a seam is searched over the whole
/// range that the data leave it, with the others at their best. One instance serves one thread.
/// </summary>
internal sealed class SeamAscent : IAscent, IObjective
{
    private const int MostRounds = 8;

    private readonly bool[] logarithmic;
    private readonly int size;
    private readonly SeamProfile[] profiles;
    private readonly SeamPeak[] peaks;
    private readonly Dictionary<long, Subspace> subspaces = [];
    private IObjective objective = null!;

    public SeamAscent(Coordinates coordinates, Room[] rooms)
    {
        (logarithmic, size) = (coordinates.Logarithmic, coordinates.Working.Length);
        profiles = Array.ConvertAll(rooms, room => new SeamProfile(room, size));
        peaks = Array.ConvertAll(profiles, profile => new SeamPeak(profile, size));
        Factor = new double[size * size];
    }

    /// <summary>Away from a smooth maximum, only a rough scale.</summary>
    public double[] Factor { get; }

    public double Value { get; private set; }

    public bool HasLevelledOff { get; private set; }

    public SeamProfile[] Profiles => profiles;

    public bool SawUnbounded { get; private set; }

    /// <summary>The least regular of the coordinates' footings.</summary>
    public Footing Footing { get; private set; }

    public Ascent Maximise(IObjective climbed, Span<double> point)
    {
        (objective, Value, SawUnbounded, Footing) = (climbed, double.NegativeInfinity, false, Footing.Smooth);
        long held = 0;
        foreach (var profile in profiles)
        {
            var room = profile.Room;
            if (room.Stations.Count == 0)
            {
                return Ascent.BadStart;
            }

            point[room.Coordinate] = Math.Clamp(point[room.Coordinate], room.Stations[0].At, room.Stations[^1].At);
            held |= 1L << room.Coordinate;
        }

        var ascent = Ascent.Found;
        for (var round = 0; round < (profiles.Length == 1 ? 1 : MostRounds); round++)
        {
            var before = Value;
            ascent = Sweep(point, ref held);
            if (!(Value > before + 1e-9))
            {
                break;
            }
        }

        return ascent == Ascent.Found ? Polish(point) : ascent;
    }

    /// <summary>Puts each coordinate that rests beside a seam exactly on it.</summary>
    public void Snap(Span<double> point)
    {
        for (var i = 0; i < peaks.Length; i++)
        {
            if (peaks[i].Footing != Footing.Smooth)
            {
                point[profiles[i].Room.Coordinate] = peaks[i].Exact;
            }
        }
    }

    public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient, Span<double> hessian)
    {
        foreach (var profile in profiles)
        {
            if (!profile.Room.Range.HasInside(point[profile.Room.Coordinate]))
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
            var (room, peak) = (profiles[i].Room, peaks[i]);
            var own = 1L << room.Coordinate;
            profiles[i].Survey(this, Holding(held | own), point);
            peak.Find();
            SawUnbounded |= peak.SawUnbounded;
            if (!peak.Reading.IsUsable)
            {
                return Ascent.BadStart;
            }

            peak.Point.CopyTo(point);
            Value = peak.Reading.Value;
            if (ascent == Ascent.Found)
            {
                (ascent, HasLevelledOff) = (peak.Reading.Ascent, peak.Reading.HasLevelledOff);
            }

            // An edge that stands clear of the data moves smoothly with the rest.
            var isFree = peak.Reading.Ascent == Ascent.Found && peak.Footing == Footing.Smooth && !room.HasBend;
            held = isFree ? held & ~own : held | own;
        }

        return ascent;
    }

    private Ascent Polish(Span<double> point)
    {
        long held = 0;
        Array.Clear(Factor);
        for (var i = 0; i < peaks.Length; i++)
        {
            var room = profiles[i].Room;
            held |= peaks[i].Footing == Footing.Smooth ? 0 : 1L << room.Coordinate;
            Footing = peaks[i].Footing > Footing ? peaks[i].Footing : Footing;
            Factor[room.Coordinate * (size + 1)] = Math.Min(1 / Math.Abs(peaks[i].Reading.Slope), room.Spread);
        }

        var rest = Holding(held);
        var ascent = rest.Maximise(this, point);
        (Value, HasLevelledOff) = (rest.Value, rest.HasLevelledOff);
        rest.CopyFactor(Factor);
        return ascent;
    }

    private Subspace Holding(long held) => subspaces.GetValueOrDefault(held) ?? AddSubspace(held);

    private Subspace AddSubspace(long held) =>
        subspaces[held] = new(logarithmic, [.. Enumerable.Range(0, size).Where(i => ((held >> i) & 1) == 0)]);
}
