namespace GumbelDsl.Estimators.Numerics;

/// <summary>
/// Where other climbs went, so that a later one can stop: slowly along a ridge, or to a maximum. A climb may be under
/// way in each lane.
/// </summary>
internal sealed class SearchPaths(int size)
{
    private const int FewestSteps = 12;

    // A climb whose next step ends within a hundredth of a standard error of a maximum, and as high, has joined it.
    private const double JoiningSquare = 1e-4;

    // Here and in the paths, a point is followed by its height.
    private readonly PointList maxima = new(size + 1);

    // Those of the lanes, then the long ones that are over, then spare ones.
    private readonly List<PointList> paths = [.. Enumerable.Range(0, Lanes.Width).Select(_ => new PointList(size + 1))];
    private int count = Lanes.Width;
    private bool hasLongPath;

    public void Clear()
    {
        count = Lanes.Width;
        hasLongPath = false;
        maxima.Clear();
        paths.ForEach(static path => path.Clear());
    }

    /// <summary>Starts a climb, and keeps the lane's last one if it was long.</summary>
    public void Begin(int lane)
    {
        if (paths[lane].Count >= FewestSteps)
        {
            if (count == paths.Count)
            {
                paths.Add(new(size + 1));
            }

            (paths[lane], paths[count]) = (paths[count], paths[lane]);
            count++;
        }

        paths[lane].Clear();
    }

    /// <summary>Adds a step, unless it lies on another climb's long path.</summary>
    public bool TryAdd(int lane, double height, ReadOnlySpan<double> point)
    {
        for (var other = 0; hasLongPath && other < count; other++)
        {
            if (other != lane && paths[other].Count >= FewestSteps && Holds(paths[other], height, point))
            {
                return false;
            }
        }

        Append(paths[lane], height, point);
        hasLongPath |= paths[lane].Count >= FewestSteps;
        return true;
    }

    public void AddMaximum(double height, ReadOnlySpan<double> point) => Append(maxima, height, point);

    /// <summary>Whether Newton's step leads to a known maximum.</summary>
    /// <param name="height">That which the step promises.</param>
    public bool Meet(double height, ReadOnlySpan<double> point, ReadOnlySpan<double> step, ReadOnlySpan<double> hessian)
    {
        Span<double> miss = stackalloc double[size];
        for (var index = 0; index < maxima.Count; index++)
        {
            var known = maxima[index];
            for (var i = 0; i < size; i++)
            {
                miss[i] = point[i] + step[i] - known[i];
            }

            var distance = Math.Abs(height - known[size]);
            for (var i = 0; i < size; i++)
            {
                distance -= miss[i] * SmallMatrix.Dot(hessian.Slice(i * size, size), miss);
            }

            if (distance < JoiningSquare)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether some maximum is of this height, without which no step meets one.</summary>
    public bool HasMaximumAt(double height)
    {
        var isKnown = false;
        for (var index = 0; index < maxima.Count; index++)
        {
            isKnown |= Math.Abs(height - maxima[index][size]) < JoiningSquare;
        }

        return isKnown;
    }

    private void Append(PointList list, double height, ReadOnlySpan<double> point)
    {
        var entry = list.Add();
        point.CopyTo(entry);
        entry[size] = height;
    }

    /// <summary>Whether a point is between two steps of a path in height, and about so in place.</summary>
    private bool Holds(PointList path, double height, ReadOnlySpan<double> point)
    {
        for (var step = FirstReaching(path, height); step < path.Count && path[step - 1][size] <= height; step++)
        {
            if (height <= path[step][size] && IsBetween(path[step - 1], path[step], point))
            {
                return true;
            }
        }

        return false;
    }

    // A climb's heights rise.
    private int FirstReaching(PointList path, double height)
    {
        var low = 1;
        for (var high = path.Count; low < high; )
        {
            var middle = (low + high) / 2;
            if (path[middle][size] < height)
            {
                low = middle + 1;
            }
            else
            {
                high = middle;
            }
        }

        return low;
    }

    private static bool IsBetween(ReadOnlySpan<double> from, ReadOnlySpan<double> to, ReadOnlySpan<double> point)
    {
        for (var i = 0; i < point.Length; i++)
        {
            if (!(Math.Abs(point[i] - (0.5 * (from[i] + to[i]))) <= Math.Abs(to[i] - from[i]) + 1e-6))
            {
                return false;
            }
        }

        return true;
    }
}
