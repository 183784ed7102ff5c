using GumbelDsl.Estimators.Bayes.Quadrature;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Models;

namespace GumbelDsl.Estimators.Bayes;

internal interface IUsesPrior
{
    PosteriorPlan Plan { get; }

    PosteriorSummary Summary { get; }
}

/// <summary>A Bayes estimate or a credible interval.</summary>
internal sealed class BayesMethod(PosteriorPlan plan, PosteriorSummary summary) : Method, IUsesPrior
{
    public PosteriorPlan Plan => plan;

    public PosteriorSummary Summary => summary;

    public override string Key => $"bayes({plan.Key}, {summary.Key})";

    public override bool IsInterval => summary.IsInterval;

    public override string? Objection(Analysis analysis) =>
        plan.Approximation is { } name && summary.NeedsDistribution
            ? ApproximatePosterior.OnlyExpectations(name)
            : plan.Objection(analysis);

    public override bool Covers(Target target) => target.Forecast is null || plan.Approximation is null;

    public override string? Route(Analysis analysis) => plan.Describe(analysis);

    public override bool RunsChains(Analysis analysis) => plan.Resolved(analysis).Route == PosteriorRoute.Mcmc;

    public override Procedure Bind(Workspace workspace) =>
        new Worker(workspace.Analysis, plan.SharedIn(workspace), summary);

    private sealed class Worker(Analysis analysis, Posterior posterior, PosteriorSummary summary) : Procedure
    {
        private readonly PredictivePosterior?[] predictives = new PredictivePosterior?[analysis.Targets.Length];
        private readonly double[] errors = new double[analysis.Targets.Length];

        public override string? Apply(Trial trial, Span<Finding> findings)
        {
            if (posterior.Update(trial) is { } failure)
            {
                return failure;
            }

            for (var target = 0; target < findings.Length; target++)
            {
                (findings[target], errors[target]) = summary.From(posterior, target, analysis.Level);
                findings[target] = findings[target] with { IsPoorlyMixed = posterior.IsPoorlyMixed };
            }

            return null;
        }

        public override Finding Predict(Trial trial, Predictor predictor, ReadOnlySpan<Finding> findings)
        {
            var predictive = predictives[predictor.Target] ??= new(posterior, predictor);
            return predictive.Compute(trial, trial.Drawn) is { } failure
                ? Finding.Failed(failure)
                : summary.From(predictive, predictor.Target, analysis.Level).Finding with
                {
                    IsPoorlyMixed = posterior.IsPoorlyMixed,
                };
        }

        public override void Explain(Trial trial, ReadOnlySpan<Finding> findings, Remarks remarks)
        {
            posterior.Explain(remarks, summary, findings);
            for (var target = 0; target < findings.Length; target++)
            {
                if (
                    posterior is QuadraturePosterior
                    && summary is not CustomLoss
                    && findings[target].Failure is null
                    && double.IsFinite(errors[target])
                )
                {
                    remarks.Measures.Add((target, "numerical_error", errors[target]));
                }
            }
        }
    }
}
