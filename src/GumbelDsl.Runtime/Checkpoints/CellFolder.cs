using System.Diagnostics;
using GumbelDsl.Estimators.Simulation;
using GumbelDsl.Parser.Diagnostics;

namespace GumbelDsl.Runtime.Checkpoints;

internal sealed record SavedBlock(BlockRecord Head, Tally Tally);

/// <summary>
/// The saved blocks of one cell. Every process appends to a file of its own and only reads the others, so none needs a
/// lock, and nothing is ever overwritten or deleted.
/// </summary>
internal sealed class CellFolder : IDisposable
{
    public const string Extension = ".blocks";

    private readonly byte[] key;
    private readonly Design? design;
    private readonly HashSet<(long Block, int Replications)> wrong = [];
    private readonly Dictionary<(long Block, int Replications), Place> index = [];
    private readonly Stopwatch sinceSync = Stopwatch.StartNew();
    private FileStream? writing,
        reading;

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
        var files = Directory.Exists(Path) ? new DirectoryInfo(Path).GetFiles("*" + Extension) : [];
        foreach (var file in files.OrderBy(file => file.LastWriteTimeUtc).Where(file => !Scan(file)))
        {
            report(
                new(
                    Code.DamagedCheckpoint,
                    null,
                    $"{file.FullName} holds a torn or damaged block, which does not count as saved"
                )
            );
        }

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
        if (!index.TryGetValue((block, replications), out var place))
        {
            return false;
        }

        if (reading?.Name != place.File)
        {
            reading?.Dispose();
            reading = Open(place.File);
        }

        var record = new byte[place.Length];
        var intact =
            RandomAccess.Read(reading.SafeFileHandle, record, place.Offset) == record.Length
            && BlockRecord.IsIntact(record);
        if (intact)
        {
            BlockRecord.Decode(record, tally);
        }

        return intact;
    }

    public void Append(long block, int shards, Tally tally)
    {
        Directory.CreateDirectory(Path);
        writing ??= new(
            System.IO.Path.Combine(Path, Guid.NewGuid().ToString("N") + Extension),
            FileMode.CreateNew,
            FileAccess.Write,
            FileShare.ReadWrite,
            bufferSize: 0
        );
        writing.Write(BlockRecord.Encode(key, block, shards, tally));

        // What is written survives a kill; this is for the loss of the machine.
        if (sinceSync.Elapsed.TotalSeconds > 5)
        {
            Flush();
        }
    }

    public void Flush()
    {
        writing?.Flush(flushToDisk: true);
        sinceSync.Restart();
    }

    /// <summary>Closes the files. A later append starts a new one.</summary>
    public void Dispose()
    {
        writing?.Dispose();
        reading?.Dispose();
        (writing, reading) = (null, null);
    }

    private static FileStream Open(string path) =>
        new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);

    /// <returns>Whether the file was whole. After damage, the search goes on from the next byte.</returns>
    private bool Scan(FileInfo file)
    {
        using var stream = Open(file.FullName);
        var (whole, head, size) = (true, new byte[BlockRecord.HeadLength], stream.Length);
        for (long offset = 0; offset < size; )
        {
            stream.Position = offset;
            var length = BlockRecord.ClaimedLength(
                head.AsSpan(0, stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false))
            );
            var record = length > 0 && length <= size - offset ? new byte[length] : [];
            stream.Position = offset;
            if (
                stream.ReadAtLeast(record, record.Length, throwOnEndOfStream: false) < record.Length
                || !BlockRecord.IsIntact(record)
            )
            {
                (whole, offset) = (false, offset + 1);
                continue;
            }

            if (
                BlockRecord.Describe(record, key) is not { } found
                || (design is not null && found.Slots != design.Slots)
            )
            {
                unreadable++;
            }
            else if (!HasTheTrueValues(record, found.Release))
            {
                wrong.Add((found.Block, found.Replications));
            }
            else
            {
                index[(found.Block, found.Replications)] = new(file.FullName, offset, length, found);
                LatestDivision = found.Shards > 1 ? (found.Shards, file.LastWriteTimeUtc) : LatestDivision;
            }

            offset += length;
        }

        return whole;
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

    private sealed record Place(string File, long Offset, int Length, BlockRecord Head);
}
