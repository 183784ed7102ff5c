using System.Runtime.InteropServices;
using GumbelDsl.Runtime.Checkpoints;

namespace GumbelDsl.Repl.Cluster;

/// <summary>
/// One call of sbatch. Options go on its command line, where no quoting rule of #SBATCH lines can touch them.
/// </summary>
internal sealed record SlurmJob(string[] Options, string Script)
{
    /// <summary>For an array, what turns a task's index into its shard.</summary>
    public int Offset { get; init; }

    /// <summary>One word for a POSIX shell, whatever it holds.</summary>
    public static string Quote(string word) =>
        word != ""
        && word.All(letter =>
            char.IsAsciiLetterOrDigit(letter) || "_-./=:,%+@".Contains(letter, StringComparison.Ordinal)
        )
            ? word
            : $"'{word.Replace("'", "'\\''", StringComparison.Ordinal)}'";

    /// <summary>A shell command that submits it and leaves its id in a variable.</summary>
    /// <param name="variable">The variable's name.</param>
    /// <param name="after">Variables that hold the ids of jobs to wait for.</param>
    public string AsShell(string variable, IReadOnlyList<string> after)
    {
        var end = Enumerable
            .Range(0, 1000)
            .Select(count => "SCRIPT" + new string('_', count))
            .First(word => !Script.Contains(word, StringComparison.Ordinal));
        var dependency =
            after.Count == 0 ? "" : $" \"{SlurmPlan.Dependency(after.Select(name => $"${{{name}%%;*}}"))}\"";
        return $"{variable}=$(sbatch {string.Join(' ', Options.Select(Quote))}"
            + $"{dependency} <<'{end}'\n{Script}{end}\n)\n";
    }
}

/// <summary>The jobs that run some shards of a study and then merge it.</summary>
/// <param name="name">For the jobs' names.</param>
/// <param name="gumbel">The words that start this program.</param>
/// <param name="study">The file and flags that both run and merge take, with absolute paths.</param>
/// <param name="logs">The folder for the jobs' output.</param>
/// <param name="resources">The user's own sbatch options.</param>
internal sealed class SlurmPlan(string name, string[] gumbel, string[] study, string logs, string[] resources)
{
    // slurmctld refuses an array expression of more than 4,096 characters.
    private const int LongestExpression = 4000;

    // Slurm sets the first only if --cpus-per-task was given.
    private const string Threads = "--threads \"${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}\"";

    /// <summary>The merge starts however the shards ended, so that its log can name those that are missing.</summary>
    public static string Dependency(IEnumerable<string> jobs) => $"--dependency=afterany:{string.Join(':', jobs)}";

    /// <param name="shards">Those to run.</param>
    /// <param name="count">How many there are in all.</param>
    /// <param name="highestIndex">
    /// The largest task index that the cluster allows. Further shards go in further arrays, with an offset.
    /// </param>
    /// <param name="throttle">How many tasks may run at once, which is divided among the arrays; null for any.</param>
    public IEnumerable<SlurmJob> Arrays(IEnumerable<int> shards, int count, int highestIndex, int? throttle)
    {
        var arrays = shards
            .GroupBy(shard => (shard - 1) / highestIndex * highestIndex)
            .SelectMany(
                array => Expressions([.. array.Select(shard => shard - array.Key)]),
                (array, tasks) => (Offset: array.Key, Tasks: tasks)
            )
            .ToList();
        var limit = throttle is { } most && arrays.Count > 0 ? Invariant($"%{Math.Max(most / arrays.Count, 1)}") : "";
        foreach (var (offset, tasks) in arrays)
        {
            var command = Invariant(
                $"{Words("run")} --shard \"$((SLURM_ARRAY_TASK_ID + {offset}))/{count}\" {Threads}"
            );
            yield return Job(name, "shard-%A_%a.log", [$"--array={tasks}{limit}"], command) with
            {
                Offset = offset,
            };
        }
    }

    public SlurmJob Merge(string outFolder) =>
        Job($"{name}-merge", "merge-%j.log", [], $"{Words("merge")} --out {SlurmJob.Quote(outFolder)} {Threads}");

    private static string[] Expressions(int[] tasks) =>
        Coverage.Ranges(tasks) is { Length: <= LongestExpression } whole
            ? [whole]
            : [.. Expressions(tasks[..(tasks.Length / 2)]), .. Expressions(tasks[(tasks.Length / 2)..])];

    // Under --export=NONE nothing else would lead to a runtime that was loaded as a module.
    private static string RuntimeLine()
    {
        var framework = Directory.GetParent(
            Path.TrimEndingDirectorySeparator(RuntimeEnvironment.GetRuntimeDirectory())
        );
        return framework is { Name: "Microsoft.NETCore.App", Parent.Parent: { } root }
            ? $"export DOTNET_ROOT={SlurmJob.Quote(root.FullName)}\n"
            : "";
    }

    private string Words(string command) =>
        string.Join(' ', ((string[])[.. gumbel, command, .. study]).Select(SlurmJob.Quote));

    // With exec, Slurm's SIGTERM reaches gumbel and not a shell. A backslash anywhere in a log's path turns off
    // Slurm's own patterns, so then the script opens the log itself.
    private SlurmJob Job(string jobName, string log, string[] options, string command)
    {
        var byPattern = !logs.Contains('\\', StringComparison.Ordinal);
        var output = byPattern ? Path.Combine(logs.Replace("%", "%%", StringComparison.Ordinal), log) : "/dev/null";
        return new(
            [
                "--parsable",
                $"--job-name={jobName}",
                "--ntasks=1",
                "--requeue",
                "--open-mode=append",
                $"--output={output}",
                .. options,
                .. resources,
            ],
            $"#!/bin/sh\n{RuntimeLine()}exec "
                + $"{command}{(byPattern ? "" : $" >>{SlurmJob.Quote(logs)}/\"job-$SLURM_JOB_ID.log\" 2>&1")}\n"
        );
    }
}
