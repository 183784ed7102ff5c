using GumbelDsl.Estimators.Simulation;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Runtime.Checkpoints;
using GumbelDsl.Runtime.Evaluation;

namespace GumbelDsl.Runtime.Migration;

/// <summary>A cell of today's study, as the search for its earlier work needs it.</summary>
/// <param name="Design">The cell.</param>
/// <param name="State">Its block.</param>
/// <param name="Address">Where its key puts it.</param>
/// <param name="ReadsText">Whether that key rests on the text of a data file.</param>
/// <param name="Labels">Of its methods.</param>
internal sealed record KeyedCell(Design Design, BlockState State, CellAddress Address, bool ReadsText, string[] Labels)
{
    public override string ToString() => State.Block.Name.Name + (State.Cell.Entries.IsEmpty ? "" : $" ({State.Cell})");
}

/// <summary>
/// Finds the work that an earlier release saved under another key, by what it holds: a cell's samples never change, so
/// one block computed afresh must give the saved sums. This is all that knows how the releases differ.
/// </summary>
/// <param name="root">The checkpoint folder.</param>
/// <param name="stored">The cells' folders in it.</param>
/// <param name="compute">Runs the last block of each design, and gives their tallies.</param>
internal sealed class EarlierWork(string root, List<CellAddress> stored, Func<Design[], Tally[]> compute)
{
    // Up to these numerics, a key left out how a file's text was read: its missing codes, decimal mark and dates.
    private const int LastNumericsWithoutReadings = 5;
    private const int MostListed = 5;

    private readonly MatchList matches = new(root);
    private readonly Dictionary<string, SavedBlock?> firstBlocks = [];

    /// <summary>The cells of one simulation, with any folders of earlier releases that hold their work.</summary>
    public SavedCell[] Find(KeyedCell[] cells, List<Diagnostic> remarks)
    {
        var saved = matches.Saved.ToLookup(match => match.Cell);
        var found = MatchByContents([.. cells.Where(cell => !saved.Contains(cell.Address.Folder))], cells, remarks);
        found.ForEach(matches.Add);
        var all = matches
            .Saved.Concat(found)
            .DistinctBy(match => (match.Earlier, match.Cell))
            .ToLookup(match => match.Cell);
        remarks.AddRange(Faults(cells, all));
        return Array.ConvertAll(cells, cell => new SavedCell(
            cell.Design,
            [cell.Address, .. all[cell.Address.Folder].Select(match => CellAddress.Named(match.Earlier)!)]
        ));
    }

    private static string SlotNames(KeyedCell cell, IEnumerable<int> slots)
    {
        var targets = cell.Design.Analysis.Targets;
        return string.Join(
            ", ",
            slots
                .Take(MostListed)
                .Select(slot => $"{targets[slot % targets.Length].Name} by {cell.Labels[slot / targets.Length]}")
        );
    }

    private static string Evidence(Comparison comparison)
    {
        var (cell, _, saved) = comparison.Candidate;
        var differing = SlotNames(cell, comparison.Differing);
        var untrue = SlotNames(cell, TrueValues.Mismatches(cell.Design, saved.Tally));
        return (
                comparison.Likeness == Likeness.SameSamples
                    ? "a recomputed block gives its sums"
                    : "a recomputed block comes near its sums"
            )
            + (differing == "" ? "" : $", but for {differing}")
            + (untrue == "" ? "" : $"; its true value is not today's for {untrue}");
    }

    private List<FolderMatch> MatchByContents(KeyedCell[] unmatched, KeyedCell[] all, List<Diagnostic> remarks)
    {
        var taken = matches
            .Saved.Select(match => match.Earlier)
            .Concat(all.Select(cell => cell.Address.Folder))
            .ToHashSet();
        var free = stored.FindAll(address => !taken.Contains(address.Folder));
        var names = stored.Select(address => address.Folder).ToHashSet();

        // A key that reads text is new. Any other is found as it is, or was never saved, unless by the first release.
        var hasFirstRelease = free.Exists(address => address.Folder.Length == 2 * address.Key.Length);
        var sought = unmatched.Where(cell =>
            hasFirstRelease || (cell.ReadsText && !names.Contains(cell.Address.Folder))
        );
        var comparisons = Compare([
            .. sought.SelectMany(cell => free.Select(address => CandidateFor(cell, address))).OfType<Candidate>(),
        ]);
        var certain = comparisons.FindAll(own => IsCertain(own, comparisons));
        foreach (var comparison in certain)
        {
            var (cell, address, _) = comparison.Candidate;
            var unseen = comparison.Likeness == Likeness.SameSamples ? "a method's options" : "the seed or the design";
            var hint = $"a small change in {unseen} would not show; if there was one, use a new checkpoint folder";
            var message = $"{address.Folder} is taken as the work of {cell}: {Evidence(comparison)}";
            remarks.Add(new(Code.MatchedByContents, null, message, hint));
        }

        var open = comparisons.Where(own => !certain.Exists(match => match.Shares(own)));
        remarks.AddRange(open.GroupBy(own => own.Candidate.Cell).Take(MostListed).Select(Undecided));
        return certain.ConvertAll(own => new FolderMatch(
            own.Candidate.Address.Folder,
            own.Candidate.Cell.Address.Folder,
            Evidence(own)
        ));
    }

