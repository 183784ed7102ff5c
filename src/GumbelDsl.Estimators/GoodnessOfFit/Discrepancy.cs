using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.GoodnessOfFit;

/// <summary>The Kolmogorov-Smirnov, Cramér-von Mises and Anderson-Darling statistics.</summary>
internal readonly record struct Discrepancy(double KolmogorovSmirnov, double CramerVonMises, double AndersonDarling)
{
    /// <summary>
    /// Compares a model with the empirical CDF in which each censored unit is spread over its range as the model says.
    /// Unlike Kaplan and Meier's estimate, that stays steady where few units remain. The integrals stop where the data
    /// say no more.
    /// </summary>
    /// <param name="logTails">The model's log CDF and log survival function.</param>
    public static Discrepancy Between(Sample sample, Func<double, (double Below, double Above)> logTails)
    {
        static double[] Ends(RowSet set) => [.. set.Values, .. set.Kind == RowKind.Interval ? set.Uppers : []];
        double[] points = [.. sample.Sets.SelectMany(Ends).Distinct().Order()];
        var tails = points
            .Select(logTails)
            .Prepend((double.NegativeInfinity, 0))
            .Append((0, double.NegativeInfinity))
            .ToArray();
        var failed = AtPoints(sample.Exact, points);
        var spread = Spread(sample, points, tails);
        double largest = 0;
        double squares = 0;
        double weighted = 0;
        (double Below, double Above) last = (double.NegativeInfinity, 0);
        void Advance((double Below, double Above) next, double from, double to, bool counts)
        {
            var start = Elementary.Exp(last.Below);
            var width = Elementary.Exp(next.Below) - start;
            var gapFrom = from - start;
            var gapTo = to - start - width;
            largest = Math.Max(largest, Math.Max(Math.Abs(gapFrom), Math.Abs(gapTo)));
            if (counts && next != last && (from == to || width > 1e-7))
            {
                // The gap is linear in the model's probability u, so both integrals are elementary.
                var slope = from == to ? -1 : (gapTo - gapFrom) / width;
                var (atZero, atOne) =
                    from == to ? (from, from - 1) : (gapFrom - (slope * start), gapTo + (slope * (1 - start - width)));
                squares += width * ((gapFrom * gapFrom) + (gapFrom * gapTo) + (gapTo * gapTo)) / 3;
                weighted +=
                    (Math.Abs(atZero) < 1e-12 ? 0 : atZero * atZero * (next.Below - last.Below))
                    + (Math.Abs(atOne) < 1e-12 ? 0 : atOne * atOne * (last.Above - next.Above))
                    - (slope * slope * width);
            }

            last = next;
        }

        double passed = 0;
        var units = sample.Units;
        for (var gap = 0; gap <= points.Length; gap++)
        {
            var counts = spread[gap] == 0 || (gap > 0 && gap < points.Length);
            Advance(tails[gap + 1], passed / units, (passed + spread[gap]) / units, counts);
            passed += spread[gap] + (gap < points.Length ? failed[gap] : 0);
        }

        return new(largest, units * squares, units * weighted);
    }

    /// <summary>
    /// Chen and Balakrishnan's (1995) statistics for a complete sample: the normal scores of the fit, tested for
    /// normality.
    /// </summary>
    public static Discrepancy OfNormalScores(Sample sample, Func<double, (double Below, double Above)> logTails)
    {
        if (double.IsInfinity(logTails(sample.Smallest).Below + logTails(sample.Largest).Above))
        {
            return new(double.NaN, double.NaN, double.NaN);
        }

        var scores = Sample.Of(
            sample.Observations.Select(row =>
            {
                var (below, above) = logTails(row.Lower);
                var exact = below < above ? NormalMath.QuantileOfLog(below) : -NormalMath.QuantileOfLog(above);
                var score = Math.Clamp(exact, -1e100, 1e100);
                return new Observation(score, score, row.Count);
            })
        );
        var n = scores.Units;
        var mean = scores.Observations.Sum(row => row.Count * row.Lower) / n;
        var deviation = Math.Sqrt(
            scores.Observations.Sum(row => row.Count * (row.Lower - mean) * (row.Lower - mean)) / (n - 1)
        );
        var plain = Between(scores, y =>
            (NormalMath.LogCdf((y - mean) / deviation), NormalMath.LogCdf((mean - y) / deviation))
        );
        var cramerVonMises = plain.CramerVonMises * (1 + (0.5 / n));
        return new(double.NaN, cramerVonMises, plain.AndersonDarling * (1 + (0.75 / n) + (2.25 / (n * n))));
    }

    private static double[] AtPoints(RowSet rows, double[] points)
    {
        var weights = new double[points.Length];
        for (var row = 0; row < rows.Count; row++)
        {
            weights[Array.BinarySearch(points, rows.Values[row])] += rows.Weights[row];
        }

        return weights;
    }

    /// <summary>The expected number of censored units that fail in each gap: gap g ends at point g.</summary>
    private static double[] Spread(Sample sample, double[] points, (double Below, double Above)[] tails)
    {
        static double Share(double smaller, double larger) =>
            smaller < larger ? -ScalarMath.Expm1(smaller - larger) : 0;
        double Mass(int from, int to) =>
            tails[to].Below < -ScalarMath.Ln2
                ? Elementary.Exp(tails[to].Below) * Share(tails[from].Below, tails[to].Below)
                : Elementary.Exp(tails[from].Above) * Share(tails[to].Above, tails[from].Above);
        var spread = new double[points.Length + 1];
        var change = new double[points.Length + 1];
        var right = AtPoints(sample.Right, points);
        var left = AtPoints(sample.Left, points);
        for (var row = 0; row < sample.Intervals.Count; row++)
        {
            var from = Array.BinarySearch(points, sample.Intervals.Values[row]) + 1;
            var to = Array.BinarySearch(points, sample.Intervals.Uppers[row]) + 1;
            change[from] += sample.Intervals.Weights[row] / Mass(from, to);
            change[to] -= sample.Intervals.Weights[row] / Mass(from, to);
        }

        double surviving = 0;
        double earlier = 0;
        double density = 0;
        for (int gap = 1, mirror = points.Length - 1; gap <= points.Length; gap++, mirror--)
        {
            surviving += right[gap - 1];
            earlier += left[mirror];
            density = gap < points.Length ? density + change[gap] : 0;
            var onward = surviving * Share(tails[gap + 1].Above, tails[gap].Above);
            var backward = earlier * Share(tails[mirror].Below, tails[mirror + 1].Below);
            spread[gap] += onward + (density * Mass(gap, gap + 1));
            spread[mirror] += backward;
            surviving -= onward;
            earlier -= backward;
        }

        return spread;
    }
}
