namespace GumbelDsl.Estimators.GoodnessOfFit;

/// <summary>The Kolmogorov-Smirnov, Cramér-von Mises and Anderson-Darling statistics.</summary>
internal readonly record struct Discrepancy(double KolmogorovSmirnov, double CramerVonMises, double AndersonDarling)
{
    /// <summary>
    /// Compares the nonparametric estimate with a model over the range where the data say something, as Pettitt and Stephens
    /// do for type-II censoring. Within a bounded interval the estimate is taken to follow the model's shape.
    /// </summary>
    /// <param name="rises">The nonparametric estimate.</param>
    /// <param name="units">The sample's size.</param>
    /// <param name="logTails">The model's log CDF and log survival function.</param>
    public static Discrepancy Between(List<Rise> rises, double units, Func<double, (double Below, double Above)> logTails)
    {
        double largest = 0, squares = 0, weighted = 0;
        (double Below, double Above) last = (double.NegativeInfinity, 0);
        void Advance((double Below, double Above) next, double from, double to, bool counts)
        {
            double start = Math.Exp(last.Below), width = Math.Exp(next.Below) - start, gapFrom = from - start, gapTo = to - start - width;
            largest = Math.Max(largest, Math.Max(Math.Abs(gapFrom), Math.Abs(gapTo)));
            if (counts && next != last && (from == to || width > 1e-7))
            {
                // The gap is linear in the model's probability u, so both integrals are elementary.
                var slope = from == to ? -1 : (gapTo - gapFrom) / width;
                var (atZero, atOne) = from == to ? (from, from - 1) : (gapFrom - (slope * start), gapTo + (slope * (1 - start - width)));
                squares += width * ((gapFrom * gapFrom) + (gapFrom * gapTo) + (gapTo * gapTo)) / 3;
                weighted += (Math.Abs(atZero) < 1e-12 ? 0 : atZero * atZero * (next.Below - last.Below))
                    + (Math.Abs(atOne) < 1e-12 ? 0 : atOne * atOne * (last.Above - next.Above)) - (slope * slope * width);
            }

            last = next;
        }

        foreach (var rise in rises)
        {
            Advance(logTails(rise.From), rise.Before, rise.Before, counts: true);
            Advance(rise.From == rise.To ? last : logTails(rise.To), rise.Before, rise.After, counts: double.IsFinite(rise.To - rise.From));
        }

        Advance((0, double.NegativeInfinity), 1, 1, counts: true);
        return new(largest, units * squares, units * weighted);
    }

    /// <summary>Chen and Balakrishnan's (1995) statistics for a complete sample: the normal scores of the fit, tested for normality.</summary>
    public static Discrepancy OfNormalScores(Sample sample, Func<double, (double Below, double Above)> logTails)
    {
        var scores = Sample.Of(sample.Observations.Select(row =>
        {
            var (below, above) = logTails(row.Lower);
            var score = Math.Clamp(below < above ? NormalMath.QuantileOfLog(below) : -NormalMath.QuantileOfLog(above), -1e100, 1e100);
            return new Observation(score, score, row.Count);
        }));
        var n = scores.Units;
        var mean = scores.Observations.Sum(row => row.Count * row.Lower) / n;
        var deviation = Math.Sqrt(scores.Observations.Sum(row => row.Count * (row.Lower - mean) * (row.Lower - mean)) / (n - 1));
        var plain = Between(EmpiricalCdf.Of(scores), n, y => (NormalMath.LogCdf((y - mean) / deviation), NormalMath.LogCdf((mean - y) / deviation)));
        return new(double.NaN, plain.CramerVonMises * (1 + (0.5 / n)), plain.AndersonDarling * (1 + (0.75 / n) + (2.25 / (n * n))));
    }
}
