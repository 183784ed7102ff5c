using GumbelDsl.Estimators.Fitting;
using GumbelDsl.Estimators.Methods;

namespace GumbelDsl.Estimators.Intervals;

internal sealed class ProfileLikelihood : Method
{
    private const string NothingToBound =
        "with no failures and several free parameters the data set no useful bound; "
        + "fix all but one, as in weibull(shape = 2)";

    public override string Key => "profile";

    public override bool IsInterval => true;

    public override Procedure Bind(Workspace workspace) => new Worker(workspace.Analysis);

    private sealed class Worker(Analysis analysis) : Procedure
    {
        private readonly Profiler[] profilers = Array.ConvertAll(analysis.Targets, target => new Profiler(
            analysis.Model,
            target.Formula
        ));

        public override string? Apply(Trial trial, Span<Finding> findings)
        {
            var failure = trial.Maximise();
            if (failure is not null && !trial.Fitter.ApproachLimit())
            {
                return failure == Existence.NoFailures && analysis.Model.Size > 1 ? NothingToBound : failure;
            }

            for (var target = 0; target < findings.Length; target++)
            {
                var finding = profilers[target].Interval(trial.Fitter, analysis.Z, isMaximum: failure is null);
                var hasBound = double.IsFinite(finding.Lower) || double.IsFinite(finding.Upper);
                findings[target] =
                    failure is null || hasBound || finding.Failure is null ? finding : Finding.Failed(failure);
            }

            return null;
        }

        public override void Explain(Trial trial, ReadOnlySpan<Finding> findings, Remarks remarks)
        {
            if (trial.Maximise() is not null || trial.Fitter.Irregularity is not null)
            {
                remarks.Warnings.Add(
                    "the likelihood has no smooth maximum, so the level of a profile interval is only a guide"
                );
            }
        }
    }
}
