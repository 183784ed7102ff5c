using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.PointEstimates;

/// <summary>A user's function from a sample to the free parameters.</summary>
internal sealed class CustomEstimator(string name, string key, Func<Sample, Random, double[]?> estimate) : Method
{
    public override string Key => key;

    public override Procedure Bind(Workspace workspace) => new Worker(workspace.Analysis, name, estimate);

    private sealed class Worker(Analysis analysis, string name, Func<Sample, Random, double[]?> estimate) : Procedure
    {
        private readonly StreamKey purpose = StreamKey.Purpose($"estimator {name}");
        private readonly RandomStream random = new(default);

        public override string? Apply(Trial trial, Span<Finding> findings)
        {
            random.Restart(trial.Key.With(purpose));

            // A copy, so that nothing the function does or keeps can touch what the other methods see.
            var parameters = estimate(trial.Sample.Copy(), random);
            if (parameters is null || parameters.Length != analysis.Model.Size)
            {
                var names = string.Join(", ", analysis.Model.Free.Select(parameter => parameter.Name));
                return parameters is null
                    ? $"{name} returned null"
                    : Invariant($"{name} returned {parameters.Length} values, ")
                        + Invariant($"but the model has {analysis.Model.Size} free: {names}");
            }

            if (!Array.TrueForAll(parameters, double.IsFinite))
            {
                return $"{name} returned a value that is not finite";
            }

            analysis.PlugIn(parameters, findings);
            return null;
        }
    }
}
