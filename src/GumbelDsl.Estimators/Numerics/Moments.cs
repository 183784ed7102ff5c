namespace GumbelDsl.Estimators.Numerics;

/// <summary>
/// A count, a mean, and sums of powers of the deviations from it, from the second up. Item k of the span is order k.
/// </summary>
internal static class Moments
{
    public const int HighestOrder = 8;

    /// <summary>Two passes over the values, leaving out NaN.</summary>
    public static void Compute(ReadOnlySpan<double> values, Span<double> moments)
    {
        moments.Clear();
        var groups = System.Runtime.InteropServices.MemoryMarshal.Cast<double, Lanes>(values);
        Lanes rest = double.NaN,
            count = 0.0,
            sum = 0.0;
        values[(groups.Length * Lanes.Width)..].CopyTo(Lanes.Flat(ref rest));
        for (var i = 0; i <= groups.Length; i++)
        {
            var value = i < groups.Length ? groups[i] : rest;
            var known = Lanes.Equal(value, value);
            (count, sum) = (count + (known & 1.0), sum + (known & value));
        }

        moments[0] = count.Sum();
        if (moments[0] == 0)
        {
            return;
        }

        moments[1] = sum.Sum() / moments[0];
        for (var order = 2; order < moments.Length; order += 2)
        {
            Lanes even = 0.0,
                odd = 0.0,
                mean = moments[1];
            for (var i = 0; i <= groups.Length; i++)
            {
                var value = i < groups.Length ? groups[i] : rest;
                var deviation = Lanes.Equal(value, value) & (value - mean);
                var (square, power) = (deviation * deviation, deviation * deviation);
                for (var k = 2; k < order; k += 2)
                {
                    power *= square;
                }

                (even, odd) = (even + power, Lanes.MultiplyAdd(power, deviation, odd));
            }

            moments[order] = even.Sum();
            moments[(order + 1)..Math.Min(order + 2, moments.Length)].Fill(odd.Sum());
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
