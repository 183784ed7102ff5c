using System.Diagnostics;
using GumbelDsl.Runtime.Execution;

namespace GumbelDsl.Repl.Commands;

internal static class TimingReport
{
    /// <summary>A line for each method of each block, the slowest first.</summary>
    public static string Render(List<Timing> timings)
    {
        var parts = timings
            .GroupBy(
                timing => (timing.Block, timing.Part),
                (key, own) => new Timing(key.Block, key.Part, own.Sum(timing => timing.Ticks))
            )
            .OrderByDescending(timing => timing.Ticks)
            .ToList();
        var total = Math.Max(parts.Sum(part => part.Ticks), 1);
        string Line(Timing part) =>
            Invariant($"{(double)part.Ticks / Stopwatch.Frequency, 9:F2} s {100.0 * part.Ticks / total, 4:F0}%")
            + $"  {part.Block}: {part.Part}\n";
        return "Time, summed over threads. Work that methods share counts for the first that needs it.\n"
            + string.Concat(parts.Select(Line));
    }
}
