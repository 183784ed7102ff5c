using GumbelDsl.Estimators.Bayes.Tails;
using GumbelDsl.Estimators.Methods;

namespace GumbelDsl.Estimators.Bayes;

/// <summary>A route that expands about the MLE, and so gives expectations and nothing else.</summary>
/// <param name="analysis">What is computed.</param>
/// <param name="prior">The prior.</param>
/// <param name="precise">Whether this is a single fit.</param>
/// <param name="name">As a study calls the route.</param>
/// <param name="whose">As in "Lindley's".</param>
internal abstract class ApproximatePosterior(Analysis analysis, Prior prior, bool precise, string name, string whose)
    : Posterior
{
    private readonly TailScout scout = new(analysis, prior);
    private readonly TargetCensus census = new(analysis, prior, precise);
    private readonly bool[] isParameter =
    [
        .. analysis.Targets.Select((_, target) => analysis.ParameterOf(target) >= 0),
    ];
    private readonly string onlyExpectations = OnlyExpectations(name);
    private readonly string irregular =
        $"{name} expands about a smooth maximum, and this one lies at an edge or a kink; use quadrature or mcmc";
    private readonly string outOfRange =
        $"{whose} approximation falls outside the range of the target; use quadrature or mcmc";
    private readonly string remote = $"the exact expectation rests on a far tail, which {whose} expansion does not see";
    private readonly string divergent =
        $"the exact expectation diverges in a far tail, which {whose} expansion does not see";
    private string? caveat;

    public override string? Caveat => caveat;

    public static string OnlyExpectations(string name) =>
        $"{name} approximates expectations only, so it gives no median, "
        + "interval or loss of your own; use quadrature or mcmc";

    public sealed override string? Compute(Trial trial, ReadOnlySpan<double> context)
    {
        if ((trial.Maximise() ?? (trial.Fitter.Irregularity is null ? null : irregular)) is { } failure)
        {
            return failure;
        }

        census.Restart(scout, trial, context);
        return scout.Survey(trial, context) ?? Expand(trial, context);
    }

    public sealed override Outcome Expect(int target, Integrand integrand)
    {
        // A function of the parameters often explodes in a far corner. Papers give the expansion all the same, and so
        // does this, with the verdict beside it.
        var verdict = scout.Judge(target, integrand);
        caveat = verdict switch
        {
            Verdict.Exists => null,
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

    public override string? Objection(int target, double estimate) =>
        scout.Shapes[target].Bounds.Contains(estimate) ? null : outOfRange;

    public override bool ReachesZero(int target) => census.ReachesZero(target);

    public override bool IsUndefined(int target) => census.IsUndefined(target);

    public override Outcome Quantile(int target, double p) => Outcome.Failed(onlyExpectations);

    public override Finding Shortest(int target, double level) => Finding.Failed(onlyExpectations);

    public override Outcome Minimise(int target, CustomLoss loss) => Outcome.Failed(onlyExpectations);

    public override double Density(int target, double value) => double.NaN;

    /// <returns>Null, or why there is no expansion.</returns>
    protected abstract string? Expand(Trial trial, ReadOnlySpan<double> context);

    protected abstract Outcome Approximate(int target, Integrand integrand);
}
