using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Fitting;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Intervals;

/// <summary>A method's estimate of each target from a sample, and from each of its resamples.</summary>
internal sealed class Refits : IStatistic
{
    private static readonly StreamKey Purpose = StreamKey.Purpose("bootstrap");

    private readonly Analysis analysis;
    private readonly Method method;
    private readonly SharedProcedure estimator;
    private readonly SharedProcedure refitter;
    private readonly Finding[] findings;
    private readonly double[] parameters;
    private long serial;
    private Reason? failure;

    public Refits(Workspace workspace, Method of, int resamples, bool withErrors)
    {
        var inner = workspace.ForResamples();
        analysis = inner.Analysis;
        method = withErrors ? of : of with { Yields = Yield.Estimate };
        estimator = workspace.Use(of);
        refitter = inner.Use(method);
        Estimates = new Finding[analysis.Targets.Length];
        findings = new Finding[analysis.Targets.Length];
        parameters = new double[analysis.Model.Size];
        Resampling = new(inner, this, resamples, mustSimulate: false);
    }

    /// <summary>From the sample itself.</summary>
    public Finding[] Estimates { get; }

    /// <summary>Holds each target's estimates, and then their errors.</summary>
    public Resampling Resampling { get; }

    public int Width => 2 * analysis.Targets.Length;

    public RowProgram? AtMaximum =>
        LaneFits.Suit(analysis) && LaneFits.Outputs(analysis, method) is { } outputs
            ? analysis.Shared(method, () => LanePlan.Of(Coordinates.Of(analysis.Model)).Reporting(outputs))
            : null;

    /// <returns>Null, or why there is nothing to resample from.</returns>
    public Reason? Update(Trial trial)
    {
        if (serial != trial.Serial)
        {
            failure = estimator.Apply(trial, Estimates) ?? Finding.Parameters(Estimates, parameters) ?? Resample(trial);
            serial = trial.Serial;
        }

        return failure;
    }

    public void Evaluate(Trial resample, RandomStream random, Span<double> values)
    {
        var isFitted = refitter.Apply(resample, findings) is null;
        for (var target = 0; target < findings.Length && isFitted; target++)
        {
            values[2 * target] = findings[target].Value;
            values[(2 * target) + 1] = findings[target].StandardError;
        }
    }

    private Reason? Resample(Trial trial)
    {
        Span<double> fitted = stackalloc double[analysis.Model.FixedValues.Length];
        analysis.Model.Complete(parameters, fitted);
        if (analysis.Model.Family.Objection(fitted) is not null)
        {
            return Why.EstimateOutOfRange;
        }

        Resampling.Run(trial.Key.With(Purpose), parameters, trial.Drawn);
        return null;
    }
}
