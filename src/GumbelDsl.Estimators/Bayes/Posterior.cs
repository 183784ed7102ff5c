using GumbelDsl.Estimators.Bayes.Tails;
using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Methods;

namespace GumbelDsl.Estimators.Bayes;

/// <summary>A number with an estimate of its numerical error, or the reason that there is none.</summary>
internal readonly record struct Outcome(double Value, string? Failure = null, double Error = 0)
{
    public static implicit operator Outcome(double value) => new(value);

    public static Outcome Failed(string reason) => new(double.NaN, reason);
}

/// <param name="Nodes">The coordinates of the parameters.</param>
/// <param name="Density">Has the sample's context.</param>
/// <param name="Scout">Tells what exists.</param>
/// <param name="Weights">Holds the nodes' weights, which add up to 1.</param>
internal readonly record struct PosteriorPoints(
    RowTable Nodes,
    PosteriorDensity Density,
    TailScout Scout,
    RowTable Weights
)
{
    public PosteriorForm Form { get; init; } = Density.Form;
}

internal enum IntegrandKind
{
    /// <summary>E[t].</summary>
    Mean,

    /// <summary>log E[|t|^c].</summary>
    Power,

    /// <summary>log E[exp(c·t)].</summary>
    Exponential,
}

/// <summary>The expectations from which the built-in losses' estimates are made.</summary>
internal readonly record struct Integrand(IntegrandKind Kind, double Coefficient = 1)
{
    public static Integrand Mean => new(IntegrandKind.Mean);

    public bool IsBoundedOn(Bounds range)
    {
        var (lower, upper) = range;
        if (Kind == IntegrandKind.Exponential)
        {
            return double.IsFinite(Math.Max(Coefficient * lower, Coefficient * upper));
        }

        return Coefficient > 0 ? double.IsFinite(upper - lower) : lower > 0;
    }
}

/// <summary>
/// One sample's posterior, reached by some route, as seen through the targets. One instance serves one thread.
/// </summary>
internal abstract class Posterior
{
    public const string Improper = "the posterior is improper: the data do not make up for the improper prior";
    public const string Singular =
        "the likelihood of these data grows without limit, and the prior was not seen to make up for it";
    public const string Diverges = "the posterior expectation that this loss needs diverges";
    public const string FarTail = "the result rests on a tail of the posterior that is too far out to compute";
    public const string TargetUndefined = "the target is not a finite number on part of the posterior";

    /// <summary>The most mass at or below zero that a loss for positive quantities ignores.</summary>
    public const double NegligibleMass = 1e-6;

    private readonly Dictionary<CustomLoss, RiskMinimiser> minimisers = [];
    private long serial;
    private string? failure;

    /// <summary>The sample, for a loss that needs its MLE.</summary>
    public Trial? Current { get; set; }

    /// <summary>The posterior as weighted points; null for a route that has none.</summary>
    public virtual PosteriorPoints? Points => null;

    /// <summary>A caveat on the last expectation given.</summary>
    public virtual string? Caveat => null;

    /// <summary>Whether the route's draws are worth few independent ones.</summary>
    public virtual bool IsPoorlyMixed => false;

    /// <summary>Moves to a trial's sample, unless it is there already.</summary>
    /// <returns>Null, or why there is no posterior.</returns>
    public string? Update(Trial trial)
    {
        if (serial != trial.Serial)
        {
            Current = trial;
            failure = Compute(trial, trial.Drawn);
            serial = trial.Serial;
        }

        return failure;
    }

    public abstract string? Compute(Trial trial, ReadOnlySpan<double> context);

    public abstract Outcome Expect(int target, Integrand integrand);

    /// <summary>Whether more than <see cref="NegligibleMass"/> lies at or below zero.</summary>
    public abstract bool ReachesZero(int target);

    /// <summary>Whether the target is not a number on a part of the posterior that has any weight.</summary>
    public abstract bool IsUndefined(int target);

    /// <summary>Why an estimate made from this route's expectations cannot stand, or null.</summary>
    public virtual string? Objection(int target, double estimate) => null;

    public abstract Outcome Quantile(int target, double p);

    public abstract Finding Shortest(int target, double level);

    /// <summary>The estimate with the least posterior mean of a loss.</summary>
    public abstract Outcome Minimise(int target, CustomLoss loss);

    /// <summary>The target's posterior density, for plots.</summary>
    public abstract double Density(int target, double value);

    /// <summary>Adds diagnostics to a single fit.</summary>
    /// <param name="remarks">Where to add them.</param>
    /// <param name="summary">What was computed from the posterior.</param>
    /// <param name="findings">The results of that.</param>
    public virtual void Explain(Remarks remarks, PosteriorSummary summary, ReadOnlySpan<Finding> findings) { }

    /// <summary>Where a balanced loss is anchored; NaN if there is no MLE.</summary>
    public virtual double Anchor(int target) => Current!.Mle(target);

    protected RiskMinimiser Minimiser(CustomLoss loss, int target)
    {
        var minimiser = minimisers.TryGetValue(loss, out var known) ? known : minimisers[loss] = new(loss);
        minimiser.Anchor = loss.IsBalanced ? Anchor(target) : 0;
        return minimiser;
    }

    /// <summary>Why a route that sees only the middle of the posterior cannot give an expectation, or null.</summary>
    public static string? Obstacle(Verdict verdict) =>
        verdict switch
        {
            Verdict.Diverges or Verdict.HasPole => Diverges,
            Verdict.Remote => FarTail,
            _ => null,
        };
}
