using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.PointEstimates;
using GumbelDsl.Estimators.Schemes;

namespace GumbelDsl.Estimators.Intervals;

/// <summary>
/// An estimate of each target from a sample, and from each of its resamples. One instance serves one thread.
/// </summary>
internal sealed class Refits
{
    private static readonly StreamKey Purpose = StreamKey.Purpose("bootstrap");

    private readonly Workspace workspace;
    private readonly Analysis analysis;
    private readonly int resamples;
    private readonly Procedure estimator;
    private readonly Workspace? inner;

    private readonly Resampler resampler;
    private readonly RandomStream random = new(default);
    private readonly Finding[] findings;
    private readonly double[] parameters;
    private MaximumRefits? maxima;
    private long serial;
    private string? failure;

    /// <param name="workspace">Of the samples.</param>
    /// <param name="of">The estimate; null for the MLE.</param>
    /// <param name="resamples">How many to draw.</param>
    public Refits(Workspace workspace, Method? of, int resamples)
    {
        (this.workspace, analysis, this.resamples) = (workspace, workspace.Analysis, resamples);
        estimator = (of ?? new MaximumLikelihood()).Bind(workspace);
        inner = of is null ? null : new(analysis.OfResamples(of), isSingleFit: false, workspace.Cancellation);
        resampler = new(analysis.Model.Family, analysis.Model.Layout, analysis.Shape.Arms, mustSimulate: false);
        (Estimates, findings) = (new Finding[analysis.Targets.Length], new Finding[analysis.Targets.Length]);
        parameters = new double[analysis.Model.Size];
        ByTarget = Array.ConvertAll(analysis.Targets, _ => new (double, double)[resamples]);
    }

    public bool WithErrors { get; set; }

    /// <summary>From the sample itself.</summary>
    public Finding[] Estimates { get; }

    /// <summary>The resamples that gave an estimate.</summary>
    public int Count { get; private set; }

    public (double Value, double Error)[][] ByTarget { get; }

    /// <returns>Null, or why there is nothing to resample from.</returns>
    public string? Update(Trial trial)
    {
        if (serial != trial.Serial)
        {
            failure = estimator.Apply(trial, Estimates) ?? Finding.Parameters(Estimates, parameters) ?? Resample(trial);
            serial = trial.Serial;
        }

        return failure;
    }

    private string? Resample(Trial trial)
    {
        Span<double> fitted = stackalloc double[analysis.Model.FixedValues.Length];
        analysis.Model.Complete(parameters, fitted);
        if (inner is not null && analysis.Model.Family.Objection(fitted) is not null)
        {
            return "the estimate lies outside the parameters' range, so nothing can be resampled from it";
        }

        resampler.SetParameters(fitted);
        var key = trial.Key.With(Purpose);
        if (inner is null)
        {
            maxima ??= new(workspace, resampler, WithErrors);
            Count = maxima.Run(key, parameters, fitted, ByTarget);
            return null;
        }

        Count = 0;
        for (var i = 0; i < resamples; i++)
        {
            workspace.Cancellation.ThrowIfCancellationRequested();
            random.Restart(key.With(i));
            Count += resampler.Draw(random) && Refit(inner, trial, key.With(i).With(Purpose)) ? 1 : 0;
        }

        return null;
    }

    private bool Refit(Workspace own, Trial trial, StreamKey key)
    {
        // Methods may count on the failures being in order, which they are unless censoring is inferred from the rows.
        for (var part = 0; part < analysis.Shape.Arms.Length; part++)
        {
            if (analysis.Shape.Arms[part].Scheme is null)
            {
                resampler.Sample.Parts[part].Exact.Sort();
            }
        }

        var resample = own.Begin(0, key);
        (resample.Sample, resample.Hint) = (resampler.Sample, parameters);
        trial.Drawn.CopyTo(resample.Drawn, 0);
        own.Apply(0, resample, findings);
        for (var target = 0; target < ByTarget.Length; target++)
        {
            ByTarget[target][Count] = (findings[target].Value, findings[target].StandardError);
        }

        return true;
    }
}
