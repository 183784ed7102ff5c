using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.PointEstimates;

namespace GumbelDsl.Estimators.Bayes;

/// <summary>A method, with the product of spacings in the likelihood's place.</summary>
internal sealed class OnSpacings(Method method) : Method
{
    public override string Key => $"{method.Key} on spacings";

    public override bool IsInterval => method.IsInterval;

    public override bool Covers(Target target) => method.Covers(target);

    public override string? Objection(Analysis analysis) => method.Objection(analysis.OfSpacings);

    public override string? Route(Analysis analysis) => method.Route(analysis.OfSpacings);

    public override bool RunsChains(Analysis analysis) => method.RunsChains(analysis.OfSpacings);

    public override Procedure Bind(Workspace workspace) => new Worker(workspace, method.Bind(workspace.OfSpacings));

    private sealed class Worker(Workspace workspace, Procedure inner) : Procedure
    {
        public override string? Apply(Trial trial, Span<Finding> findings) =>
            trial.Sample.Exact.Count == 0 ? MaximumSpacing.NoSpacings : inner.Apply(workspace.Spaced(trial), findings);

        public override Finding Predict(Trial trial, Predictor predictor, ReadOnlySpan<Finding> findings) =>
            inner.Predict(workspace.Spaced(trial), predictor, findings);

        public override void Explain(Trial trial, ReadOnlySpan<Finding> findings, Remarks remarks) =>
            inner.Explain(workspace.Spaced(trial), findings, remarks);
    }
}
