namespace GumbelDsl.Runtime.Basics;

/// <summary>Settings that override a study's own.</summary>
internal sealed record StudyOptions(
    long? Replications = null,
    long? Seed = null,
    bool AllowsScripts = true,
    bool IsInteractive = false
);
