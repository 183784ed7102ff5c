using GumbelDsl.Estimators.Simulation;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Runtime.Checkpoints;
using GumbelDsl.Runtime.Execution;
using GumbelDsl.Runtime.Keys;
using GumbelDsl.Runtime.Migration;

namespace GumbelDsl.Runtime;

/// <summary>Finds the cells of one study in a checkpoint folder, and what is there that none of them claims.</summary>
internal sealed class SavedWork(Session session, string folder, RunContext context)
{
    private readonly CellKeys keys = new(session);
    private readonly List<CellAddress> stored = CellAddress.AllIn(folder);
    private readonly Dictionary<SimulationWork, SavedCell[]> found = [];

    private EarlierWork Earlier => field ??= new(folder, stored, LastBlocks);

    /// <summary>The first time, it reports how any work of an earlier release was recognised.</summary>
    public SavedCell[] Open(SimulationWork work, Action<Diagnostic> report)
    {
        if (!found.TryGetValue(work, out var cells))
        {
            List<Diagnostic> remarks = [];
            var keyed = work.Cells.Select(Keyed).ToList();
            var located = Earlier.Find([.. keyed.Select(own => own.Cell)], remarks);
            found[work] = cells = [.. located.Zip(keyed, (cell, own) => cell with { Logs = own.Logs })];
            remarks.ForEach(report);
        }

        return cells;
    }

    /// <summary>A warning, if the folder holds cells that are none of these simulations'.</summary>
    public Diagnostic? Unclaimed(IEnumerable<SimulationWork> simulations)
    {
        var cells = stored.Count == 0 ? [] : simulations.SelectMany(work => Open(work, context.Report));
        var claimed = cells.SelectMany(cell =>
            cell.Addresses.Select(address => address.Folder).Concat(LogFolder.Cells(folder, cell.Logs!))
        );
        var others = stored.Select(address => address.Folder).Except(claimed).ToList();
        if (others.Count == 0)
        {
            return null;
        }

        var listed = string.Join(", ", others.Take(3)) + (others.Count > 3 ? ", ..." : "");
        return new(
            Code.UnclaimedWork,
            null,
            $"{folder} holds saved work of {Spelling.Count(others.Count, "cell")} "
                + $"that this study does not use: {listed}",
            "it was saved for another study, design or seed; it is left as it is"
        );
    }

    private (KeyedCell Cell, LogAddress Logs) Keyed(SimulationCell cell)
    {
        var (key, readsText, logs) = keys.Of(cell.State, cell.Design, cell.Seed, cell.Requests);
        var labels = Array.ConvertAll(cell.Requests, request => request.Label);
        return (new(cell.Design, cell.State, CellAddress.Of(key), readsText, labels), logs);
    }

    private Tally[] LastBlocks(Design[] designs)
    {
        Tally[] tallies = [];
        var replications = designs.Sum(design => design.SizeOfBlock(design.Blocks - 1));
        context.Progress("matching saved work", replications, report =>
            tallies = new Simulator(designs, new LastBlockOnly(), report).Run(context.Threads, context.Cancellation)
        );
        return tallies;
    }

    private sealed class LastBlockOnly : IBlockStore
    {
        public bool IsAssigned(Design design, long block) => block == design.Blocks - 1;

        public bool TryLoad(Design design, long block, Tally tally) => false;

        public void Save(Design design, long block, Tally tally) { }
    }
}
