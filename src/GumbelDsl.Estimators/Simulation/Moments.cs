using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Simulation;

/// <summary>
/// A count, a mean, and sums of powers of the deviations from it, from the second up. Item k of the span is order k.
/// </summary>
internal static class Moments
{
    public const int HighestOrder = 8;

    /// <summary>Two passes over the values, leaving out NaN.</summary>
    public static void Compute(ReadOnlySpan<Lanes> values, Span<double> moments)
    {
        moments.Clear();
        Lanes count = 0.0,
            sum = 0.0;
        foreach (var value in values)
        {
            var known = Lanes.Equal(value, value);
            (count, sum) = (count + (known & 1.0), sum + (known & value));
        }

        moments[0] = count.Sum();
        if (moments[0] == 0)
        {
            return;
        }

        moments[1] = sum.Sum() / moments[0];
        Span<Lanes> sums = stackalloc Lanes[moments.Length];
        foreach (var value in values)
        {
            var deviation = Lanes.Equal(value, value) & (value - moments[1]);
            var power = deviation;
            for (var order = 2; order < sums.Length; order++)
            {
                power *= deviation;
                sums[order] += power;
            }
        }

        for (var order = 2; order < sums.Length; order++)
        {
            moments[order] = sums[order].Sum();
        }
    }

    public static void Merge(Span<double> total, ReadOnlySpan<double> part)
    {
        if (total[0] == 0 || part[0] == 0)
        {
            (total[0] == 0 ? part : total).CopyTo(total);
            return;
        }

        double count = total[0] + part[0],
            gap = part[1] - total[1];
        for (var order = total.Length - 1; order >= 2; order--)
        {
            total[order] = About(total, -gap * part[0] / count, order) + About(part, gap * total[0] / count, order);
        }

        (total[0], total[1]) = (count, total[1] + (gap * part[0] / count));
    }

    /// <summary>The sum of (deviation + shift)^order, by the binomial theorem.</summary>
    private static double About(ReadOnlySpan<double> moments, double shift, int order)
    {
        double sum = 0,
            factor = 1;
        for (var k = 0; k <= order; k++)
        {
            sum += order - k == 1 ? 0 : factor * moments[order - k];
            factor *= shift * (order - k) / (k + 1);
        }

        return sum;
    }
}
