using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.PointEstimates;

/// <summary>A user's function from a sample to the free parameters.</summary>
internal sealed record CustomEstimator(string Name, Func<Sample, Random, double[]?> Estimate) : Method(Yield.Estimate)
{
    public override Procedure Bind(Workspace workspace) => new Worker(workspace.Analysis, this);

    private sealed class Worker(Analysis analysis, CustomEstimator method) : Procedure
    {
        private readonly StreamKey purpose = StreamKey.Purpose($"estimator {method.Name}");
        private readonly RandomStream random = new(default);

        public override Reason? Apply(Trial trial, Span<Finding> findings)
        {
            random.Restart(trial.Key.With(purpose));

            // A copy, so that nothing the function does or keeps can touch what the other methods see.
            var parameters = method.Estimate(trial.Sample.Copy(), random);
            if (parameters is null || !Array.TrueForAll(parameters, double.IsFinite))
            {
                return new(parameters is null ? Why.ReturnedNull : Why.ReturnedNotFinite, method.Name);
            }

            if (parameters.Length != analysis.Model.Size)
            {
                var names = string.Join(", ", analysis.Model.Free.Select(parameter => parameter.Name));
                return new(Why.ReturnedWrongCount, method.Name, parameters.Length, analysis.Model.Size, names);
            }

            analysis.PlugIn(parameters, findings);
            return null;
        }
    }
}
