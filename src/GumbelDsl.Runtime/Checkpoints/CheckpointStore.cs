using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Simulation;

namespace GumbelDsl.Runtime.Checkpoints;

/// <summary>Shard <paramref name="Index"/> of <paramref name="Count"/>, from 1.</summary>
internal sealed record Shard(int Index, int Count)
{
    public const int Most = 100_000;
}

/// <param name="Folder">Where blocks are saved.</param>
/// <param name="Shard">The share to compute, if not all.</param>
/// <param name="ComputesNothing">For a merge, which may only read.</param>
internal sealed record CheckpointOptions(string Folder, Shard? Shard = null, bool ComputesNothing = false);

/// <summary>How much of a simulation is saved.</summary>
/// <param name="Saved">Replications.</param>
/// <param name="Planned">Replications.</param>
/// <param name="Shards">The division to which <paramref name="Unfinished"/> refers; 0 if none is known.</param>
/// <param name="Unfinished">The shards that have blocks to do.</param>
internal sealed record Coverage(long Saved, long Planned, int Shards, SortedSet<int> Unfinished)
{
    /// <summary>Runs of consecutive numbers, as in 1-3,7, which is also how Slurm takes them.</summary>
    public static string Ranges(IEnumerable<int> ascending) =>
        string.Join(
            ',',
            ascending
                .Index()
                .GroupBy(entry => entry.Item - entry.Index, entry => entry.Item)
                .Select(run =>
                    run.Count() == 1 ? Invariant($"{run.First()}") : Invariant($"{run.First()}-{run.Last()}")
                )
        );

    public string Missing =>
        Shards == 0 || Unfinished.Count == 0
            ? ""
            : Invariant($"; missing: shard{(Unfinished.Count > 1 ? "s" : "")} {Ranges(Unfinished)} of {Shards}");

    public Diagnostic AsError(string name, TextSpan place) =>
        new(
            Code.Incomplete,
            place,
            Invariant($"only {Saved:N0} of the {Planned:N0} replications of {name} are saved{Missing}"),
            Shards > 0
                ? Invariant(
                    $"run each with --shard I/{Shards}, or submit again; gumbel run with this --checkpoint computes the rest here"
                )
                : "were they saved with this study, --seed and --replications? gumbel run with this --checkpoint computes the rest here"
        );
}

/// <summary>One simulation's view of a checkpoint folder.</summary>
internal sealed class CheckpointStore : IBlockStore, IDisposable
{
    private const int MostOpenCells = 32;

    private readonly CheckpointOptions options;
    private readonly Design[] designs;
    private readonly Action<Diagnostic> report;
    private readonly Dictionary<Design, long> firstTurns = new(ReferenceEqualityComparer.Instance);
    private readonly Dictionary<Design, CellFolder> folders = new(ReferenceEqualityComparer.Instance);
    private readonly Queue<CellFolder> opened = new();
    private readonly Lock gate = new();

    public CheckpointStore(CheckpointOptions options, string name, Design[] designs, Action<Diagnostic> report)
    {
        (this.options, this.designs, this.report) = (options, designs, report);

        // Blocks are dealt to the shards in turn, across the cells. Each simulation starts the deal somewhere else.
        var turn = (long)(StreamKey.Purpose(name).Bits >> 24);
        foreach (var design in designs)
        {
            (firstTurns[design], turn) = (turn, turn + design.Blocks);
        }
    }

    public bool IsAssigned(Design design, long block) =>
        !options.ComputesNothing
        && (options.Shard is not { } shard || ShardOf(design, block, shard.Count) == shard.Index);

    public long AssignedReplications() =>
        designs.Sum(design =>
            options.Shard is null
                ? design.Replications
                : Blocks(design).Where(block => IsAssigned(design, block)).Sum(block => (long)design.SizeOfBlock(block))
        );

    public bool TryLoad(Design design, long block, Tally tally) =>
        (options.Shard is null || IsAssigned(design, block))
        && Use(design, folder => folder.TryLoad(block, design.SizeOfBlock(block), tally));

    public void Save(Design design, long block, Tally tally) => Use(design, folder =>
        {
            folder.Append(block, options.Shard?.Count ?? 1, tally);
            return true;
        });

    public void Flush()
    {
        foreach (var design in folders.Keys)
        {
            Use(design, folder =>
            {
                folder.Flush();
                return true;
            });
        }
    }

    /// <param name="shards">The division to report on; null takes that of the latest saved work.</param>
    public Coverage Survey(int? shards)
    {
        var count = shards
            ?? designs
                .Select(design => Use(design, folder => folder.LatestDivision))
                .MaxBy(division => division.When)
                .Shards;
        var (saved, unfinished) = (0L, new SortedSet<int>());
        foreach (var design in designs)
        {
            foreach (var block in Blocks(design))
            {
                if (Use(design, folder => folder.Has(block, design.SizeOfBlock(block))))
                {
                    saved += design.SizeOfBlock(block);
                }
                else if (count > 0)
                {
                    unfinished.Add(ShardOf(design, block, count));
                }
            }
        }

        return new(saved, designs.Sum(design => design.Replications), count, unfinished);
    }

    public void Dispose() => folders.Values.ToList().ForEach(folder => folder.Dispose());

    private static IEnumerable<long> Blocks(Design design) =>
        Enumerable.Range(0, (int)design.Blocks).Select(block => (long)block);

    private int ShardOf(Design design, long block, int count) => (int)((firstTurns[design] + block) % count) + 1;

    private T Use<T>(Design design, Func<CellFolder, T> action)
    {
        lock (gate)
        {
            try
            {
                if (!folders.TryGetValue(design, out var folder))
                {
                    opened.Enqueue(folders[design] = folder = new(options.Folder, design, report));
                    if (opened.Count > MostOpenCells)
                    {
                        opened.Peek().Flush();
                        opened.Dequeue().Dispose();
                    }
                }

                return action(folder);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
            {
                var cause =
                    error is ArgumentOutOfRangeException ? "a file is larger than the system allows" : error.Message;
                throw new DiagnosticException(
                    Code.CannotWrite,
                    null,
                    $"cannot use the checkpoint folder {options.Folder}: {cause}",
                    "what is saved there is unharmed; mend this, and the same command goes on from it"
                );
            }
        }
    }
}
