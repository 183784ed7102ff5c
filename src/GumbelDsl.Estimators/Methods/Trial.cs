using GumbelDsl.Estimators.Fitting.Fitters;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Methods;

/// <summary>
/// One sample under analysis, whose likelihood is maximised at most once with each effort. It is reused.
/// </summary>
/// <param name="lane">Its place in the workspace's batch.</param>
internal sealed class Trial(Analysis analysis, int lane)
{
    private Fitter? surveying;
    private Fitter? searching;
    private Fit? searched;

    public Model Model => analysis.Model;

    public int Lane => lane;

    public Sample Sample { get; set; } = Sample.Empty(analysis.Model.Layout, analysis.Shape.Arms.Length);

    /// <summary>The values of <see cref="Analysis.Drawn"/>.</summary>
    public double[] Drawn { get; } = new double[analysis.Drawn.Length];

    /// <summary>Free parameters from which to start climbing, or none.</summary>
    public double[] Hint { get; set; } = [];

    public StreamKey Key { get; private set; }

    /// <summary>Differs for each sample that a workspace sees, so that shared work knows when it is stale.</summary>
    public long Serial { get; private set; }

    /// <summary>The maximum likelihood fit, if a method has asked for it.</summary>
    public Fit? Fitted { get; private set; }

    public void Begin(StreamKey key, long serial)
    {
        Key = key;
        Serial = serial;
        Fitted = searched = null;
    }

    /// <summary>The maximum likelihood fit, which is the same whichever other methods a study has.</summary>
    public Fit Maximise() => Fitted ??= (surveying ??= new(Model.Likelihood)).Maximise(Sample, Effort.Survey, Hint);

    /// <summary>The same with its lesser maxima, which profiles and posteriors need.</summary>
    public Fit FindAllMaxima()
    {
        var fit = Maximise();
        return fit.MayHideMaxima
            ? searched ??= (searching ??= new(Model.Likelihood)).Maximise(Sample, Effort.Search, Hint, fit.Parameters)
            : fit;
    }

    /// <summary>A target's maximum likelihood estimate; NaN if there is none.</summary>
    public double Mle(int target) =>
        Maximise() is { Failure: null } fit ? fit.ValueOf(analysis.Targets[target].Formula) : double.NaN;
}
