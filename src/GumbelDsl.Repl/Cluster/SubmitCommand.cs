using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Repl.Hosting;
using GumbelDsl.Runtime.Checkpoints;
using GumbelDsl.Runtime.Execution;
using GumbelDsl.Runtime.Reports;

namespace GumbelDsl.Repl.Cluster;

/// <summary><c>gumbel submit</c> and <c>gumbel status</c>.</summary>
internal sealed class SubmitCommand(Terminal terminal, RunRequest request)
{
    private string Folder => request.Checkpoint ?? Path.ChangeExtension(request.File, ".checkpoint");

    private string[] Flags =>
        [
            .. request.Only.SelectMany(name => (string[])["--only", name]),
            .. request.Options.Replications is { } replications
                ? (string[])["--replications", Invariant($"{replications}")]
                : [],
            .. request.Options.Seed is { } seed ? (string[])["--seed", Invariant($"{seed}")] : [],
            .. request.Options.AllowsScripts ? [] : (string[])["--no-scripts"],
        ];

    public int Status(CancellationToken cancellation) =>
        Survey(
            null,
            surveys =>
            {
                surveys.ForEach(survey => terminal.Output.WriteLine(survey));
                return ExitStatus.Success;
            },
            cancellation
        );

    public int Submit(int shards, string[] resources, bool dryRun, CancellationToken cancellation) =>
        Survey(
            shards,
            surveys =>
            {
                var (folder, outFolder) = (
                    Path.GetFullPath(Folder),
                    Path.GetFullPath(request.Out ?? Path.ChangeExtension(request.File, ".out"))
                );
                var logs = Path.Combine(folder, "logs");
                var plan = new SlurmPlan(
                    Path.GetFileNameWithoutExtension(request.File),
                    Launcher(),
                    [Path.GetFullPath(request.File), "--checkpoint", folder, .. Flags],
                    logs,
                    resources
                );
                var missing = surveys.SelectMany(survey => survey.Coverage.Unfinished).Distinct().Order().ToList();
                surveys.ForEach(survey => terminal.Error.WriteLine(survey));
                if (dryRun)
                {
                    var arrays = plan.Arrays(missing, shards, Slurm.UsualHighestIndex)
                        .Select((job, i) => (Job: job, Name: Invariant($"array{i + 1}")))
                        .ToList();
                    terminal.Output.Write(
                        $"mkdir -p {SlurmJob.Quote(logs)}\n"
                            + $"{string.Concat(arrays.Select(array => array.Job.AsShell(array.Name, [])))}"
                            + $"{plan.Merge(outFolder).AsShell("merge", arrays.ConvertAll(array => array.Name))}"
                    );
                    return ExitStatus.Success;
                }

                OutputFolder.Prepare(logs);
                var jobs = new List<string>();
                foreach (var array in plan.Arrays(missing, shards, Slurm.HighestArrayIndex(cancellation)))
                {
                    jobs.Add(Slurm.Submit(array, [], cancellation));
                    terminal.Output.WriteLine($"Submitted array job {jobs[^1]}.");
                }

                terminal.Output.WriteLine(
                    $"Submitted merge job {Slurm.Submit(plan.Merge(outFolder), jobs, cancellation)}, "
                        + $"which will write {Path.Combine(outFolder, "report.html")}."
                );
                terminal.Output.WriteLine(
                    Invariant($"{missing.Count} of {shards} shards have work to do. Their logs go to {logs}.")
                );
                terminal.Output.WriteLine(
                    "For progress: "
                        + "gumbel status "
                        + string.Join(
                            ' ',
                            ((string[])[request.File, "--checkpoint", Folder, .. Flags]).Select(SlurmJob.Quote)
                        )
                );
                return ExitStatus.Success;
            },
            cancellation
        );

    private static string[] Launcher() =>
        Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet"
            ? [Environment.ProcessPath!, typeof(SubmitCommand).Assembly.Location]
            : [Environment.ProcessPath!];

    private int Survey(int? shards, Func<List<Progress>, int> use, CancellationToken cancellation)
    {
        // Posing as a shard keeps a statement that needs a simulation's result from starting that simulation here.
        var context = terminal.Context(null, cancellation) with { Checkpoint = new(Folder, new(1, 1)) };
        return request.WithSteps(terminal, context, (_, _, steps) =>
            steps
                .OfType<SimulationWork>()
                .Select(work => new Progress(work.Name, work.Survey(Folder, shards, terminal.Report)))
                .ToList()
                is { Count: > 0 } surveys
                ? use(surveys)
                : throw new DiagnosticException(
                    Code.Cluster,
                    null,
                    $"{request.File} has no simulation to save or to share out",
                    "use gumbel run"
                )
        );
    }

    private sealed record Progress(string Name, Coverage Coverage)
    {
        public override string ToString() =>
            Invariant($"{Name}: {Coverage.Saved:N0} of {Coverage.Planned:N0} replications saved ")
            + Invariant($"({Math.Floor(100.0 * Coverage.Saved / Coverage.Planned)}%){Coverage.Missing}");
    }
}
