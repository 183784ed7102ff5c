using System.Runtime.CompilerServices;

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
        Lanes rest = double.NaN;
        values[(groups.Length * Lanes.Width)..].CopyTo(Lanes.Flat(ref rest));
        (moments[0], var sum) = CountAndSum(groups, rest);
        if (moments[0] == 0)
        {
            return;
        }

        var mean = moments[1] = sum / moments[0];
        Span<double> sums = stackalloc double[HighestOrder + 1];
        AddLowerOrders(groups, rest, mean, sums);
        if (moments.Length > 5)
        {
            AddHigherOrders(groups, rest, mean, sums);
        }

        sums[2..moments.Length].CopyTo(moments[2..]);
    }

    public static void Merge(Span<double> total, ReadOnlySpan<double> part)
    {
        if (total[0] == 0 || part[0] == 0)
        {
            (total[0] == 0 ? part : total).CopyTo(total);
            return;
        }

        var count = total[0] + part[0];
        var gap = part[1] - total[1];
        for (var order = total.Length - 1; order >= 2; order--)
        {
            total[order] = About(total, -gap * part[0] / count, order) + About(part, gap * total[0] / count, order);
        }

        total[1] += gap * part[0] / count;
        total[0] = count;
    }

    // Each pass is a method without calls, so that its sums stay in registers.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static (double Count, double Sum) CountAndSum(ReadOnlySpan<Lanes> groups, in Lanes rest)
    {
        Lanes count = 0.0;
        Lanes sum = 0.0;
        for (var i = 0; i <= groups.Length; i++)
        {
            var value = i < groups.Length ? groups[i] : rest;
            var known = Lanes.Equal(value, value);
            count += known & 1.0;
            sum += known & value;
        }

        return (count.Sum(), sum.Sum());
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void AddLowerOrders(ReadOnlySpan<Lanes> groups, in Lanes rest, double mean, Span<double> sums)
    {
        Lanes second = 0.0;
        Lanes third = 0.0;
        Lanes fourth = 0.0;
        for (var i = 0; i <= groups.Length; i++)
        {
            var deviation = Deviation(i < groups.Length ? groups[i] : rest, mean);
            var square = deviation * deviation;
            second += square;
            third = Lanes.MultiplyAdd(square, deviation, third);
            fourth += square * square;
        }

        sums[2] = second.Sum();
        sums[3] = third.Sum();
        sums[4] = fourth.Sum();
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void AddHigherOrders(ReadOnlySpan<Lanes> groups, in Lanes rest, double mean, Span<double> sums)
    {
        Lanes fifth = 0.0;
        Lanes sixth = 0.0;
        Lanes seventh = 0.0;
        Lanes eighth = 0.0;
        for (var i = 0; i <= groups.Length; i++)
        {
            var deviation = Deviation(i < groups.Length ? groups[i] : rest, mean);
            var square = deviation * deviation;
            var power = square * square;
            fifth = Lanes.MultiplyAdd(power, deviation, fifth);
            power *= square;
            sixth += power;
            seventh = Lanes.MultiplyAdd(power, deviation, seventh);
            eighth += power * square;
        }

        sums[5] = fifth.Sum();
        sums[6] = sixth.Sum();
        sums[7] = seventh.Sum();
        sums[8] = eighth.Sum();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes Deviation(Lanes value, Lanes mean) => Lanes.Equal(value, value) & (value - mean);

    /// <summary>The sum of (deviation + shift)^order, by the binomial theorem.</summary>
    public static double About(ReadOnlySpan<double> moments, double shift, int order)
    {
        double sum = 0;
        double factor = 1;
        for (var k = 0; k <= order; k++)
        {
            sum += order - k == 1 ? 0 : factor * moments[order - k];
            factor *= shift * (order - k) / (k + 1);
        }

        return sum;
    }
}
