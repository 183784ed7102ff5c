using GumbelDsl.Estimators.Columns;
using GumbelDsl.Estimators.Methods;

namespace GumbelDsl.Estimators.OwnMethods;

/// <summary>The frame of a study's own method, which also holds the fits that it calls for.</summary>
internal sealed class OwnFrame(Workspace workspace, IEnumerable<FittedStep> steps)
    : SampleFrame(workspace.Analysis.Model.Layout)
{
    public FittedStep.Worker[] Steps { get; } = [.. steps.Select(step => new FittedStep.Worker(step, workspace))];

    public Trial Trial { get; private set; } = null!;

    public void Load(Trial trial)
    {
        Trial = trial;
        Load(trial.Sample, trial.Drawn);
    }
}
