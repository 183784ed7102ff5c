using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Models;

namespace GumbelDsl.Estimators.Methods;

/// <summary>
/// A kind of estimate or interval. Immutable; <see cref="Bind"/> gives each thread its own working copy.
/// </summary>
internal abstract class Method
{
    /// <summary>Equal for methods that compute the same thing.</summary>
    public abstract string Key { get; }

    public virtual bool IsInterval => false;

    /// <summary>Why the method applies to no sample of this analysis, or null.</summary>
    public virtual string? Objection(Analysis analysis) => null;

    /// <summary>How the method will go about it, where it has a choice.</summary>
    public virtual string? Route(Analysis analysis) => null;

    /// <summary>Whether its estimates come with standard errors, from the curvature of what it maximises.</summary>
    public virtual bool GivesErrors => false;

    /// <summary>
    /// Whether it has anything to say of a target. An estimate predicts by the fitted model's median.
    /// </summary>
    public virtual bool Covers(Target target) => target.Forecast is null || !IsInterval;

    public virtual bool RunsChains(Analysis analysis) => false;

    /// <summary>
    /// An estimate and its standard error, or an interval's ends, if they follow from a target's value and standard
    /// error at a regular maximum of the likelihood. They are then computed for many samples at once; a sample for
    /// which
    /// either is not finite is left to the procedure.
    /// </summary>
    public virtual (Formula First, Formula Second)? AtMaximum(
        Analysis analysis,
        int target,
        Formula value,
        Formula error
    ) => null;

    public abstract Procedure Bind(Workspace workspace);
}

/// <summary>A method at work on one thread.</summary>
internal abstract class Procedure
{
    /// <summary>Writes one finding for each target.</summary>
    /// <returns>Null, or a reason for which every target fails.</returns>
    public abstract string? Apply(Trial trial, Span<Finding> findings);

    /// <summary>Called after a successful <see cref="Apply"/>, for each prediction that the method covers.</summary>
    /// <param name="trial">The sample.</param>
    /// <param name="predictor">Loaded with that sample.</param>
    /// <param name="findings">What <see cref="Apply"/> wrote.</param>
    public virtual Finding Predict(Trial trial, Predictor predictor, ReadOnlySpan<Finding> findings)
    {
        Span<double> parameters = stackalloc double[trial.Fitter.Model.Size];
        return Finding.Parameters(findings, parameters) is { } failure
            ? Finding.Failed(failure)
            : Finding.Estimate(predictor.Quantile(0.5, parameters));
    }

    /// <summary>Called straight after a successful <see cref="Apply"/>, in a single fit only.</summary>
    public virtual void Explain(Trial trial, ReadOnlySpan<Finding> findings, Remarks remarks) { }
}
