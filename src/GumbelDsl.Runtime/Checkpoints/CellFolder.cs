using GumbelDsl.Estimators.Simulation;
using GumbelDsl.Parser.Diagnostics;

namespace GumbelDsl.Runtime.Checkpoints;

internal sealed record SavedBlock(BlockRecord Head, Tally Tally);

/// <summary>The saved sums of one cell's blocks.</summary>
internal sealed class CellFolder : IDisposable
{
    private const string Extension = ".blocks";
    private readonly byte[] key;
    private readonly Design? design;
    private readonly HashSet<(long Block, int Replications)> wrong = [];
    private readonly Dictionary<(long Block, int Replications), Place> index = [];

    private readonly RecordFiles files;

    private int unreadable;

    /// <param name="root">The checkpoint folder.</param>
    /// <param name="address">The cell's folder within it.</param>
    /// <param name="design">Whose blocks they must be; null takes any.</param>
    /// <param name="report">Told of blocks that cannot be used.</param>
    public CellFolder(string root, CellAddress address, Design? design, Action<Diagnostic> report)
    {
        key = address.Key;
        this.design = design;
        Path = System.IO.Path.Combine(root, address.Folder);
        files = new(Path, Extension);
        RecordFiles.Scan(RecordFiles.In(Path, Extension), Index, report);

        if (unreadable > 0)
        {
            var blocks = Spelling.Count(unreadable, "block");
            report(
                new(
                    Code.UnclaimedWork,
                    null,
                    $"{Path} holds {blocks} of a later release or another study, which cannot be used"
                )
            );
        }

        wrong.ExceptWith(index.Keys);
        if (wrong.Count > 0)
        {
            var message = $"{Path} holds {Spelling.Count(wrong.Count, "block")} saved under other true values";
            report(
                new(Code.WronglySaved, null, message, "they do not count as saved; gumbel run computes them afresh")
            );
        }
    }

    public string Path { get; }

    /// <summary>The earliest block that is saved, without its pairs; null if there is none.</summary>
    public SavedBlock? LoadFirst()
    {
        if (index.Values.MinBy(place => (place.Head.Block, -place.Head.Replications)) is not { Head: var head })
        {
            return null;
        }

        var tally = new Tally(head.Slots, pairs: 0);
        return TryLoad(head.Block, head.Replications, tally) ? new(head, tally) : null;
    }

    /// <summary>Into how many shards the latest run here was divided, and when that was.</summary>
    public (int Shards, DateTime When) LatestDivision { get; private set; }

    /// <summary>Who computed a block; null if it is not saved.</summary>
    public Release? ReleaseOf(long block, int replications) =>
        index.GetValueOrDefault((block, replications))?.Head.Release;

    public bool TryLoad(long block, int replications, Tally tally)
    {
        if (!index.TryGetValue((block, replications), out var entry) || files.Read(entry.Record) is not { } record)
        {
            return false;
        }
        BlockRecord.Decode(record, tally);
        return true;
    }

    public void Append(long block, int shards, Tally tally) =>
        files.Append(BlockRecord.Encode(key, block, shards, tally));

    public void Flush() => files.Flush();

    /// <summary>Closes the files. A later append starts a new one.</summary>
    public void Dispose() => files.Dispose();

    private void Index(byte[] record, RecordPlace place)
    {
        if (BlockRecord.Describe(record, key) is not { } found || (design is not null && found.Slots != design.Slots))
        {
            unreadable++;
        }
        else if (!HasTheTrueValues(record, found.Release))
        {
            wrong.Add((found.Block, found.Replications));
        }
        else
        {
            index[(found.Block, found.Replications)] = new(place, found);
            LatestDivision = found.Shards > 1 ? (found.Shards, place.File.LastWriteTimeUtc) : LatestDivision;
        }
    }

    // Release 0.1.0 had some true values wrong, and its work still opens, with a warning that says so.
    private bool HasTheTrueValues(byte[] record, Release release)
    {
        if (design is null || release == Release.First)
        {
            return true;
        }

        var tally = Tally.For(design);
        BlockRecord.Decode(record, tally);
        return !TrueValues.Mismatches(design, tally).Any();
    }

    private sealed record Place(RecordPlace Record, BlockRecord Head);
}
