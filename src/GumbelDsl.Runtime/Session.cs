using GumbelDsl.Estimators.Likelihoods;
using GumbelDsl.Parser.Grammar;
using GumbelDsl.Runtime.Binding;
using GumbelDsl.Runtime.DataFiles;
using GumbelDsl.Runtime.Execution;
using GumbelDsl.Runtime.Scripting;

namespace GumbelDsl.Runtime;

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

/// <summary>A study that has been checked: every error that can be found without running is in its diagnostics.</summary>
/// <param name="Tree">Its text.</param>
/// <param name="Diagnostics">Errors and warnings.</param>
/// <param name="Steps">What it prints and runs; null if some of that depends on C# or on a result.</param>
/// <param name="Scope">The names in force at its end.</param>
internal sealed record CheckedStudy(
    SyntaxTree Tree,
    IReadOnlyList<Diagnostic> Diagnostics,
    IReadOnlyList<Step>? Steps,
    Scope Scope
)
{
    public bool HasErrors => Diagnostics.Any(diagnostic => diagnostic.IsError);
}

/// <summary>Checks and runs studies, one after another, each seeing the definitions of those before.</summary>
internal sealed class Session
{
    private readonly Dictionary<(object Family, string Key), Model> models = [];
    private bool deferred;

    public Session(StudyOptions options) => (Options, Scripts) = (options, new(this));

    public StudyOptions Options { get; }

    public Scope Scope { get; set; } = Scope.Empty;

    public FileCache Files { get; } = new();

    public ScriptHost Scripts { get; }

    /// <summary>Names that the study's blocks vary or draw, which a prior may use before they are defined.</summary>
    public HashSet<string> LateNames { get; private set; } = [];

    /// <summary>Null while a study is only being checked.</summary>
    public RunContext? Running { get; private set; }

    /// <summary>The running study's cells in the checkpoint folder, if there is one.</summary>
    public SavedWork? Saved { get; private set; }

    /// <summary>Evaluates all that needs neither C# nor a result. Changes no definition.</summary>
    public CheckedStudy Check(SourceText source, CancellationToken cancellation)
    {
        var tree = StudyParser.Parse(source);
        LateNames =
        [
            .. tree
                .Statements.OfType<BlockSyntax>()
                .Where(block => block.IsWork)
                .SelectMany(block => block.Items)
                .SelectMany(item => item.Defines)
                .Select(name => name.Name),
        ];
        return Check(tree, cancellation);
    }

    /// <summary>Checks some statements of the source that was checked last.</summary>
    public CheckedStudy Check(SyntaxTree tree, CancellationToken cancellation)
    {
        (Running, deferred) = (null, false);
        var (source, interpreter) = (tree.Source, new Interpreter(this, Scope, cancellation));
        var steps = interpreter.Run(tree).ToList();
        var diagnostics = interpreter
            .Diagnostics.All.OrderBy(diagnostic => diagnostic.Span?.Source == source ? diagnostic.Span.Value.Start : -1)
            .ToList();
        return new(tree, diagnostics, deferred ? null : steps, interpreter.Scope);
    }

    /// <summary>Gives a study's steps in order, for the caller to perform. Its definitions take effect once all have been taken.</summary>
    /// <exception cref="DiagnosticException">An error showed only once the study ran.</exception>
    public IEnumerable<Step> Start(CheckedStudy study, RunContext context)
    {
        using var running = Enter(context);
        Saved = context.Checkpoint is null ? null : new(this, study.Tree.Source, context.Checkpoint.Folder, context);
        var interpreter = new Interpreter(this, Scope, context.Cancellation);
        var reported = study.Diagnostics.Select(diagnostic => (diagnostic.Code, diagnostic.Message)).ToHashSet();
        void Report()
        {
            var fresh = interpreter.Diagnostics.All.FindAll(diagnostic =>
                reported.Add((diagnostic.Code, diagnostic.Message))
            );
            fresh.ForEach(context.Report);
            if (interpreter.Diagnostics.HasErrors)
            {
                throw new DiagnosticException(null);
            }
        }

        foreach (var step in study.Steps ?? interpreter.Run(study.Tree))
        {
            Report();
            yield return step;
        }

        Report();
        context.Cancellation.ThrowIfCancellationRequested();
        Scope = study.Steps is null ? interpreter.Scope : study.Scope;
    }

    /// <summary>Lets C# run, and stops it on cancellation for as long as the registration is kept.</summary>
    public CancellationTokenRegistration Enter(RunContext context)
    {
        Running = context;
        Scripts.Resume();
        return context.Cancellation.Register(Scripts.Interrupt);
    }

    /// <summary>Notes that something cannot be known until the study runs, and gives the exception that abandons the item for now.</summary>
    public DiagnosticException Defer()
    {
        deferred = true;
        return new(null);
    }

    /// <summary>One copy of each model, so that the cells of a design share what it has compiled.</summary>
    public Model Shared(Model model) =>
        models.TryAdd((model.Family, model.Key), model) ? model : models[(model.Family, model.Key)];
}
