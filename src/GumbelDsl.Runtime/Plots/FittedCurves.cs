using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Fitting;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Runtime.Results;

namespace GumbelDsl.Runtime.Plots;

/// <summary>Functions of a model at an estimate, with Wald bands if it is the maximum likelihood estimate.</summary>
/// <param name="model">The model.</param>
/// <param name="estimate">Of its free parameters.</param>
/// <param name="fitter">Null for another kind of estimate.</param>
/// <param name="workspace">Of the fit.</param>
internal sealed class FittedCurves(Model model, double[] estimate, Fitter? fitter, Workspace workspace)
{
    public Model Model => model;

    public double[] Estimate => estimate;

    public string BandName => Invariant($"{100 * workspace.Analysis.Level:G6}% Wald band");

    public bool HasBands => fitter is not null;

    /// <summary>At the estimate.</summary>
    public Law Fitted(ReadOnlySpan<double> conditions) =>
        Under(conditions, [.. estimate.Select(value => (Formula)value)]);

    public Point WithBand(double x, Func<Law, Formula> function, ReadOnlySpan<double> conditions = default)
    {
        workspace.Cancellation.ThrowIfCancellationRequested();
        if (fitter is null)
        {
            return new(x, function(Fitted(conditions)).Value);
        }

        var results = new double[model.Size + 1];
        Coordinates.Of(model).Compile(function(Under(conditions, model.Variables)), 1).Evaluate(fitter.Point, results);
        var margin = workspace.Analysis.Z * fitter.StandardError(results.AsSpan(1));
        return new(x, results[0], results[0] - margin, results[0] + margin);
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