    // Two cells may be the same, and a cell may have been saved under two keys, so only a weaker match must be alone.
    private static bool IsCertain(Comparison own, List<Comparison> all) =>
        own.Likeness == Likeness.SameSamples
            ? own.Differing.Count == 0
                || !all.Exists(other =>
                    other.Shares(own) && other.Likeness == own.Likeness && other.Differing.Count < own.Differing.Count
                )
            : own.Likeness == Likeness.Likely
                && all.Count(other => other.Shares(own) && other.Likeness >= Likeness.Likely) == 1;

    private Diagnostic Undecided(IGrouping<KeyedCell, Comparison> candidates)
    {
        var folders = candidates
            .OrderBy(own => own.Remoteness)
            .Select(own => own.Candidate.Address.Folder)
            .Take(MostListed)
            .ToList();
        var message = $"no saved work of an earlier release is shown to be that of {candidates.Key}";
        var line = $"{folders[0]} {candidates.Key.Address.Folder}";
        var hint = $"if the study and its seed are unchanged, add a line such as '{line}' to {matches.Path}";
        return new(Code.UnclaimedWork, null, $"{message}; it may be {string.Join(" or ", folders)}", hint);
    }

    private Candidate? CandidateFor(KeyedCell cell, CellAddress address)
    {
        if (FirstBlock(address) is not var (head, saved) || head.Slots != cell.Design.Slots)
        {
            return null;
        }

        var hadAnotherKey =
            head.Release == Release.First || (cell.ReadsText && head.Release.Numerics <= LastNumericsWithoutReadings);
        return hadAnotherKey && !Resemblance.HasOtherParameters(cell.Design, saved)
            ? new(cell, address, new(head, saved))
            : null;
    }

    private SavedBlock? FirstBlock(CellAddress address)
    {
        if (!firstBlocks.TryGetValue(address.Folder, out var block))
        {
            using var folder = new CellFolder(root, address, null, _ => { });
            firstBlocks[address.Folder] = block = folder.LoadFirst();
        }

        return block;
    }

    private List<Comparison> Compare(List<Candidate> candidates)
    {
        static long EndOf(BlockRecord head) => (head.Block * Design.BlockSize) + head.Replications;
        var blocks = candidates.GroupBy(own => own.Cell.Design with { Replications = EndOf(own.Saved.Head) }).ToList();
        var fresh = blocks.Count == 0 ? [] : compute([.. blocks.Select(block => block.Key)]);
        return
        [
            .. blocks.Zip(fresh).SelectMany(pair => pair.First.Select(candidate => Compare(candidate, pair.Second))),
        ];
    }

    private static Comparison Compare(Candidate candidate, Tally fresh)
    {
        var (cell, _, saved) = candidate;
        var faults = CorrectedFaults.Of(saved.Head.Release, cell.Design, cell.State);
        var resemblance = new Resemblance(cell.Design, faults, saved.Tally, fresh);
        return new(candidate, resemblance.Judge(), [.. resemblance.Differing], resemblance.Remoteness);
    }

    private IEnumerable<Diagnostic> Faults(KeyedCell[] cells, ILookup<string, FolderMatch> found)
    {
        var faults = cells.SelectMany(cell =>
            found[cell.Address.Folder]
                .Select(match => CellAddress.Named(match.Earlier)!)
                .Concat(stored.Where(address => address.Folder == cell.Address.Folder))
                .Select(FirstBlock)
                .OfType<SavedBlock>()
                .SelectMany(block => CorrectedFaults.Of(block.Head.Release, cell.Design, cell.State))
        );
        var listed = string.Join("; ", faults.Select(fault => fault.Text).Distinct());
        var name = cells[0].State.Block.Name;
        return listed == ""
            ? []
            :
            [
                new(
                    Code.CorrectedSinceSaved,
                    name.Span,
                    $"faults of an earlier release, since corrected, may touch the saved work of {name.Name}: {listed}",
                    "to compute it all afresh, give a new checkpoint folder"
                ),
            ];
    }

    /// <summary>A folder with a cell's shape and true values, and its earliest block.</summary>
    private sealed record Candidate(KeyedCell Cell, CellAddress Address, SavedBlock Saved);

    private sealed record Comparison(Candidate Candidate, Likeness Likeness, List<int> Differing, double Remoteness)
    {
        public bool Shares(Comparison other) =>
            ReferenceEquals(Candidate.Cell, other.Candidate.Cell) || Candidate.Address == other.Candidate.Address;
    }
}
