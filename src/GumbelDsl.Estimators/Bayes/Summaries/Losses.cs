using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Bayes.Summaries;

internal abstract record Loss() : PosteriorSummary(Yield.Estimate)
{
    /// <summary>In <see cref="CustomLoss.Guess"/> and <see cref="CustomLoss.Truth"/>.</summary>
    public abstract Formula Formula { get; }
    protected static Formula Miss => CustomLoss.Guess - CustomLoss.Truth;

    public abstract Outcome Estimate(Posterior posterior, int target);

    protected override (Finding Finding, double Error) Compute(Posterior posterior, int target, Confidence confidence)
    {
        var estimate = Estimate(posterior, target);
        var failure = estimate.Failure ?? posterior.Objection(target, estimate.Value);
        var finding = Finding.Estimate(estimate.Value) with { Caveat = posterior.Caveat };
        return (failure is null ? finding : Finding.Failed(failure), estimate.Error);
    }
}

internal sealed record SquaredLoss : Loss
{
    public override Formula Formula => Miss * Miss;
    public override bool NeedsDistribution => false;

    public override Outcome Estimate(Posterior posterior, int target) => posterior.Expect(target, Integrand.Mean);
}

internal sealed record AbsoluteLoss : Loss
{
    public override Formula Formula => Formula.Abs(Miss);

    public override Outcome Estimate(Posterior posterior, int target) => posterior.Quantile(target, 0.5);
}

internal sealed record LinexLoss(double A) : Loss
{
    public override Formula Formula => Formula.Exp(A * Miss) - (A * Miss) - 1;
    public override bool NeedsDistribution => false;

    public override Outcome Estimate(Posterior posterior, int target)
    {
        var logMean = posterior.Expect(target, new(IntegrandKind.Exponential, -A));
        return logMean with { Value = -logMean.Value / A, Error = logMean.Error / Math.Abs(A) };
    }
}

/// <summary>E[t²]/E[t]. The loss divides by the estimate and not by t, so t may be negative.</summary>
internal sealed record DeGrootLoss : Loss
{
    public override Formula Formula => Formula.Power(Miss / CustomLoss.Guess, 2);
    public override bool NeedsDistribution => false;

    public override Outcome Estimate(Posterior posterior, int target)
    {
        var square = posterior.Expect(target, new(IntegrandKind.Power, 2));
        var mean = posterior.Expect(target, Integrand.Mean);
        var value = Elementary.Exp(square.Value - Elementary.Log(Math.Abs(mean.Value))) * (mean.Value < 0 ? -1 : 1);
        var error = Math.Abs(value) * (square.Error + (mean.Error / Math.Abs(mean.Value)));
        return new(value, square.Failure ?? mean.Failure, error);
    }
}

/// <summary>
/// (E[t^Upper]/E[t^Lower])^(1/(Upper - Lower)) of a positive t: the entropy, weighted squared, quadratic and
/// precautionary losses.
/// </summary>
internal sealed record PowerLoss(Formula Formula, double Upper, double Lower = 0) : Loss
{
    public static PowerLoss WeightedSquared { get; } = new(Miss * Miss / CustomLoss.Truth, -1);
    public static PowerLoss Quadratic { get; } = new(Formula.Power(Miss / CustomLoss.Truth, 2), -1, -2);
    public static PowerLoss Precautionary { get; } = new(Miss * Miss / CustomLoss.Guess, 2);
    public override Formula Formula { get; } = Formula;
    public override bool NeedsDistribution => false;

    public static PowerLoss Entropy(double q)
    {
        var log = q * (Formula.Log(CustomLoss.Guess) - Formula.Log(CustomLoss.Truth));
        return new(Formula.Exp(log) - log - 1, -q);
    }

    public override Outcome Estimate(Posterior posterior, int target)
    {
        if (posterior.ReachesZero(target))
        {
            return Outcome.Failed(Why.NotPositive);
        }

        var top = posterior.Expect(target, new(IntegrandKind.Power, Upper));
        var bottom = Lower == 0 ? 0 : posterior.Expect(target, new(IntegrandKind.Power, Lower));
        var value = Elementary.Exp((top.Value - bottom.Value) / (Upper - Lower));
        return new(value, top.Failure ?? bottom.Failure, value * (top.Error + bottom.Error) / Math.Abs(Upper - Lower));
    }
}

/// <summary>A user's loss, as a formula in <see cref="Guess"/> and <see cref="Truth"/>.</summary>
internal sealed record CustomLoss(Formula Formula) : Loss
{
    public static Formula Guess { get; } = Formula.Variable("loss estimate");

    public static Formula Truth { get; } = Formula.Variable("loss truth");

    public static Formula Mle { get; } = Formula.Variable("loss anchor");

    public override Formula Formula { get; } = Formula;
    public override bool NeedsDistribution => SeparableLoss.Of(Formula) is null;
    public bool IsBalanced { get; } = Formula.DependsOn(Mle);

    public override Outcome Estimate(Posterior posterior, int target) => posterior.Minimise(target, this);
}
