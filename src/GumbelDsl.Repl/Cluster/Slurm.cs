using System.ComponentModel;
using System.Diagnostics;
using System.Text.RegularExpressions;
using GumbelDsl.Parser.Diagnostics;

namespace GumbelDsl.Repl.Cluster;

/// <summary>Calls Slurm's own commands.</summary>
internal static partial class Slurm
{
    /// <summary>What Slurm's default MaxArraySize of 1001 allows.</summary>
    public const int UsualHighestIndex = 1000;

    public static int HighestArrayIndex(CancellationToken cancellation)
    {
        string configuration;
        try
        {
            configuration = Call("scontrol", ["show", "config"], "", cancellation);
        }
        catch (DiagnosticException)
        {
            // If Slurm is really out of reach, sbatch will say so.
            return UsualHighestIndex;
        }

        var highest = ArrayLimit()
            .Matches(configuration)
            .Select(match => int.Parse(match.Groups[2].Value, null) - (match.Groups[1].Value == "MaxArraySize" ? 1 : 0))
            .DefaultIfEmpty(UsualHighestIndex)
            .Min();
        return highest >= 1
            ? highest
            : throw new DiagnosticException(
                Code.Cluster,
                null,
                "this cluster does not allow job arrays",
                "submit each --shard I/N as a job of its own"
            );
    }

    /// <returns>The job's id.</returns>
    public static string Submit(SlurmJob job, IReadOnlyList<string> after, CancellationToken cancellation)
    {
        var reply = Call(
            "sbatch",
            after.Count == 0 ? job.Options : [.. job.Options, SlurmPlan.Dependency(after)],
            job.Script,
            cancellation
        );
        return JobId().Match(reply) is { Success: true } id
            ? id.Groups[1].Value
            : throw new DiagnosticException(Code.Cluster, null, $"sbatch gave no job id, but said: {reply.Trim()}");
    }

    private static string Call(string command, string[] arguments, string input, CancellationToken cancellation)
    {
        try
        {
            using var process = Process.Start(
                new ProcessStartInfo(command, arguments)
                {
                    RedirectStandardInput = true,
                    RedirectStandardOutput = true,
                    RedirectStandardError = true,
                }
            )!;
            var (output, complaint) = (
                process.StandardOutput.ReadToEndAsync(cancellation),
                process.StandardError.ReadToEndAsync(cancellation)
            );
            try
            {
                process.StandardInput.Write(input);
                process.StandardInput.Close();
            }
            catch (IOException)
            {
                // It refused before reading, and its complaint says why.
            }

            process.WaitForExitAsync(cancellation).GetAwaiter().GetResult();
            return process.ExitCode == 0
                ? output.Result
                : throw new DiagnosticException(Code.Cluster, null, $"{command} refused: {complaint.Result.Trim()}");
        }
        catch (Win32Exception)
        {
            throw new DiagnosticException(
                Code.Cluster,
                null,
                $"cannot start {command}",
                "submit from the login node of a Slurm cluster; --dry-run shows the scripts anywhere"
            );
        }
    }

    [GeneratedRegex(@"(MaxArraySize|max_array_tasks)\s*=\s*(\d{1,9})")]
    private static partial Regex ArrayLimit();

    [GeneratedRegex(@"^(?:Submitted batch job )?(\d+)(;.*)?\r?$", RegexOptions.Multiline)]
    private static partial Regex JobId();
}
