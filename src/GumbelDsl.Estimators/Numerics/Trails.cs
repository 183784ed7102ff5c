namespace GumbelDsl.Estimators.Numerics;

/// <summary>
/// The steps of climbs that crawled along a ridge, so that a later climb which comes onto one need not crawl it again.
/// One instance serves one thread.
/// </summary>
internal sealed class Trails(int size)
{
    private const int FewestSteps = 20;

    // The height and the point of each step, for the kept climbs and then for the present one.
    private double[] steps = [];
    private int kept;
    private int count;

    private int Stride => size + 1;

    public void Clear() => (kept, count) = (0, 0);

    /// <summary>Starts a climb, and keeps the last one if it was long.</summary>
    public void Begin()
    {
        count = kept = count - kept > FewestSteps ? count : kept;

        // Nothing lies between this and its neighbours.
        Add(double.NaN, []);
    }

    public void Add(double height, ReadOnlySpan<double> point)
    {
        var step = Buffers.Reserve(ref steps, ++count * Stride)[^Stride..];
        step[0] = height;
        point.CopyTo(step[1..]);
    }

    /// <summary>Whether a point is between two steps of a kept climb in height, and about so in place.</summary>
    public bool Hold(double height, ReadOnlySpan<double> point)
    {
        for (var next = Stride; next < kept * Stride; next += Stride)
        {
            var isBetween = steps[next - Stride] <= height && height <= steps[next];
            for (var i = 0; i < size && isBetween; i++)
            {
                var (from, to) = (steps[next - Stride + 1 + i], steps[next + 1 + i]);
                isBetween = Math.Abs(point[i] - (0.5 * (from + to))) <= Math.Abs(to - from) + 1e-6;
            }

            if (isBetween)
            {
                return true;
            }
        }

        return false;
    }
}
