namespace GumbelDsl.Runtime.Basics;

/// <summary>Settings that override a study's own.</summary>
internal sealed record StudyOptions(
    long? Replications = null,
    long? Seed = null,
    bool AllowsScripts = true,
    bool IsInteractive = false
)
{
    /// <summary>
    /// Brings back the faults of release 0.1.0 that changed what a study's formulas are. That release keyed saved work
    /// by those formulas, so only a study read this way finds it. Nothing is ever simulated this way.
    /// </summary>
    public bool ReadsAsFirstRelease { get; init; }
}
