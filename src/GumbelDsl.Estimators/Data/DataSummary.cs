using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Data;

/// <summary>
/// Rough location and spread of a sample, with censored rows taken at their bounds: enough for starting values.
/// </summary>
internal readonly record struct DataSummary(double Mean, double Deviation, double LogMean, double LogDeviation)
{
    /// <summary>The geometric mean of the magnitudes.</summary>
    public double Typical => Elementary.Exp(LogMean);

    public static DataSummary Of(Sample sample)
    {
        var (mean, deviation) = Moments(sample, logs: false);
        var (logMean, logDeviation) = Moments(sample, logs: true);
        var spread = ScalarMath.FirstPositive(deviation, Math.Abs(mean));
        return new(mean, spread, logMean, logDeviation > 0 ? logDeviation : 1);
    }

    // The root of each count is its weight, so that a crowd of survivors does not hide the spread of the failures.
    private static (double Mean, double Deviation) Moments(Sample sample, bool logs)
    {
        double total = 0;
        double mean = 0;
        double squares = 0;
        var unit = logs ? 1 : Math.Max(Math.Max(Math.Abs(sample.Smallest), Math.Abs(sample.Largest)), double.Epsilon);
        foreach (var set in sample.Sets)
        {
            for (var row = 0; row < set.Count; row++)
            {
                var value = (0.5 * set.Values[row]) + (0.5 * set.Uppers[row]);
                value = logs ? Elementary.Log(Math.Abs(value)) : value / unit;
                if (double.IsFinite(value))
                {
                    var weight = set.Kind == RowKind.Exact ? set.Weights[row] : Math.Sqrt(set.Weights[row]);
                    var gap = value - mean;
                    total += weight;
                    mean += gap * weight / total;
                    squares += weight * gap * (value - mean);
                }
            }
        }

        return (mean * unit, Math.Sqrt(squares / total) * unit);
    }
}
