using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Bayes.Summaries;

/// <summary>
/// weight·loss(e, MLE) + (1 - weight)·E loss(e, t): the loss under a posterior with that weight moved to the MLE.
/// </summary>
internal sealed record BalancedLoss(Loss Inner, double Weight) : Loss
{
    [ThreadStatic]
    private static Blend? blend;

    private readonly CustomLoss? custom = Inner is CustomLoss ? new(Blended(Inner.Formula, Weight)) : null;

    public override bool NeedsDistribution => Inner.NeedsDistribution;

    public override Formula Formula => Blended(Inner.Formula, Weight);

    public override Outcome Estimate(Posterior posterior, int target)
    {
        var anchor = posterior.Anchor(target);
        if (!double.IsFinite(anchor))
        {
            return Outcome.Failed(posterior.Current?.Maximise().Failure ?? Why.NotFinite);
        }

        blend ??= new();
        blend.Inner = posterior;
        blend.Weight = Weight;
        blend.Point = anchor;
        return custom?.Estimate(posterior, target) ?? Inner.Estimate(blend, target);
    }

    private static Formula Blended(Formula loss, double weight) =>
        (weight * loss.Substitute(CustomLoss.Truth, CustomLoss.Mle)) + ((1 - weight) * loss);

    private sealed class Blend : Posterior
    {
        public Posterior Inner { get; set; } = null!;

        public double Weight { get; set; }

        public double Point { get; set; }

        public override Reason? Compute(Trial trial, ReadOnlySpan<double> context) => null;

        public override Outcome Expect(int target, Integrand integrand)
        {
            var own = Inner.Expect(target, integrand);
            var log =
                integrand.Coefficient
                * (integrand.Kind == IntegrandKind.Power ? Elementary.Log(Math.Abs(Point)) : Point);
            var logMean = ScalarMath.LogAddExp(Elementary.Log(Weight) + log, Elementary.Log(1 - Weight) + own.Value);
            var mean = (Weight * Point) + ((1 - Weight) * own.Value);
            return own with { Value = integrand.Kind == IntegrandKind.Mean ? mean : logMean };
        }

        public override Outcome Quantile(int target, double p)
        {
            var below = p < 1 - Weight ? Inner.Quantile(target, p / (1 - Weight)) : double.PositiveInfinity;
            var above = p > Weight ? Inner.Quantile(target, (p - Weight) / (1 - Weight)) : double.NegativeInfinity;
            var value = Math.Max(above.Value, Math.Min(Point, below.Value));
            return new(value, below.Failure ?? above.Failure, Math.Max(below.Error, above.Error));
        }

        public override bool ReachesZero(int target) => Point <= 0 || Inner.ReachesZero(target);

        public override bool IsUndefined(int target) => Inner.IsUndefined(target);

        public override Finding Shortest(int target, double level) => Inner.Shortest(target, level);

        public override TargetPoints PointsOf(int target) => Inner.PointsOf(target);

        public override double Density(int target, double value) => Inner.Density(target, value);
    }
}
