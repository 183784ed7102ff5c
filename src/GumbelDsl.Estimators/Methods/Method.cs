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

    public virtual bool RunsChains(Analysis analysis) => false;

    public abstract Procedure Bind(Workspace workspace);
}

/// <summary>A method at work on one thread.</summary>
internal abstract class Procedure
{
    /// <summary>Writes one finding for each target.</summary>
    /// <returns>Null, or a reason for which every target fails.</returns>
    public abstract string? Apply(Trial trial, Span<Finding> findings);

    /// <summary>Called straight after a successful <see cref="Apply"/>, in a single fit only.</summary>
    public virtual void Explain(Trial trial, ReadOnlySpan<Finding> findings, Remarks remarks) { }
}
