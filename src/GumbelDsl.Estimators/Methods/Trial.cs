using GumbelDsl.Estimators.Fitting;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Methods;

/// <summary>
/// One sample under analysis, with its maximum likelihood fit made at most once. Reused from one replication to the
/// next.
/// </summary>
internal sealed class Trial(Analysis analysis, int lane)
{
    private string? failure;
    private bool fitted;

    /// <summary>Its place in the workspace's batch.</summary>
    public int Lane { get; } = lane;

    public Sample Sample { get; set; } = Sample.Empty(analysis.Model.Layout, analysis.Shape.Arms.Length);

    /// <summary>The values of <see cref="Analysis.Drawn"/>.</summary>
    public double[] Drawn { get; } = new double[analysis.Drawn.Length];

    /// <summary>Free parameters from which to start climbing, or none.</summary>
    public double[] Hint { get; set; } = [];

    public StreamKey Key { get; private set; }

    /// <summary>Differs for each sample that a workspace sees, so that shared work knows when it is stale.</summary>
    public long Serial { get; private set; }

    public Fitter Fitter { get; } = new(analysis.Model);

    /// <summary>Whether a fit has been made, and has an observed information.</summary>
    public bool HasRegularMaximum => fitted && failure is null && Fitter.Irregularity is null;

    public void Begin(StreamKey key, long serial) => (Key, Serial, fitted) = (key, serial, false);

    /// <summary>A target's maximum likelihood estimate; NaN if there is none.</summary>
    public double Mle(int target) => Maximise() is null ? analysis.ValueAt(Fitter, target) : double.NaN;

    /// <returns>Null, or why there is no maximum likelihood estimate.</returns>
    public string? Maximise()
    {
        if (!fitted)
        {
            failure = Fitter.Fit(Sample, Hint);
            fitted = true;
        }

        return failure;
    }
}
