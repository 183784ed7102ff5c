using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;
using GumbelDsl.Estimators.Schemes;

namespace GumbelDsl.Estimators.Intervals;

/// <summary>
/// Between the fitted model's quantiles of a prediction, at levels that a parametric bootstrap may correct.
/// </summary>
/// <param name="Resamples">0 for the nominal levels.</param>
internal sealed record PredictionInterval(int Resamples) : Method(Yield.Interval)
{
    private static readonly StreamKey Purpose = StreamKey.Purpose("calibration");

    public override bool UsesScheme => Resamples > 0;

    public override bool Covers(Target target) => target.Forecast is not null;

    public override Reason? Objection(Analysis analysis)
    {
        var obstacle = Resamples > 0 ? NullSamples.Obstacle(analysis.Shape.Arms) : null;
        return Array.Exists(analysis.Targets, Covers) ? obstacle : Why.OnlyForPredictions;
    }

    public override Procedure Bind(Workspace workspace) => new Worker(workspace, Resamples);

    private sealed class Worker(Workspace workspace, int resamples) : Procedure
    {
        private readonly Resampling?[] chances = new Resampling?[workspace.Analysis.Targets.Length];

        public override Reason? Apply(Trial trial, Span<Finding> findings)
        {
            findings.Fill(Finding.Failed(Why.OnlyForPredictions));
            return trial.Maximise().Failure;
        }

        public override Finding Predict(Trial trial, Predictor predictor, ReadOnlySpan<Finding> findings)
        {
            var confidence = workspace.Analysis.Confidence;
            var tail = confidence.Tail;
            var estimate = trial.Maximise().Parameters;
            if (resamples == 0)
            {
                return confidence.Between(predictor.Quantile(tail, estimate), predictor.Quantile(1 - tail, estimate));
            }

            var resampling = chances[predictor.Target] ??= new(
                workspace.ForResamples(),
                new Chance(new(workspace.Analysis, predictor.Target)),
                resamples,
                mustSimulate: true
            );
            resampling.Run(trial.Key.With(Purpose), estimate, trial.Drawn);
            var usable = resampling.Usable(resampling[0]);
            if (Resampling.IsMostlyLost(usable.Length, resamples))
            {
                return Finding.Failed(Why.MostlyLost);
            }

            var lower = predictor.Quantile(OrderStatistics.At(usable, (tail * (usable.Length + 1)) - 1), estimate);
            var upper = predictor.Quantile(
                OrderStatistics.At(usable, ((1 - tail) * (usable.Length + 1)) - 1),
                estimate
            );
            var lost = resamples - usable.Length;
            return confidence.Between(lower, upper) with { LostResamples = lost, WhyMissing = Why.ResamplesUnbounded };
        }
    }

    /// <summary>Where a resample's own future value lies in the distribution that its fit predicts.</summary>
    private sealed class Chance(Predictor predictor) : IStatistic
    {
        public int Width => 1;

        public void Evaluate(Trial resample, RandomStream random, Span<double> values)
        {
            if (predictor.Load(resample.Sample) is null && resample.Maximise() is { Failure: null } fit)
            {
                values[0] = predictor.RankOfDraw(random, resample.Hint, fit.Parameters);
            }
        }
    }
}
