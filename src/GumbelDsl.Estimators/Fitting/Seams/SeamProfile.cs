using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting.Seams;

/// <summary>The best that the other coordinates can do with a seam at one place.</summary>
internal readonly record struct Reading(Ascent Ascent, double Value, double Slope, bool HasLevelledOff)
{
    public static Reading None => new(Ascent.BadStart, double.NegativeInfinity, double.NaN, false);

    public bool IsUsable => Ascent != Ascent.BadStart;
}

/// <summary>Follows an objective's profile from station to station of a room. One instance serves one thread.</summary>
internal sealed class SeamProfile(Room room, int size)
{
    private const int MostReadings = 192;
    private const double Hopeless = 40;

    private readonly double[] origin = new double[size];
    private Reading[] readings = [];
    private double[] points = [];
    private IObjective objective = null!;
    private Subspace others = null!;

    public Room Room => room;

    public ReadOnlySpan<Reading> Readings => readings.AsSpan(0, room.Stations.Count);

    public Span<double> PointAt(int station) => points.AsSpan(station * size, size);

    /// <summary>The first and the last station whose value lies within limits; -1 if there is none.</summary>
    public (int First, int Last) Extent(double least, double most)
    {
        var (first, last) = (-1, -1);
        for (var station = 0; station < room.Stations.Count; station++)
        {
            if (readings[station] is { Ascent: Ascent.Found } reading && reading.Value > least && reading.Value < most)
            {
                (first, last) = (first < 0 ? station : first, station);
            }
        }

        return (first, last);
    }

    /// <summary>Reads all the stations or, where they are many, ever closer about the best.</summary>
    public void Survey(IObjective surveyed, Subspace free, ReadOnlySpan<double> start)
    {
        (objective, others) = (surveyed, free);
        var count = room.Stations.Count;
        Buffers.Reserve(ref readings, count).Fill(Reading.None);
        Buffers.Reserve(ref points, count * size);
        start.CopyTo(origin);
        if (Read(origin[room.Coordinate], origin).Ascent != Ascent.Found)
        {
            start.CopyTo(origin);
        }

        for (var (first, last) = (0, count - 1); count > 0; )
        {
            var stride = 1 + ((last - first) / MostReadings);
            var next = room.Stations.BinarySearch(new(origin[room.Coordinate]));
            next = Math.Clamp(next < 0 ? ~next : next, first, last + 1);
            March(next, last, stride);
            March(next - 1, first, -stride);
            var best = Best();
            if (stride == 1 || !readings[best].IsUsable)
            {
                return;
            }

            PointAt(best).CopyTo(origin);
            (first, last) = (Math.Max(best - (2 * stride), 0), Math.Min(best + (2 * stride), count - 1));
        }
    }

    /// <summary>Moves a point to a position, by shorter steps if one long step loses the ridge.</summary>
    public Reading Reach(double position, Span<double> point, int halvings = 4)
    {
        Span<double> before = stackalloc double[size];
        point.CopyTo(before);
        var reading = Read(position, point);
        if (reading.Ascent is Ascent.Found or Ascent.Ridge || halvings == 0)
        {
            return reading;
        }

        var halfway = Reach((0.5 * position) + (0.5 * before[room.Coordinate]), before, halvings - 1);
        if (halfway.Ascent != Ascent.Found)
        {
            return reading;
        }

        before.CopyTo(point);
        return Reach(position, point, halvings - 1);
    }

    private Reading Read(double position, Span<double> point)
    {
        point[room.Coordinate] = position;
        var ascent = others.Maximise(objective, point);
        var slope = others.Gradient[room.Coordinate];
        return ascent == Ascent.BadStart ? Reading.None : new(ascent, others.Value, slope, others.HasLevelledOff);
    }

    private int Best()
    {
        var best = 0;
        for (var station = 1; station < room.Stations.Count; station++)
        {
            best = readings[station].Value > readings[best].Value ? station : best;
        }

        return best;
    }

    private void March(int from, int to, int stride)
    {
        var (last, beforeLast, top) = (-1, -1, double.NegativeInfinity);
        for (var station = from; (to - station) * stride > -stride * stride; station += stride)
        {
            // The last station is read even where the stride would step over it.
            var own = stride > 0 ? Math.Min(station, to) : Math.Max(station, to);
            if ((to - from) * stride < 0)
            {
                return;
            }

            var reading = readings[own] = ReadFrom(own, last, beforeLast);
            (last, beforeLast) = reading.Ascent == Ascent.Found ? (own, last) : (last, -1);
            top = Math.Max(top, reading.Value);
            if (!room.HasBend && reading.IsUsable && reading.Value < top - Hopeless && reading.Slope * stride < 0)
            {
                return;
            }
        }
    }

    private Reading ReadFrom(int station, int last, int beforeLast)
    {
        var point = PointAt(station);
        var stations = room.Stations;

        // On a ladder the other coordinates go on as they went.
        if (
            beforeLast >= 0
            && stations[station].Facing == 0
            && stations[last].Facing == 0
            && stations[beforeLast].Facing == 0
        )
        {
            for (var i = 0; i < size; i++)
            {
                point[i] = (2 * PointAt(last)[i]) - PointAt(beforeLast)[i];
            }

            if (Read(stations[station].At, point) is { Ascent: Ascent.Found } predicted)
            {
                return predicted;
            }
        }

        (last < 0 ? origin : PointAt(last)).CopyTo(point);
        return Reach(stations[station].At, point);
    }
}
