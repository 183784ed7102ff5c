using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting.Seams;

/// <summary>How a maximum lies along a coordinate that moves a seam.</summary>
internal enum Footing
{
    Smooth,

    /// <summary>At an end of the range that the data leave.</summary>
    Edge,

    /// <summary>Where the seam meets a value within that range.</summary>
    Kink,

    /// <summary>In the middle of a level stretch.</summary>
    Level,
}

/// <summary>Picks the highest maximum of a surveyed profile. One instance serves one thread.</summary>
internal sealed class SeamPeak(SeamProfile profile, int size)
{
    private const double Tie = 1e-9;

    private readonly double[] trial = new double[size];
    private int bestStation;

    public double[] Point { get; } = new double[size];

    public Reading Reading { get; private set; }

    public Footing Footing { get; private set; }

    /// <summary>The coordinate without the hair's breadth that keeps it to one side of a seam.</summary>
    public double Exact { get; private set; }

    /// <summary>Whether the profile grows without limit somewhere.</summary>
    public bool SawUnbounded { get; private set; }

    private List<Station> Stations => profile.Room.Stations;

    public void Find()
    {
        (Reading, Footing, SawUnbounded, bestStation) = (Reading.None, Footing.Smooth, false, -1);
        for (var station = 0; station < Stations.Count; station++)
        {
            if (profile.Readings[station].IsUsable)
            {
                TryStation(station);
            }
        }

        for (var station = 1; station < Stations.Count; station++)
        {
            TryBetween(station - 1, station);
        }

        if (Reading.Ascent == Ascent.Found && Footing != Footing.Smooth)
        {
            CentreOnLevelStretch();
        }
    }

    // A maximum, or a ridge's limit, counts before anything that has no finite height.
    private static int Rank(Reading reading) =>
        reading.Ascent switch
        {
            Ascent.Found => 2,
            Ascent.Ridge when reading.HasLevelledOff => 2,
            Ascent.BadStart => 0,
            _ => 1,
        };

    private void Offer(Reading reading, ReadOnlySpan<double> point, Footing footing, int station)
    {
        var margin = reading.Ascent == Ascent.Ridge && footing == Footing.Smooth ? -Tie : Tie;
        if (Rank(reading) > Rank(Reading) || (Rank(reading) == Rank(Reading) && reading.Value > Reading.Value + margin))
        {
            (Reading, Footing, bestStation) = (reading, footing, station);
            point.CopyTo(Point);
            Exact = footing is Footing.Edge or Footing.Kink ? Stations[station].Seam : point[profile.Room.Coordinate];
        }
    }

    private bool IsDownhill(int station, int direction) =>
        profile.Readings[station].Slope * direction * profile.Room.Spread < -Tie;

    private void TryStation(int station)
    {
        var (reading, facing) = (profile.Readings[station], Stations[station].Facing);
        var outward = (station == 0, station == Stations.Count - 1) switch
        {
            (true, _) => -1,
            (_, true) => 1,
            _ => 0,
        };
        if (facing == 0)
        {
            if (outward != 0 && !IsDownhill(station, outward))
            {
                var gain = reading.Value - profile.Readings[station - outward].Value;
                Offer(
                    reading with
                    {
                        Ascent = Ascent.Ridge,
                        HasLevelledOff = gain < 1e-2,
                    },
                    profile.PointAt(station),
                    Footing.Smooth,
                    station
                );
            }
        }
        else if (!IsDownhill(station, facing) && (outward == facing || !RisesBeyond(station, station + facing)))
        {
            var isUnbounded = IsSingular(station);
            SawUnbounded |= isUnbounded && reading.Ascent == Ascent.Found;
            reading = isUnbounded ? reading with { Ascent = Ascent.Unbounded } : reading;
            Offer(reading, profile.PointAt(station), outward == facing ? Footing.Edge : Footing.Kink, station);
        }
    }

    private bool RisesBeyond(int station, int across)
    {
        var (near, far) = (profile.Readings[station], profile.Readings[across]);
        var drift =
            4 * Math.Abs(Stations[across].At - Stations[station].At) * (Math.Abs(near.Slope) + Math.Abs(far.Slope));
        var jumps = Math.Abs(far.Value - near.Value) > 1e-7 + Math.Min(drift, 0.1);
        return far.IsUsable && (jumps ? far.Value > near.Value : IsDownhill(across, station - across));
    }

    /// <summary>Whether the slope grows as the seam closes on the value.</summary>
    private bool IsSingular(int station)
    {
        var (at, seam) = Stations[station];
        var slope = Math.Abs(profile.Readings[station].Slope);
        if (slope * Math.Abs(seam - at) < 1e-7)
        {
            return false;
        }

        profile.PointAt(station).CopyTo(trial);
        return slope > 1.5 * Math.Abs(profile.Reach(seam + (4 * (at - seam)), trial).Slope);
    }

    private void TryBetween(int below, int above)
    {
        var (low, high) = (profile.Readings[below], profile.Readings[above]);
        var (from, to) = (Stations[below].At, Stations[above].At);
        if (Stations[below].Facing > 0 || !IsDownhill(below, -1) || !(high.Slope <= 0))
        {
            return;
        }

        var ceiling = Math.Max(low.Value + (low.Slope * (to - from)), high.Value - (high.Slope * (to - from)));
        if (Rank(Reading) == 2 && ceiling < Reading.Value)
        {
            return;
        }

        profile.PointAt(low.Value > high.Value ? below : above).CopyTo(trial);
        var root = LineSolvers.Root(
            new Slope(profile, trial),
            from,
            low.Slope,
            to,
            high.Slope,
            1e-7 / (to - from),
            1e-9 * (to - from)
        );
        if (!double.IsNaN(root))
        {
            Offer(profile.Reach(root, trial), trial, Footing.Smooth, below);
        }
    }

    private void CentreOnLevelStretch()
    {
        int Extent(int direction)
        {
            var station = bestStation;
            while (
                station + direction >= 0
                && station + direction < Stations.Count
                && Math.Abs(profile.Readings[station + direction].Value - Reading.Value)
                    < 0.01 * Tie * (1 + Math.Abs(Reading.Value))
            )
            {
                station += direction;
            }

            return station;
        }

        var (first, last) = (Stations[Extent(-1)], Stations[Extent(1)]);
        if (first.Facing != 0 && last.Facing != 0 && first.Seam < last.Seam)
        {
            Exact = (0.5 * first.Seam) + (0.5 * last.Seam);
            (Reading, Footing) = (profile.Reach(Exact, Point), Footing.Level);
        }
    }

    private readonly struct Slope(SeamProfile profile, double[] point) : ILineFunction
    {
        public double At(double x) => profile.Reach(x, point).Slope;
    }
}
