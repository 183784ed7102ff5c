using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime.Basics;
using GumbelDsl.Runtime.DataFiles;

namespace GumbelDsl.Runtime.Values;

/// <summary>What evaluation needs to know of the session in which it takes place.</summary>
internal abstract class Surroundings(StudyOptions options)
{
    private readonly Dictionary<(Family Family, string Key), Model> models = [];

    public StudyOptions Options => options;

    /// <summary>Each file that has been read, by its path and the way it was read.</summary>
    public Dictionary<string, CachedTable> Tables { get; } = [];

    /// <summary>The full path of each file that a study has imported or read, or has tried to.</summary>
    public HashSet<string> FilesRead { get; } = [];

    /// <summary>Each text of the study that has reached <c>read</c> as its path.</summary>
    public HashSet<TextSpan> PathsWritten { get; } = [];

    /// <summary>False while a study is only being checked.</summary>
    public abstract bool IsRunning { get; }

    protected bool HasDeferred { get; set; }

    /// <summary>
    /// Notes that something cannot be known until the study runs, and gives the exception that abandons the item for
    /// now.
    /// </summary>
    public DiagnosticException Defer()
    {
        HasDeferred = true;
        return DiagnosticException.Deferred();
    }

    /// <summary>One copy of each model, so that the cells of a design share what it has compiled.</summary>
    public Model Shared(Model model) =>
        models.TryAdd((model.Family, model.Key), model) ? model : models[(model.Family, model.Key)];
}

internal sealed record CachedTable(DateTime Written, long Length, DataTable Table);
