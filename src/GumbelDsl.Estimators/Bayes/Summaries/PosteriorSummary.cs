using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Bayes.Summaries;

/// <summary>Something reported from a posterior for each target: a Bayes estimate, or an interval.</summary>
internal abstract record PosteriorSummary(Yield Yields)
{
    /// <summary>Whether the expectations of <see cref="Integrand"/> are not enough.</summary>
    public virtual bool NeedsDistribution => true;

    /// <summary>The result, with an estimate of its numerical error.</summary>
    public (Finding Finding, double Error) From(Posterior posterior, int target, Confidence confidence) =>
        posterior.IsUndefined(target)
            ? (Finding.Failed(Why.TargetUndefined), double.NaN)
            : Compute(posterior, target, confidence);

    /// <summary>
    /// Monte Carlo errors, from the results of equal batches of the draws. An interval is taken to converge at the cube
    /// root of their number, as the shortest window does, and everything else at the square root.
    /// </summary>
    public (double Value, double Upper) ErrorOfWhole(List<Finding> batches)
    {
        var shrink = Yields == Yield.Interval ? Elementary.Cbrt(batches.Count) : Math.Sqrt(batches.Count);
        double Error(Func<Finding, double> end) =>
            MathNet.Numerics.Statistics.Statistics.StandardDeviation(batches.Select(end)) / shrink;
        return (Error(part => part.First), Error(part => part.Second));
    }

    protected abstract (Finding Finding, double Error) Compute(Posterior posterior, int target, Confidence confidence);
}

internal sealed record CredibleInterval(bool IsShortest) : PosteriorSummary(Yield.Interval)
{
    protected override (Finding Finding, double Error) Compute(Posterior posterior, int target, Confidence confidence)
    {
        // There is only one interval with a given end open.
        if (IsShortest && confidence.Sides == Sides.Both)
        {
            return (posterior.Shortest(target, confidence.Level), double.NaN);
        }

        var lower = posterior.Quantile(target, confidence.HasLower ? confidence.Tail : 1 - confidence.Tail);
        var upper = confidence.Sides == Sides.Both ? posterior.Quantile(target, (1 + confidence.Level) / 2) : lower;
        var failure = lower.Failure ?? upper.Failure;
        var finding = failure is null ? confidence.Between(lower.Value, upper.Value) : Finding.Failed(failure);
        return (finding, Math.Max(lower.Error, upper.Error));
    }
}
