using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions.BuiltIn;
using GumbelDsl.Estimators.Fitting;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.PointEstimates;

namespace GumbelDsl.Estimators;

/// <summary>A built-in distribution fitted to a sample, with all its parameters free.</summary>
public sealed class FittedModel
{
    // Compiling a model costs far more than fitting it, and a C# estimator may ask in every replication.
    [ThreadStatic]
    private static Dictionary<string, (Analysis Analysis, Fitter Fitter)>? compiled;

    private FittedModel(Distribution distribution, double[] errors, double objective) =>
        (Distribution, StandardErrors, Objective) = (distribution, errors, objective);

    public Distribution Distribution { get; }

    /// <summary>In the order of the study language.</summary>
    public IReadOnlyList<double> Estimates => Distribution.Parameters;

    /// <summary>From the curvature of the objective at its maximum.</summary>
    public IReadOnlyList<double> StandardErrors { get; }

    /// <summary>The maximum of the log-likelihood, or of the sum of the logs of the spacings.</summary>
    public double Objective { get; }

    /// <exception cref="InferenceException">There is no estimate; the message says why.</exception>
    public static FittedModel MaximumLikelihood(Sample sample, string distribution)
    {
        ArgumentNullException.ThrowIfNull(sample);
        compiled ??= [];
        var key = sample.Layout.Width == 0 ? distribution : $"{distribution} {sample.Layout.Key}";
        if (!compiled.TryGetValue(key, out var own))
        {
            var model = Families.Named(distribution) is { CanBeFitted: true } family
                ? new Model(family, offered: sample.Layout)
                : throw new InferenceException($"{distribution} cannot be fitted");
            compiled[key] = own = (
                new(model, Analysis.ParameterTargets(model), [], SampleShape.Of(sample)),
                new(model)
            );
        }

        var (analysis, fitter) = own;
        return fitter.Fit(sample.Layout.Width == 0 ? sample : sample.In(fitter.Model.Layout)) is { } failure
            ? throw new InferenceException(failure)
            : new(
                new(analysis.Model.Family, [.. fitter.Parameters]),
                [.. analysis.Targets.Select((_, target) => analysis.ValueAndErrorAt(fitter, target).Error)],
                fitter.LogLikelihood
            );
    }

    /// <exception cref="InferenceException">There is no estimate; the message says why.</exception>
    public static FittedModel MaximumProductOfSpacings(Sample sample, string distribution)
    {
        ArgumentNullException.ThrowIfNull(sample);
        var spacings = new Spacings(sample.Layout);
        spacings.Load(sample);
        return sample.Exact.Count > 0
            ? MaximumLikelihood(spacings.Rows, distribution)
            : throw new InferenceException(MaximumSpacing.NoSpacings);
    }
}
