using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Fitting.Fitters;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Runtime.Results;

namespace GumbelDsl.Runtime.Plots;

/// <summary>Functions of a model at an estimate, with Wald bands if it is the maximum likelihood estimate.</summary>
/// <param name="model">The model.</param>
/// <param name="estimate">Of its free parameters.</param>
/// <param name="fit">Null for another kind of estimate.</param>
/// <param name="workspace">Of the fit.</param>
internal sealed class FittedCurves(Model model, double[] estimate, Fit? fit, Workspace workspace)
{
    public Model Model => model;

    public double[] Estimate => estimate;

    public string BandName => Invariant($"{100 * workspace.Analysis.Confidence.Level:G6}% Wald band");

    public bool HasBands => fit is not null;

    /// <summary>At the estimate.</summary>
    public Law Fitted(ReadOnlySpan<double> conditions) =>
        Under(conditions, [.. estimate.Select(value => (Formula)value)]);

    public Point WithBand(double x, Func<Law, Formula> function, ReadOnlySpan<double> conditions = default)
    {
        workspace.Cancellation.ThrowIfCancellationRequested();
        if (fit is null)
        {
            return new(x, function(Fitted(conditions)).Value);
        }

        var (value, error) = fit.Estimate(function(Under(conditions, model.Variables)));
        var margin = workspace.Analysis.Confidence.TwoSided.Z * error;
        return new(x, value, value - margin, value + margin);
    }

    private Law Under(ReadOnlySpan<double> conditions, Formula[] free)
    {
        Formula[] values = [.. conditions.ToArray().Select(value => (Formula)value)];
        return new(
            model.Family,
            Array.ConvertAll(model.ArgumentsFor(free), own => own.Substitute(model.Conditions, values))
        );
    }
}
