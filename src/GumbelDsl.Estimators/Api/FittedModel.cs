using GumbelDsl.Estimators.Distributions.BuiltIn;
using GumbelDsl.Estimators.Fitting.Fitters;
using GumbelDsl.Estimators.Models;

namespace GumbelDsl.Estimators;

/// <summary>A distribution fitted to a sample.</summary>
public sealed class FittedModel
{
    internal const string HasConditions = "a model with conditions is not one distribution";

    // Compiling a model costs far more than fitting it, and a C# estimator may ask in every replication.
    [ThreadStatic]
    private static Dictionary<string, Fitter>? compiled;

    private readonly Distribution? distribution;

    private FittedModel(Fit fit)
    {
        var all = new double[fit.Model.FixedValues.Length];
        fit.Model.Complete(fit.Parameters, all);
        distribution = fit.Model.Conditions.Length == 0 ? new(fit.Model.Family, all) : null;
        Estimates = [.. fit.Parameters];
        StandardErrors = Array.ConvertAll(fit.Model.Variables, parameter => fit.Estimate(parameter).Error);
        Objective = fit.Value;
    }

    /// <exception cref="InferenceException">The model has conditions.</exception>
    public Distribution Distribution => distribution ?? throw new InferenceException(HasConditions);

    /// <summary>Of the free parameters, in the order of the study language.</summary>
    public IReadOnlyList<double> Estimates { get; }

    /// <summary>From the curvature of the objective at its maximum.</summary>
    public IReadOnlyList<double> StandardErrors { get; }

    /// <summary>The maximum of the log-likelihood, or of the sum of the logs of the spacings.</summary>
    public double Objective { get; }

    /// <exception cref="InferenceException">There is no estimate; the message says why.</exception>
    public static FittedModel MaximumLikelihood(Sample sample, string distribution) =>
        Maximise(sample, distribution, bySpacings: false);

    /// <exception cref="InferenceException">There is no estimate; the message says why.</exception>
    public static FittedModel MaximumProductOfSpacings(Sample sample, string distribution) =>
        Maximise(sample, distribution, bySpacings: true);

    internal static FittedModel Of(Fit fit) =>
        fit.Failure is null ? new(fit) : throw new InferenceException(fit.Failure.Text);

    private static FittedModel Maximise(Sample sample, string distribution, bool bySpacings)
    {
        ArgumentNullException.ThrowIfNull(sample);
        compiled ??= [];
        var key = $"{distribution} {bySpacings} {(sample.Layout.Width == 0 ? "" : sample.Layout.Key)}";
        if (!compiled.TryGetValue(key, out var fitter))
        {
            var model = Families.Named(distribution) is { CanBeFitted: true } family
                ? new Model(family, offered: sample.Layout)
                : throw new InferenceException($"{distribution} cannot be fitted");
            compiled[key] = fitter = new(bySpacings ? model.Spacings : model.Likelihood);
        }

        return Of(fitter.Maximise(sample.Layout.Width == 0 ? sample : sample.In(fitter.Model.Layout)));
    }
}
