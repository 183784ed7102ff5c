using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Bayes;

internal abstract class Loss : PosteriorSummary
{
    public abstract Outcome Estimate(Posterior posterior, int target);

    protected override (Finding Finding, double Error) Compute(Posterior posterior, int target, double level)
    {
        var estimate = Estimate(posterior, target);
        var failure = estimate.Failure ?? posterior.Objection(target, estimate.Value);
        return (
            failure is null
                ? Finding.Estimate(estimate.Value) with
                {
                    Note = posterior.Caveat,
                }
                : Finding.Failed(failure),
            estimate.Error
        );
    }
}

internal sealed class SquaredLoss : Loss
{
    public override string Key => "squared";

    public override bool NeedsDistribution => false;

    public override Outcome Estimate(Posterior posterior, int target) => posterior.Expect(target, Integrand.Mean);
}

internal sealed class AbsoluteLoss : Loss
{
    public override string Key => "absolute";

    public override Outcome Estimate(Posterior posterior, int target) => posterior.Quantile(target, 0.5);
}

internal sealed class LinexLoss(double a) : Loss
{
    public override string Key => Invariant($"linex({a:R})");

    public override bool NeedsDistribution => false;

    public override Outcome Estimate(Posterior posterior, int target)
    {
        var logMean = posterior.Expect(target, new(IntegrandKind.Exponential, -a));
        return logMean with { Value = -logMean.Value / a, Error = logMean.Error / Math.Abs(a) };
    }
}

/// <summary>E[t²]/E[t]. The loss divides by the estimate and not by t, so t may be negative.</summary>
internal sealed class DeGrootLoss : Loss
{
    public override string Key => "degroot";

    public override bool NeedsDistribution => false;

    public override Outcome Estimate(Posterior posterior, int target)
    {
        Outcome square = posterior.Expect(target, new(IntegrandKind.Power, 2)),
            mean = posterior.Expect(target, Integrand.Mean);
        var value = Elementary.Exp(square.Value - Elementary.Log(Math.Abs(mean.Value))) * (mean.Value < 0 ? -1 : 1);
        return new(
            value,
            square.Failure ?? mean.Failure,
            Math.Abs(value) * (square.Error + (mean.Error / Math.Abs(mean.Value)))
        );
    }
}

/// <summary>
/// (E[t^upper]/E[t^lower])^(1/(upper - lower)) of a positive t: the entropy, weighted squared, quadratic and
/// precautionary losses.
/// </summary>
internal sealed class PowerLoss(double upper, double lower = 0) : Loss
{
    public const string NotPositive =
        "this loss needs a positive quantity, and the posterior has mass at or below zero";

    public override string Key => Invariant($"powers({upper:R}, {lower:R})");

    public override bool NeedsDistribution => false;

    public override Outcome Estimate(Posterior posterior, int target)
    {
        if (posterior.ReachesZero(target))
        {
            return Outcome.Failed(NotPositive);
        }

        var top = posterior.Expect(target, new(IntegrandKind.Power, upper));
        var bottom = lower == 0 ? 0 : posterior.Expect(target, new(IntegrandKind.Power, lower));
        var value = Elementary.Exp((top.Value - bottom.Value) / (upper - lower));
        return new(value, top.Failure ?? bottom.Failure, value * (top.Error + bottom.Error) / Math.Abs(upper - lower));
    }
}

/// <summary>A user's loss, as a formula in <see cref="Guess"/> and <see cref="Truth"/>.</summary>
internal sealed class CustomLoss(Formula formula) : Loss
{
    public static Formula Guess { get; } = Formula.Variable("loss estimate");

    public static Formula Truth { get; } = Formula.Variable("loss truth");

    public static Formula Mle { get; } = Formula.Variable("loss anchor");

    public Formula Formula { get; } = formula;

    public bool IsBalanced { get; } = formula.DependsOn(Mle);

    public override string Key => $"loss {Formula}";

    public override Outcome Estimate(Posterior posterior, int target) => posterior.Minimise(target, this);
}
