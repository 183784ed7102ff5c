using System.Globalization;

namespace GumbelDsl.Repl.Cluster;

/// <summary>A job that Slurm has accepted. Its cluster is named only where there are several.</summary>
internal sealed record QueuedJob(string Id, string? Cluster);

/// <summary>
/// The arrays submitted for a checkpoint folder, so that a shard that is waiting is not queued again.
/// </summary>
/// <param name="logs">The folder that holds the record.</param>
/// <param name="run">What the shards belong to: the study's flags, and how many shards there are.</param>
internal sealed class Submissions(string logs, string run)
{
    private string Record => Path.Combine(logs, "submitted.tsv");

    private string Run => Uri.EscapeDataString(run);

    public void Add(QueuedJob job, int offset) =>
        File.AppendAllText(Record, Invariant($"{Run}\t{job.Id}\t{job.Cluster}\t{offset}\n"));

    /// <summary>Each shard that is pending or running, with its array.</summary>
    public List<(int Shard, QueuedJob Array)> Live(CancellationToken cancellation)
    {
        var offsets = new Dictionary<QueuedJob, int>();
        foreach (var line in File.Exists(Record) ? File.ReadAllLines(Record) : [])
        {
            if (
                line.Split('\t') is [var owner, var id, var cluster, var text]
                && owner == Run
                && int.TryParse(text, CultureInfo.InvariantCulture, out var offset)
            )
            {
                offsets[new(id, cluster == "" ? null : cluster)] = offset;
            }
        }

        var tasks = offsets
            .Keys.Select(job => job.Cluster)
            .Distinct()
            .SelectMany(cluster => Slurm.Tasks(cluster, cancellation));
        return
        [
            .. tasks
                .Where(task => offsets.ContainsKey(task.Array))
                .Select(task => (offsets[task.Array] + task.Index, task.Array)),
        ];
    }
}
