using GumbelDsl.Estimators.Fitting;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Schemes;

namespace GumbelDsl.Estimators.Intervals;

/// <summary>
/// Between the fitted model's quantiles of a prediction, at levels that a parametric bootstrap may correct.
/// </summary>
/// <param name="resamples">0 for the nominal levels.</param>
internal sealed class PredictionInterval(int resamples) : Method
{
    private static readonly StreamKey Purpose = StreamKey.Purpose("calibration");

    public override string Key => Invariant($"prediction({resamples})");

    public override bool IsInterval => true;

    public override bool Covers(Target target) => target.Forecast is not null;

    public override string? Objection(Analysis analysis) =>
        Array.Exists(analysis.Targets, Covers)
            ? analysis.Shape.Arms.Select(NullSamples.Obstacle).Max(reason => resamples > 0 ? reason : null)
            : "this interval is for predictions; add a line such as: predict next = future()";

    public override Procedure Bind(Workspace workspace) => new Worker(workspace, resamples);

    private sealed class Worker(Workspace workspace, int resamples) : Procedure
    {
        private readonly Analysis analysis = workspace.Analysis;
        private readonly Fitter fitter = new(workspace.Analysis.Model);
        private readonly Predictor[] predictors = workspace.Analysis.CreatePredictors();
        private readonly RandomStream random = new(default);
        private readonly double[] chances = new double[resamples];
        private Resampler? resampler;

        public override string? Apply(Trial trial, Span<Finding> findings)
        {
            findings.Fill(Finding.Failed("this interval is for predictions"));
            return trial.Maximise();
        }

        public override Finding Predict(Trial trial, Predictor predictor, ReadOnlySpan<Finding> findings)
        {
            var (tail, estimate) = ((1 - analysis.Level) / 2, trial.Fitter.Parameters);
            if (resamples == 0)
            {
                return Finding.Interval(predictor.Quantile(tail, estimate), predictor.Quantile(1 - tail, estimate));
            }

            var usable = Chances(trial, predictor.Target);
            if (2 * usable.Length < resamples)
            {
                return Finding.Failed(Bootstrap.MostlyLost);
            }

            var lower = OrderStatistics.At(usable, (tail * (usable.Length + 1)) - 1);
            var upper = OrderStatistics.At(usable, ((1 - tail) * (usable.Length + 1)) - 1);
            return Finding.Interval(predictor.Quantile(lower, estimate), predictor.Quantile(upper, estimate)) with
            {
                LostResamples = resamples - usable.Length,
                Note =
                    upper == 1
                        ? "the interval is unbounded: too many resampled values lie beyond their own fit's range"
                        : null,
            };
        }

        /// <summary>Where each resample's own future value lies in the distribution that its fit predicts.</summary>
        private Span<double> Chances(Trial trial, int target)
        {
            var (model, estimate, count) = (analysis.Model, trial.Fitter.Parameters, 0);
            var own = predictors[0];
            foreach (var other in predictors)
            {
                own = other.Target == target ? other : own;
            }

            Span<double> fitted = stackalloc double[model.FixedValues.Length];
            model.Complete(estimate, fitted);
            (resampler ??= new(model.Family, model.Layout, analysis.Shape.Arms, mustSimulate: true)).SetParameters(
                fitted
            );
            random.Restart(trial.Key.With(Purpose));
            for (var i = 0; i < resamples; i++)
            {
                workspace.Cancellation.ThrowIfCancellationRequested();
                if (
                    resampler.Draw(random)
                    && own.Load(resampler.Sample) is null
                    && fitter.Fit(resampler.Sample, estimate) is null
                )
                {
                    chances[count] = own.Cdf(own.ValueAt(own.DrawLogShare(random), estimate), fitter.Parameters);
                    count += double.IsNaN(chances[count]) ? 0 : 1;
                }
            }

            return chances.AsSpan(0, count);
        }
    }
}
