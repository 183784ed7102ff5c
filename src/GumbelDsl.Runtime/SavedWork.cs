using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Simulation;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime.Checkpoints;
using GumbelDsl.Runtime.Execution;
using GumbelDsl.Runtime.Keys;

namespace GumbelDsl.Runtime;

/// <summary>Finds the cells of one study in a checkpoint folder, and what is there that none of them claims.</summary>
internal sealed class SavedWork(Session session, SourceText source, string folder, RunContext context)
{
    private readonly CellKeys keys = new(session);
    private readonly List<string> stored = CellAddress.AllIn(folder);
    private readonly Dictionary<SimulationWork, SavedCell[]> found = [];
    private Dictionary<string, SimulationWork>? earlier;

    public SavedCell[] CellsOf(SimulationWork work)
    {
        if (!found.TryGetValue(work, out var cells))
        {
            var before = AsFirstRelease(work)
                ?.Cells.DistinctBy(cell => cell.Cell.ToString())
                .ToDictionary(cell => cell.Cell.ToString(), cell => cell.Design);
            found[work] = cells = [
                .. work.Cells.Select(cell => Locate(cell, before?.GetValueOrDefault(cell.Cell.ToString()))),
            ];
        }

        return cells;
    }

    /// <summary>A warning, if the folder holds cells that are none of these simulations'.</summary>
    public Diagnostic? Unclaimed(IEnumerable<SimulationWork> simulations)
    {
        var claimed = simulations
            .SelectMany(CellsOf)
            .SelectMany(cell => cell.Addresses)
            .Select(address => address.Folder);
        var others = stored.Except(claimed).Order(StringComparer.Ordinal).ToList();
        if (others.Count == 0)
        {
            return null;
        }

        var listed = string.Join(", ", others.Take(3)) + (others.Count > 3 ? ", ..." : "");
        var origin = others.Exists(CellAddress.IsOfFirstRelease) ? " or, by 0.1.0, with another maths library" : "";
        return new(
            Code.UnclaimedWork,
            null,
            $"{folder} holds saved work of {Spelling.Count(others.Count, "cell")} "
                + $"that this study does not use: {listed}",
            $"it was saved for another study, design or seed{origin}; it is left as it is"
        );
    }

    private SavedCell Locate(SimulationCell cell, Design? before) =>
        new(cell.Design, CellAddress.Of(keys.Of(cell.State, cell.Design, cell.Seed)), before);

    private SimulationWork? AsFirstRelease(SimulationWork work)
    {
        if (session.Options.ReadsAsFirstRelease)
        {
            return work;
        }

        return stored.Exists(CellAddress.IsOfFirstRelease)
            ? (earlier ??= FirstReleaseArithmetic.During(ReadAgain)).GetValueOrDefault(work.Name)
            : null;
    }

    private Dictionary<string, SimulationWork> ReadAgain()
    {
        var simulations = new Dictionary<string, SimulationWork>();
        var again = new Session(session.Options with { ReadsAsFirstRelease = true });
        var quiet = new RunContext(context.Threads, _ => { }, context.Cancellation)
        {
            Checkpoint = new(folder, ComputesNothing: true),
        };
        try
        {
            var study = again.Check(source, context.Cancellation);
            foreach (var work in again.Start(study, quiet).OfType<SimulationWork>())
            {
                simulations[work.Name] = work;
            }
        }
        catch (DiagnosticException)
        {
            // That release stopped at the same place, and so saved nothing of what follows.
        }

        return simulations;
    }
}
