using GumbelDsl.Repl.Hosting;
using GumbelDsl.Runtime;

namespace GumbelDsl.Repl.Commands;

/// <summary><c>gumbel run --watch</c>. A checkpoint spares each run the simulations that have not changed.</summary>
internal sealed class WatchCommand(Terminal terminal, RunRequest request)
{
    // Polling also works where editors replace files, and on network disks.
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(200);

    private Dictionary<string, DateTime> seen = [];

    private bool HasChanged => seen.Any(file => File.GetLastWriteTimeUtc(file.Key) != file.Value);

    public int Run(CancellationToken cancellation)
    {
        var scratch = Directory.CreateTempSubdirectory("gumbel-watch-");
        try
        {
            while (!cancellation.IsCancellationRequested)
            {
                RunOnce(request.Checkpoint ?? scratch.FullName, cancellation);
                while (!HasChanged && !cancellation.WaitHandle.WaitOne(Pause)) { }

                // An editor may still be writing.
                cancellation.WaitHandle.WaitOne(Pause);
            }

            return ExitStatus.Interrupted;
        }
        finally
        {
            scratch.Delete(recursive: true);
        }
    }

    private void RunOnce(string checkpoint, CancellationToken cancellation)
    {
        // Times are taken first, so that a save during the run starts another.
        seen = seen.Keys.Union([request.File]).ToDictionary(path => path, File.GetLastWriteTimeUtc);
        Session? session = null;
        var once = request with { Checkpoint = checkpoint, Watcher = started => session = started };
        terminal.Catching(() => new RunCommand(terminal, once).Run(cancellation));
        foreach (var path in session?.FilesRead ?? [])
        {
            seen.TryAdd(path, File.GetLastWriteTimeUtc(path));
        }

        terminal.Output.Flush();
        terminal.Error.WriteLine($"Watching {request.File} and the files that it reads; Ctrl+C stops.");
    }
}
