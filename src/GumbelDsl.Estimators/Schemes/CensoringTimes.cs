using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Schemes;

/// <summary>
/// The distribution of the censoring times: the product-limit estimate with failure and censoring swapped.
/// </summary>
internal sealed class CensoringTimes
{
    // On an axis along which censoring is to the right.
    private readonly double[] times;
    private readonly double[] cdf;
    private readonly int sign;

    /// <param name="data">Censored on one side only.</param>
    public CensoringTimes(Sample data)
    {
        FromRight = data.Left.Count > 0;
        sign = FromRight ? -1 : 1;
        var swapped = new Sample(new RowLayout { HasEntry = data.Layout.HasEntry && !FromRight });
        foreach (var set in data.Sets)
        {
            for (var row = 0; row < set.Count; row++)
            {
                // A unit that fails at a censoring time was not censored then, but could have been.
                var time = sign * set.Values[row];
                var failed = set.Kind == RowKind.Exact;
                var (lower, upper) = failed ? (Math.BitDecrement(time), double.PositiveInfinity) : (time, time);
                double[] entry = swapped.Layout.HasEntry ? [data.Layout.EntryOf(set.Marks(row))] : [];
                swapped.Add(lower, upper, set.Weights[row], entry);
            }
        }

        // What the estimate leaves beyond the data is put at their end, as nothing shows that the watch went on longer.
        var last = FromRight ? -data.Smallest : data.Largest;
        var end = data.IsComplete && data.Layout.Width > 0 ? double.PositiveInfinity : last;
        var rises = EmpiricalCdf.Of(swapped.Finish());
        times = [.. rises.Select(rise => Math.Min(rise.To, end))];
        cdf = [.. rises.Select(rise => rise.After)];
    }

    public bool FromRight { get; }

    /// <summary>Draws a censoring time, given that it does not come before a failure.</summary>
    public double Beyond(double failure, RandomStream random)
    {
        var earliest = Math.Min(FirstAtLeast(times, sign * failure), times.Length - 1);
        var passed = earliest == 0 ? 0 : cdf[earliest - 1];
        var drawn = FirstAtLeast(cdf, passed + ((1 - passed) * random.NextDouble()));
        return sign * times[Math.Clamp(drawn, earliest, times.Length - 1)];
    }

    private static int FirstAtLeast(double[] sorted, double value)
    {
        var found = Array.BinarySearch(sorted, value);
        return found < 0 ? ~found : found;
    }
}
