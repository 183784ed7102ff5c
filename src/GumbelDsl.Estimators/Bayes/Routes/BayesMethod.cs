using GumbelDsl.Estimators.Bayes.Quadrature;
using GumbelDsl.Estimators.Bayes.Summaries;
using GumbelDsl.Estimators.Bayes.Tails;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Bayes.Routes;

internal interface IUsesPrior
{
    PosteriorPlan Plan { get; }

    PosteriorSummary Summary { get; }
}

/// <summary>A Bayes estimate or a credible interval.</summary>
internal sealed record BayesMethod(PosteriorPlan Plan, PosteriorSummary Summary) : Method(Summary.Yields), IUsesPrior
{
    public override Measure[] OfTargets => Summary is Loss ? [Measure.PosteriorSd, Measure.Risk] : [];

    public override Reason? Objection(Analysis analysis) =>
        Plan.Approximation is { } name && Summary.NeedsDistribution
            ? new(Why.OnlyExpectations, name)
            : Plan.Objection(analysis);

    public override Reason? Caution(Analysis analysis)
    {
        var doubtful = analysis.Targets.Where(target =>
            Summary is Loss and not AbsoluteLoss
            && new TargetShape(target.Formula, analysis.Model, Plan.Prior).MayHideAPole
        );
        var names = string.Join(", ", doubtful.Select(target => target.Name));
        return names.Length > 0 ? new(Why.PoleNotRuledOut, names) : null;
    }

    public override bool Covers(Target target) => target.Forecast is null || Plan.Approximation is null;

    public override string? Route(Analysis analysis) => Plan.Describe(analysis);

    public override bool RunsChains(Analysis analysis) => Plan.Resolved(analysis).Route == PosteriorRoute.Mcmc;

    public override Procedure Bind(Workspace workspace) =>
        new Worker(workspace.Analysis, Plan.SharedIn(workspace), Summary, workspace.Cancellation);

    private sealed class Worker(
        Analysis analysis,
        Posterior posterior,
        PosteriorSummary summary,
        CancellationToken cancellation
    ) : Procedure
    {
        private readonly Posterior?[] predictives = new Posterior?[analysis.Targets.Length];
        private readonly double[] errors = new double[analysis.Targets.Length];
        private readonly double[] estimates = new double[analysis.Targets.Length];
        private readonly CustomLoss squared = new(new SquaredLoss().Formula);
        private readonly CustomLoss? loss = summary is Loss own ? new(own.Formula) : null;

        public override Reason? Apply(Trial trial, Span<Finding> findings)
        {
            if (posterior.Update(trial) is { } failure)
            {
                return failure;
            }

            for (var target = 0; target < findings.Length; target++)
            {
                (findings[target], errors[target]) = summary.From(posterior, target, analysis.Confidence);
                findings[target] = findings[target] with { IsPoorlyMixed = posterior.IsPoorlyMixed };
                estimates[target] = findings[target].Value;
            }

            return null;
        }

        public override Finding Predict(Trial trial, Predictor predictor, ReadOnlySpan<Finding> findings)
        {
            var predictive = predictives[predictor.Target] ??= predictor.Returns is { } returns
                ? new ReturnsPosterior(posterior, returns, cancellation)
                : new PredictivePosterior(posterior, predictor);
            return predictive.Compute(trial, trial.Drawn) is { } failure
                ? Finding.Failed(failure)
                : summary.From(predictive, predictor.Target, analysis.Confidence).Finding with
                {
                    IsPoorlyMixed = posterior.IsPoorlyMixed,
                };
        }

        public override Finding Further(Trial trial, int target, Measure measure)
        {
            var isRisk = measure == Measure.Risk;
            var centre = (isRisk, double.IsFinite(estimates[target])) switch
            {
                _ when posterior.IsUndefined(target) => Outcome.Failed(Why.TargetUndefined),
                (true, true) => estimates[target],
                (true, false) => Outcome.Failed(summary.From(posterior, target, analysis.Confidence).Finding.Failure!),
                _ => posterior.Expect(target, Integrand.Mean),
            };
            var risk = centre.Failure is null ? posterior.Risk(target, isRisk ? loss! : squared, centre.Value) : centre;
            return risk.Failure is null
                ? Finding.Estimate(isRisk ? risk.Value : Math.Sqrt(risk.Value))
                : Finding.Failed(risk.Failure);
        }

        public override void Explain(Trial trial, ReadOnlySpan<Finding> findings, Remarks remarks)
        {
            posterior.Explain(remarks, summary, findings);
            for (var target = 0; target < findings.Length; target++)
            {
                var knowsError = posterior is QuadraturePosterior && summary is not CustomLoss;
                if (knowsError && findings[target].Failure is null && double.IsFinite(errors[target]))
                {
                    remarks.Add(target, Measure.NumericalError, errors[target]);
                }
            }
        }
    }
}
