using GumbelDsl.Estimators.Bayes.Summaries;
using GumbelDsl.Estimators.Bayes.Tails;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Bayes.Routes;

/// <summary>A route that expands about the MLE, and so gives expectations and nothing else.</summary>
/// <param name="precise">Whether this is a single fit.</param>
/// <param name="name">As a study calls the route.</param>
/// <param name="whose">As in "Lindley's".</param>
internal abstract class ApproximatePosterior(Analysis analysis, Prior prior, bool precise, string name, string whose)
    : Posterior
{
    private readonly TailCheck tails = new(analysis, prior);
    private readonly bool isSingleFit = precise;
    private readonly TargetMass mass = new(analysis, prior, precise);
    private readonly bool[] isParameter =
    [
        .. analysis.Targets.Select((_, target) => analysis.ParameterOf(target) >= 0),
    ];
    private readonly Reason onlyExpectations = new(Why.OnlyExpectations, name);
    private readonly Reason irregular = new(Why.ExpansionIrregular, name);
    private readonly Reason outOfRange = new(Why.ExpansionOutOfRange, whose);
    private readonly Reason remote = new(Why.ExpansionMissesTail, whose);
    private readonly Reason divergent = new(Why.ExpansionMissesDivergence, whose);
    private Reason? caveat;

    // While a loss's several expectations are taken, the caveat on any of them stays.
    private bool isAveraging;

    public override Reason? Caveat => caveat;

    public sealed override Reason? Compute(Trial trial, ReadOnlySpan<double> context)
    {
        if (trial.Maximise() is { IsRegular: false } fit)
        {
            return fit.Failure ?? irregular;
        }

        mass.Restart(tails, trial, context);
        return tails.Check(trial, context) ?? Expand(trial, context);
    }

    public sealed override Outcome Expect(int target, Integrand integrand)
    {
        // A function of the parameters often explodes in a far corner. Papers give the expansion all the same, and so
        // does this, with the verdict beside it.
        var verdict = isParameter[target] ? tails.Judge(target, integrand) : Judge(target, integrand);
        caveat = verdict switch
        {
            Verdict.Exists => isAveraging ? caveat : null,
            Verdict.Remote => remote,
            _ => divergent,
        };
        if (Obstacle(verdict) is { } obstacle && (verdict == Verdict.HasPole || isParameter[target]))
        {
            return Outcome.Failed(obstacle);
        }

        var result = Approximate(target, integrand);
        return result.Failure is not null || double.IsFinite(result.Value) ? result : Outcome.Failed(outOfRange);
    }

    // A simulation shows no caveats, so there only a pole matters.
    private Verdict Judge(int target, Integrand integrand)
    {
        if (tails.HasPole(target, integrand))
        {
            return Verdict.HasPole;
        }

        return isSingleFit ? tails.Judge(target, integrand) : Verdict.Exists;
    }

    public override Reason? Objection(int target, double estimate) =>
        tails.Shapes[target].Bounds.Contains(estimate) ? null : outOfRange;

    public override bool ReachesZero(int target) => mass.ReachesZero(target);

    public override bool IsUndefined(int target) => mass.IsUndefined(target);

    public override Outcome Quantile(int target, double p) => Outcome.Failed(onlyExpectations);

    public override Finding Shortest(int target, double level) => Finding.Failed(onlyExpectations);

    public override TargetPoints PointsOf(int target) => TargetPoints.Failed(onlyExpectations);

    public override Outcome Minimise(int target, CustomLoss loss)
    {
        caveat = null;
        isAveraging = true;
        var estimate = SeparableLoss.Of(loss.Formula)?.Minimise(this, target) ?? Outcome.Failed(onlyExpectations);
        isAveraging = false;
        return estimate;
    }

    public override Outcome Risk(int target, CustomLoss loss, double estimate)
    {
        var risk = SeparableLoss.Of(loss.Formula)?.Risk(this, target, estimate) ?? Outcome.Failed(onlyExpectations);
        return risk.Value < 0 ? Outcome.Failed(outOfRange) : risk;
    }

    public override double Density(int target, double value) => double.NaN;

    /// <returns>Null, or why there is no expansion.</returns>
    protected abstract Reason? Expand(Trial trial, ReadOnlySpan<double> context);

    protected abstract Outcome Approximate(int target, Integrand integrand);
}
