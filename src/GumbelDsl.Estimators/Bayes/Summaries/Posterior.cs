using GumbelDsl.Estimators.Bayes.Tails;
using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Bayes.Summaries;

/// <summary>A number with an estimate of its numerical error, or the reason that there is none.</summary>
internal readonly record struct Outcome(double Value, Reason? Failure = null, double Error = 0)
{
    public static implicit operator Outcome(double value) => new(value);

    public static Outcome Failed(Reason reason) => new(double.NaN, reason);
}

/// <param name="Density">Has the sample's context.</param>
/// <param name="Weights">Holds the nodes' weights, which add up to 1.</param>
internal readonly record struct PosteriorPoints(
    RowTable Nodes,
    PosteriorDensity Density,
    TailCheck Tails,
    RowTable Weights
)
{
    public PosteriorForm Form { get; init; } = Density.Form;
}

/// <summary>One sample's posterior, reached by some route, as seen through the targets.</summary>
internal abstract class Posterior
{
    /// <summary>The most mass at or below zero that a loss for positive quantities ignores.</summary>
    public const double NegligibleMass = 1e-6;

    private readonly Dictionary<CustomLoss, RiskMinimiser> minimisers = [];
    private long serial;
    private Reason? failure;

    /// <summary>The sample, for a loss that needs its MLE.</summary>
    public Trial? Current { get; set; }

    /// <summary>The posterior as weighted points; null for a route that has none.</summary>
    public virtual PosteriorPoints? Points => null;

    /// <summary>Whether its points are random draws.</summary>
    public virtual bool IsSampled => false;

    /// <summary>A caveat on the last expectation given.</summary>
    public virtual Reason? Caveat => null;

    /// <summary>Whether the route's draws are worth few independent ones.</summary>
    public virtual bool IsPoorlyMixed => false;

    /// <summary>Moves to a trial's sample, unless it is there already.</summary>
    /// <returns>Null, or why there is no posterior.</returns>
    public Reason? Update(Trial trial)
    {
        if (serial != trial.Serial)
        {
            Current = trial;
            failure = Compute(trial, trial.Drawn);
            serial = trial.Serial;
        }

        return failure;
    }

    public abstract Reason? Compute(Trial trial, ReadOnlySpan<double> context);

    public abstract Outcome Expect(int target, Integrand integrand);

    /// <summary>Whether more than <see cref="NegligibleMass"/> lies at or below zero.</summary>
    public abstract bool ReachesZero(int target);

    /// <summary>Whether the target is not a number on a part of the posterior that has any weight.</summary>
    public abstract bool IsUndefined(int target);

    /// <summary>Why an estimate made from this route's expectations cannot stand, or null.</summary>
    public virtual Reason? Objection(int target, double estimate) => null;

    public abstract Outcome Quantile(int target, double p);

    public abstract Finding Shortest(int target, double level);

    /// <summary>A target's values at weighted points, over which any loss can be averaged.</summary>
    public abstract TargetPoints PointsOf(int target);

    /// <summary>The estimate with the least posterior mean of a loss.</summary>
    public virtual Outcome Minimise(int target, CustomLoss loss)
    {
        var points = PointsOf(target);
        return points.Failure is null
            ? Minimiser(loss, target).Minimise(points, target)
            : Outcome.Failed(points.Failure);
    }

    /// <summary>The posterior mean of a loss at an estimate.</summary>
    public virtual Outcome Risk(int target, CustomLoss loss, double estimate)
    {
        var points = PointsOf(target);
        return points.Failure is null
            ? Minimiser(loss, target).RiskAt(points, target, estimate)
            : Outcome.Failed(points.Failure);
    }

    /// <summary>The target's posterior density, for plots.</summary>
    public abstract double Density(int target, double value);

    /// <summary>Adds diagnostics to a single fit.</summary>
    /// <param name="summary">What was computed from the posterior.</param>
    public virtual void Explain(Remarks remarks, PosteriorSummary summary, ReadOnlySpan<Finding> findings) { }

    /// <summary>Where a balanced loss is anchored; NaN if there is no MLE.</summary>
    public virtual double Anchor(int target) => Current!.Mle(target);

    private RiskMinimiser Minimiser(CustomLoss loss, int target)
    {
        var minimiser = minimisers.TryGetValue(loss, out var known) ? known : minimisers[loss] = new(loss);
        minimiser.Anchor = loss.IsBalanced ? Anchor(target) : 0;
        return minimiser;
    }

    /// <summary>Why a route that sees only the middle of the posterior cannot give an expectation, or null.</summary>
    public static Reason? Obstacle(Verdict verdict) =>
        verdict switch
        {
            Verdict.Diverges or Verdict.HasPole => Why.SeemsToDiverge,
            Verdict.Remote => Why.FarTail,
            _ => null,
        };
}

/// <param name="Values">With weights that add up to 1.</param>
/// <param name="Tails">Tells whether a mean over them is finite.</param>
internal readonly record struct TargetPoints(
    RowTable Values,
    double Centre,
    double Spread,
    TailCheck Tails,
    Reason? Failure = null
)
{
    public static TargetPoints Failed(Reason reason) => new(null!, double.NaN, double.NaN, null!, reason);
}
