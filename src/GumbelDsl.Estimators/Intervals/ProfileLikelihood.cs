namespace GumbelDsl.Estimators.Intervals;

internal sealed class ProfileLikelihood : Method
{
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
            if (trial.Maximise() is { } failure)
            {
                return failure;
            }

            for (var target = 0; target < findings.Length; target++)
            {
                findings[target] = profilers[target].Interval(trial.Fitter, analysis.Z);
            }

            return null;
        }
    }
}
