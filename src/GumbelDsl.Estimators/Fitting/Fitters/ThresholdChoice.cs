using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions.BuiltIn;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Models;
using MathNet.Numerics.Statistics;

namespace GumbelDsl.Estimators.Fitting.Fitters;

/// <summary>A value with its standard error; both NaN where there is none.</summary>
internal readonly record struct Uncertain(double Value, double Error);

/// <summary>
/// What the peaks above one threshold give. Where the generalised Pareto holds, the mean excess is a straight line in
/// the threshold, and the other two are constant (Coles 2001, section 4.3).
/// </summary>
/// <param name="MeanExcess">How far above it the peaks lie on average.</param>
/// <param name="Shape">The estimate of xi.</param>
/// <param name="ModifiedScale">That of sigma, less xi times the threshold.</param>
internal sealed record ThresholdChoice(double Threshold, Uncertain MeanExcess, Uncertain Shape, Uncertain ModifiedScale)
{
    private const int Steps = 40;
    private const int FewestPeaks = 6;

    /// <summary>
    /// From well below the chosen threshold, where the record allows, up to where few peaks are left.
    /// </summary>
    public static List<ThresholdChoice> Scan(Exceedances series, CancellationToken cancellation)
    {
        double[] values = [.. series.Values.Where(double.IsFinite).OrderDescending()];
        double[] peaks = [.. series.Peaks(series.Threshold).Select(row => series.Values[row]).OrderDescending()];
        if (peaks.Length <= FewestPeaks)
        {
            return [];
        }

        var above = values.Count(value => value > series.Threshold);
        var low = Math.Min(series.Threshold, values[Math.Min(4 * above, Math.Max(above, 3 * values.Length / 4) - 1)]);
        var high = peaks[Math.Max(FewestPeaks, peaks.Length / 100)];
        var fitter = new Fitter(new Model(new GeneralisedPareto(), [0, double.NaN, double.NaN]).Likelihood);
        var choices = new List<ThresholdChoice>();
        for (var step = 0; step <= Steps; step++)
        {
            cancellation.ThrowIfCancellationRequested();
            var threshold = low + ((high - low) * step / Steps);
            var excesses = series.Peaks(threshold).ConvertAll(row => series.Values[row] - threshold);
            if (excesses.Count >= FewestPeaks)
            {
                choices.Add(At(threshold, excesses, fitter));
            }
        }

        return choices;
    }

    private static ThresholdChoice At(double threshold, List<double> excesses, Fitter fitter)
    {
        var (mean, deviation) = excesses.MeanStandardDeviation();
        var fit = fitter.Maximise(Sample.Complete(excesses));
        Uncertain Estimate(Formula target) =>
            fit.Failure is null && fit.Estimate(target) is var (value, error)
                ? new(value, error)
                : new(double.NaN, double.NaN);
        var (sigma, xi) = fit.Model.Variables;
        var error = deviation / Math.Sqrt(excesses.Count);
        return new(threshold, new(mean, error), Estimate(xi), Estimate(sigma - (xi * threshold)));
    }
}
