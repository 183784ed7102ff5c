using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Runtime.Basics;
using GumbelDsl.Runtime.Checkpoints;
using GumbelDsl.Runtime.Scripting;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Execution;

/// <summary>What blocks and their work need to know of the session in which they run.</summary>
internal abstract class StudyHost : Surroundings
{
    protected StudyHost(StudyOptions options)
        : base(options) => Scripts = new(this);

    public ScriptHost Scripts { get; }

    /// <summary>Names that the study's blocks vary or draw, which a prior may use before they are defined.</summary>
    public HashSet<string> LateNames { get; protected set; } = [];

    /// <summary>Null while a study is only being checked.</summary>
    public RunContext? Running { get; protected set; }

    public override bool IsRunning => Running is not null;

    /// <summary>Where a simulation's cells are in the running study's checkpoint folder.</summary>
    public abstract SavedCell[] Locate(SimulationWork work, Action<Diagnostic> report);
}
