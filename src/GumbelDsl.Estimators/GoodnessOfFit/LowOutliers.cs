using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.GoodnessOfFit;

/// <summary>The multiple Grubbs-Beck test of Cohn and others (2013), with the two sweeps of Bulletin 17C.</summary>
internal static class LowOutliers
{
    public const int FewestValues = 10;
    public const int MostValues = 5000;

    private const double OutwardLevel = 0.005;
    private const double InwardLevel = 0.10;

    // A flow of zero stands for this, as in the bulletin's program.
    private const double LeastFlow = 1e-8;

    /// <summary>The least value that is no low outlier; 0 if there are none.</summary>
    public static double Threshold(double[] flows)
    {
        double[] sorted = [.. flows.Order()];
        var logs = Array.ConvertAll(sorted, flow => Elementary.Log(Math.Max(flow, LeastFlow)));

        // Equal flows are judged together, at the first of their ranks. A flow of zero is always an outlier.
        var ranks = sorted.Take(flows.Length / 2).Select(flow => Array.IndexOf(sorted, flow) + 1);
        List<double> p = [.. ranks.Select(rank => Significance(flows.Length, rank, Statistic(logs, rank)))];
        var outliers = Math.Max(
            p.FindLastIndex(own => own < OutwardLevel) + 1,
            p.TakeWhile(own => own < InwardLevel).Count()
        );
        outliers = Math.Max(outliers, flows.Count(flow => flow == 0));
        return outliers == 0 ? 0 : sorted[outliers];
    }

    /// <summary>How far the value of a rank lies below the mean of those above it, in their deviations.</summary>
    public static double Statistic(double[] sorted, int rank)
    {
        Span<double> moments = stackalloc double[3];
        Moments.Compute(sorted.AsSpan(rank), moments);
        return (sorted[rank - 1] - moments[1]) / Math.Sqrt(moments[2] / (moments[0] - 1));
    }

    /// <summary>The chance of a statistic as low in a normal sample, averaged over the place z of that rank.</summary>
    public static double Significance(int n, int rank, double statistic)
    {
        var share = rank / (n + 1.0);
        var centre = NormalMath.Quantile(share);
        var spread = Math.Sqrt(share * (1 - share) / n) / Density(centre);
        double LogWeight(double z) =>
            ((rank - 1) * NormalMath.LogCdf(z)) + ((n - rank) * NormalMath.LogCdf(-z)) - (0.5 * z * z);
        return Average(centre, spread, LogWeight, z => Given(z, n - rank, statistic));
    }

    private static double Density(double z) => Elementary.Exp((-0.5 * z * z) - NormalMath.LogRootTwoPi);

    private static double Average(
        double centre,
        double spread,
        Func<double, double> logWeight,
        Func<double, double> value
    )
    {
        var top = logWeight(centre);
        double total = 0;
        double sum = 0;
        for (var step = -48; step <= 48; step++)
        {
            var at = centre + (spread * step / 6);
            var weight = Elementary.Exp(logWeight(at) - top);
            var own = weight > 1e-14 ? value(at) : double.NaN;
            total += double.IsNaN(own) ? 0 : weight;
            sum += double.IsNaN(own) ? 0 : weight * own;
        }
        return sum / total;
    }

    /// <summary>
    /// The values above z are a truncated normal sample. Its variance is taken as gamma, and the part of its mean that
    /// is uncorrelated with its deviation as normal.
    /// </summary>
    private static double Given(double z, int above, double statistic)
    {
        var m1 = Density(z) / Elementary.Exp(NormalMath.LogCdf(-z));
        var m2 = 1 + (m1 * z);
        var m3 = (2 * m1) + (m1 * z * z);
        var m4 = (3 * m2) + (m1 * z * z * z);
        var variance = m2 - (m1 * m1);
        var third = m3 - (3 * m2 * m1) + (2 * m1 * m1 * m1);
        var fourth = m4 - (4 * m3 * m1) + (6 * m2 * m1 * m1) - (3 * m1 * m1 * m1 * m1);
        var ofVariance = ((fourth - (variance * variance)) / above) + (2 * variance * variance / above / (above - 1));
        var shape = variance * variance / ofVariance;
        var deviation =
            Math.Sqrt(variance / shape)
            * Elementary.Exp(GammaMath.LogGamma(shape + 0.5, 0) - GammaMath.LogGamma(shape, 0));
        var covariance = third / Math.Sqrt(above * (above - 1.0)) / (2 * deviation);
        var slope = covariance / (variance - (deviation * deviation));
        var noise = Math.Sqrt((variance / above) - (slope * covariance));
        var gap = m1 - (slope * deviation) - z;
        double Chance(double logRatio) =>
            Elementary.Exp(
                NormalMath.LogCdf(
                    (gap + ((statistic + slope) * Math.Sqrt(variance * Elementary.Exp(logRatio)))) / noise
                )
            );
        return Average(0, 1 / Math.Sqrt(shape), logRatio => shape * (logRatio - Elementary.Exp(logRatio)), Chance);
    }
}
