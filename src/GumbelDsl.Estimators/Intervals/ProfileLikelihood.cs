using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Intervals;

internal sealed record ProfileLikelihood() : Method(Yield.Interval)
{
    public override Procedure Bind(Workspace workspace) => new Worker(workspace.Analysis);

    private sealed class Worker(Analysis analysis) : Procedure
    {
        private readonly Profiler[] profilers = Array.ConvertAll(analysis.Targets, target => new Profiler(
            analysis.Model,
            target.Formula
        ));

        public override Reason? Apply(Trial trial, Span<Finding> findings)
        {
            var fit = trial.FindAllMaxima();
            var failure = fit.Failure;
            if (failure is not null && !fit.HasLimit)
            {
                return failure.Code == Why.NoFailures && analysis.Model.Size > 1 ? Why.NothingToBound : failure;
            }

            for (var target = 0; target < findings.Length; target++)
            {
                var finding = profilers[target].Interval(fit, analysis.Z);
                var hasBound = double.IsFinite(finding.Lower) || double.IsFinite(finding.Upper);
                findings[target] =
                    failure is null || hasBound || finding.Failure is null ? finding : Finding.Failed(failure);
            }

            return null;
        }

        public override void Explain(Trial trial, ReadOnlySpan<Finding> findings, Remarks remarks)
        {
            if (!trial.FindAllMaxima().IsRegular)
            {
                remarks.Warnings.Add(
                    "the likelihood has no smooth maximum, so the level of a profile interval is only a guide"
                );
            }
        }
    }
}
