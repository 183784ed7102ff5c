using System.Diagnostics;
using System.Runtime.ExceptionServices;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Simulation;

/// <summary>Where finished blocks are kept. Called from several threads at once.</summary>
internal interface IBlockStore
{
    /// <summary>Whether this run is to compute the block if it is not stored.</summary>
    bool IsAssigned(Design design, long block);

    bool TryLoad(Design design, long block, Tally tally);

    void Save(Design design, long block, Tally tally);

    /// <summary>
    /// The <see cref="MethodLog"/> of each method and of the test, with null for any that is not stored; or none.
    /// </summary>
    MethodLog?[] LoadLogs(Design design, long block) => [];

    /// <param name="log">Makes the log, if it is wanted.</param>
    void SaveLog(Design design, long block, int part, Func<MethodLog> log) { }
}

/// <summary>
/// Hands blocks to threads and merges them in order, so that the totals do not depend on who computed what.
/// </summary>
/// <param name="progress">Told of finished replications, and whether they were computed now.</param>
internal sealed class Simulator(Design[] designs, IBlockStore? store = null, Action<int, bool>? progress = null)
{
    public const int ThreadStackBytes = 32 << 20;

    // A thread waits rather than run this far ahead of the merge, which bounds the memory.
    private const int LongestLeadPerThread = 64;

    // A design's first worker makes the shared plans among its own scratch, whose writes then evict them from the other
    // threads' caches. Its successor's scratch lies apart.
    private const int BlocksOfFirstWorker = 12;
    private const int MostKindsCompared = 64;
    private const int CellsPerCollection = 500;

    private readonly object gate = new();
    private readonly Tally[] totals = Array.ConvertAll(designs, Tally.For);
    private readonly Dictionary<long, (int Cell, Tally? Tally)> finished = [];
    private readonly Stack<Tally> spare = new();
    private (long Position, int Cell, long Block) next;
    private long merged;
    private int released;
    private (long Position, ExceptionDispatchInfo Error)? failure;

    public Action<UserCodeException>? OnUserError { get; init; }
    public Action<Reason>? OnFailedLine { get; init; }

    /// <summary>If given, gains the clock's ticks of each method, and last those of the whole blocks.</summary>
    public long[]? Ticks { get; init; }

    /// <returns>
    /// A tally for each design. One has fewer replications than planned if blocks were neither stored nor assigned.
    /// </returns>
    public Tally[] Run(int threads, CancellationToken cancellation)
    {
        SharePlans();
        threads = (int)Math.Clamp(designs.Sum(design => design.Blocks), 1, threads);
        void Run() => Work(threads * LongestLeadPerThread, cancellation);
        var workers = Enumerable
            .Range(0, threads)
            .Select(_ => new Thread(Run, ThreadStackBytes) { IsBackground = true })
            .ToList();
        workers.ForEach(worker => worker.Start());
        workers.ForEach(worker => worker.Join());
        failure?.Error.Throw();
        return totals;
    }

    private void SharePlans()
    {
        var distinct = new List<Analysis>();
        foreach (var analysis in designs.Select(design => design.Analysis))
        {
            if (!distinct.TakeLast(MostKindsCompared).Any(analysis.TryShareWith))
            {
                distinct.Add(analysis);
            }
        }
    }

    private void Work(int longestLead, CancellationToken cancellation)
    {
        BlockWorker? worker = null;
        var blocksRun = 0L;
        while (Take(longestLead) is var (position, cell, block, tally))
        {
            try
            {
                cancellation.ThrowIfCancellationRequested();
                var design = designs[cell];
                var assigned = store?.IsAssigned(design, block) ?? true;
                var loaded = !design.Keeps && store?.TryLoad(design, block, tally) == true;
                var saved = loaded ? [] : store?.LoadLogs(design, block) ?? [];
                var isWhole = saved.Length > 0 && !saved.Contains(null);
                if (!loaded && (assigned || isWhole))
                {
                    var start = Stopwatch.GetTimestamp();
                    blocksRun = ReferenceEquals(worker?.Design, design) ? blocksRun + 1 : 0;
                    worker = blocksRun is not (0 or BlocksOfFirstWorker)
                        ? worker!
                        : new(design, cancellation, Ticks)
                        {
                            OnUserError = OnUserError,
                            OnFailedLine = OnFailedLine,
                            OnProgress = Computed,
                        };
                    worker.Run(block, tally, saved);
                    if (Ticks is not null)
                    {
                        Interlocked.Add(ref Ticks[^1], Stopwatch.GetTimestamp() - start);
                    }
                    Save(worker, block, tally, saved);
                }
                loaded |= isWhole;
                Finish(
                    position,
                    cell,
                    assigned || loaded ? tally : null,
                    assigned && loaded ? design.SizeOfBlock(block) : 0
                );
            }
            catch (Exception error)
            {
                lock (gate)
                {
                    // The earliest block's error is the one that a single thread would have met.
                    if (!(failure?.Position < position))
                    {
                        failure = (position, ExceptionDispatchInfo.Capture(error));
                    }
                    Monitor.PulseAll(gate);
                }
            }
        }
    }

    // The logs go first, so that a block whose sums are saved has them too.
    private void Save(BlockWorker worker, long block, Tally tally, MethodLog?[] saved)
    {
        if (store is null)
        {
            return;
        }
        foreach (var part in Enumerable.Range(0, saved.Length).Where(part => saved[part] is null))
        {
            store.SaveLog(worker.Design, block, part, () => worker.Log(part, tally));
        }
        store.Save(worker.Design, block, tally);
    }

    private (long Position, int Cell, long Block, Tally Tally)? Take(int longestLead)
    {
        lock (gate)
        {
            while (failure is null && next.Position - merged >= longestLead)
            {
                Monitor.Wait(gate);
            }

            if (failure is not null || next.Cell == designs.Length)
            {
                return null;
            }

            var (position, cell, block) = next;
            next = block + 1 < designs[cell].Blocks ? (position + 1, cell, block + 1) : (position + 1, cell + 1, 0);
            var fits =
                spare.TryPop(out var tally)
                && (tally.Slots, tally.Paired.Length) == (totals[cell].Slots, totals[cell].Paired.Length);
            return (position, cell, block, fits ? tally! : Tally.For(designs[cell]));
        }
    }

    // A cell's scratch is pinned, and so only a full collection frees it.
    private void Release(int cell)
    {
        designs[cell].Analysis.Release();
        if ((cell + 1) % CellsPerCollection == 0)
        {
            GC.Collect();
        }
    }

    private void Computed(int replications)
    {
        lock (gate)
        {
            progress?.Invoke(replications, true);
        }
    }

    private void Finish(long position, int cell, Tally? tally, int loaded)
    {
        lock (gate)
        {
            finished[position] = (cell, tally);
            for (; finished.Remove(merged, out var ready); merged++)
            {
                if (ready.Cell > released)
                {
                    Release(released++);
                }

                if (ready.Tally is not null)
                {
                    totals[ready.Cell].Merge(ready.Tally);
                    spare.Push(ready.Tally);
                }
            }

            progress?.Invoke(loaded, false);
            Monitor.PulseAll(gate);
        }
    }
}
