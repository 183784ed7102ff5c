using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Bayes;

/// <summary>Something reported from a posterior for each target: a Bayes estimate, or an interval.</summary>
internal abstract class PosteriorSummary
{
    public abstract string Key { get; }

    public virtual bool IsInterval => false;

    /// <summary>Whether the expectations of <see cref="Integrand"/> are not enough.</summary>
    public virtual bool NeedsDistribution => true;

    /// <summary>The result, with an estimate of its numerical error.</summary>
    public (Finding Finding, double Error) From(Posterior posterior, int target, double level) =>
        posterior.IsUndefined(target)
            ? (Finding.Failed(Posterior.TargetUndefined), double.NaN)
            : Compute(posterior, target, level);

    /// <summary>
    /// Monte Carlo errors, from the results of equal batches of the draws. An interval is taken to converge at the cube
    /// root of their number, as the shortest window does, and everything else at the square root.
    /// </summary>
    public (double Value, double Upper) ErrorOfWhole(List<Finding> batches)
    {
        var shrink = IsInterval ? Elementary.Cbrt(batches.Count) : Math.Sqrt(batches.Count);
        double Error(Func<Finding, double> end) =>
            MathNet.Numerics.Statistics.Statistics.StandardDeviation(batches.Select(end)) / shrink;
        return (Error(part => IsInterval ? part.Lower : part.Value), Error(part => part.Upper));
    }

    protected abstract (Finding Finding, double Error) Compute(Posterior posterior, int target, double level);
}

internal sealed class CredibleInterval(bool shortest) : PosteriorSummary
{
    public bool IsShortest => shortest;

    public override string Key => shortest ? "hpd" : "credible";

    public override bool IsInterval => true;

    protected override (Finding Finding, double Error) Compute(Posterior posterior, int target, double level)
    {
        if (shortest)
        {
            return (posterior.Shortest(target, level), double.NaN);
        }

        Outcome lower = posterior.Quantile(target, (1 - level) / 2),
            upper = posterior.Quantile(target, (1 + level) / 2);
        return (
            (lower.Failure ?? upper.Failure) is { } failure
                ? Finding.Failed(failure)
                : Finding.Interval(lower.Value, upper.Value),
            Math.Max(lower.Error, upper.Error)
        );
    }
}
