using GumbelDsl.Estimators.Simulation;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime;
using GumbelDsl.Runtime.Builtins;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Repl.LanguageServer;

/// <summary>A study open in the editor. Each edit starts a check and cancels the one before.</summary>
internal sealed class OpenStudy(string uri) : IDisposable
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(80);

    private readonly string path =
        Uri.TryCreate(uri, UriKind.Absolute, out var address) && address.IsFile ? LocalPath(address) : "untitled.gum";
    private readonly Session session = new(new());
    private CancellationTokenSource edit = new();

    public SourceText Source { get; private set; } = new("", "");

    /// <summary>The names in force at the end of the latest text that was checked.</summary>
    public Task<Scope> Scope { get; private set; } = Task.FromResult(Catalogue.Scope);

    public void Change(string text, Func<SourceText, IReadOnlyList<Diagnostic>, Task> publish)
    {
        edit.Cancel();
        edit = new();
        Source = new(path, text) { Folder = Path.GetDirectoryName(path) ?? "" };
        Scope = CheckAfter(Scope, Source, publish, edit.Token);
    }

    public void Dispose() => edit.Cancel();

    // Editors write a drive as /c%3A/, which Uri leaves with its leading slash.
    private static string LocalPath(Uri address) =>
        OperatingSystem.IsWindows() && address.LocalPath is ['/', _, ':', ..]
            ? address.LocalPath[1..]
            : address.LocalPath;

    private async Task<Scope> CheckAfter(
        Task<Scope> previous,
        SourceText source,
        Func<SourceText, IReadOnlyList<Diagnostic>, Task> publish,
        CancellationToken cancellation
    )
    {
        var earlier = await previous;
        try
        {
            await Task.Delay(Pause, cancellation);
            var study = await OnDeepStack(() => session.Check(source, cancellation));
            cancellation.ThrowIfCancellationRequested();
            await publish(source, study.Diagnostics);
            return study.Scope;
        }
        catch (Exception failure)
        {
            await (
                failure is OperationCanceledException
                    ? Task.CompletedTask
                    : publish(source, [new(Code.Internal, null, $"gumbel has a fault of its own: {failure.Message}")])
            );
            return earlier;
        }
    }

    private static Task<T> OnDeepStack<T>(Func<T> work)
    {
        var task = new Task<T>(work, TaskCreationOptions.RunContinuationsAsynchronously);
        new Thread(task.RunSynchronously, Simulator.ThreadStackBytes) { IsBackground = true }.Start();
        return task;
    }
}
