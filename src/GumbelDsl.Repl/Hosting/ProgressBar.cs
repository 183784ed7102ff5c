using System.Diagnostics;
using Spectre.Console;

namespace GumbelDsl.Repl.Hosting;

internal static class ProgressBar
{
    /// <summary>Draws on standard error, and leaves nothing behind.</summary>
    public static void Show(string name, long total, Action<Action<int, bool>> job)
    {
        var console = AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(Console.Error) });
        var clock = Stopwatch.StartNew();
        console
            .Progress()
            .AutoClear(true)
            .Columns(new TaskDescriptionColumn(), new ProgressBarColumn { Width = 30 }, new PercentageColumn())
            .Start(display =>
            {
                var task = display.AddTask(Markup.Escape(name), maxValue: Math.Max(total, 1));
                var (computed, shownAt) = (0L, 0.0);
                job(
                    (size, wasComputed) =>
                    {
                        // Saved blocks arrive at once, and say nothing of the speed.
                        task.Value += size;
                        computed += wasComputed ? size : 0;
                        if (computed > 0 && clock.Elapsed.TotalSeconds > shownAt + 0.5)
                        {
                            shownAt = clock.Elapsed.TotalSeconds;
                            var left = TimeSpan.FromSeconds(
                                Math.Min(Math.Ceiling((total - task.Value) * shownAt / computed), 1e9)
                            );
                            task.Description = Invariant(
                                $"{Markup.Escape(name)}: {(int)left.TotalHours}:{left:mm\\:ss} left"
                            );
                        }
                    }
                );
            });
    }
}
