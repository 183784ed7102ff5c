using System.Runtime.InteropServices;
using GumbelDsl.Estimators.Simulation;
using GumbelDsl.Parser.Diagnostics;

namespace GumbelDsl.Runtime.Checkpoints;

/// <summary>
/// The saved <see cref="MethodLog"/>s of one cell's samples, by method. Only those of today's numerics are read: a
/// fresh run could not give the bytes of any others.
/// </summary>
internal sealed class LogFolder : IDisposable
{
    private const int Version = 3;
    private const string Extension = ".logs";

    private readonly LogAddress address;
    private readonly Design design;
    private readonly RecordFiles files;
    private readonly Dictionary<(string Key, long Block, int Replications), RecordPlace> index = [];

    public LogFolder(string root, SavedCell cell, Action<Diagnostic> report)
    {
        address = cell.Logs!;
        design = cell.Design;
        var path = Path.Combine(root, address.Folder);
        var suffix = $".{cell.Addresses[0].Folder}{Extension}";
        files = new(path, suffix);
        // What was logged with these very methods is among the cell's sums, which are far quicker to read.
        var wanted = RecordFiles
            .In(path, Extension)
            .Where(file => design.Keeps || !file.Name.EndsWith(suffix, StringComparison.Ordinal));
        RecordFiles.Scan(wanted, Index, report);
    }

    /// <summary>The folders of the cells that were run on these samples, with whichever methods.</summary>
    public static IEnumerable<string> Cells(string root, LogAddress address) =>
        RecordFiles.In(Path.Combine(root, address.Folder), Extension).Select(file => file.Name.Split('.')[^2]);

    public bool Has(long block, int part) => index.ContainsKey(Entry(block, part));

    public MethodLog?[] Load(long block)
    {
        MethodLog?[] logs =
        [
            .. address.Keys.Select(
                (_, part) =>
                    index.GetValueOrDefault(Entry(block, part)) is { } place && files.Read(place) is { } record
                        ? Decode(record)
                        : null
            ),
        ];
        return logs[^1] is { } test && TrueValues.Match(design, test) ? logs : new MethodLog?[logs.Length];
    }

    public void Append(long block, int part, MethodLog log) =>
        files.Append(RecordFiles.Encode(Version, address.Keys[part], writer =>
            {
                writer.Write(block);
                writer.Write(design.SizeOfBlock(block));
                writer.Write(Release.Current.Numerics);
                writer.Write(log.Lists.Length / Design.BlockSize);
                for (var list = 0; list < log.Lists.Length / Design.BlockSize; list++)
                {
                    var isConstant = !log[list].ContainsAnyExcept(log[list][0]);
                    writer.Write(isConstant);
                    writer.Write(MemoryMarshal.AsBytes(isConstant ? log[list][..1] : log[list]));
                }

                writer.Write(log.PoorlyMixed.Length);
                Array.ForEach(log.PoorlyMixed, count => writer.Write((int)count));
                writer.Write(log.Failures.Length);
                foreach (var (slot, reason, count) in log.Failures)
                {
                    writer.Write(slot);
                    writer.Write((int)count);
                    writer.Write(reason);
                }
            }));

    /// <summary>Makes sure of a file, whose name says that the cell's sums come from these samples.</summary>
    public void Claim() => files.Append([]);

    public void Flush() => files.Flush();

    public void Dispose() => files.Dispose();

    private static MethodLog Decode(byte[] record)
    {
        using var reader = RecordFiles.BodyOf(record);
        reader.BaseStream.Position += sizeof(long) + (2 * sizeof(int));
        var lists = new double[reader.ReadInt32() * Design.BlockSize];
        for (var first = 0; first < lists.Length; first += Design.BlockSize)
        {
            var list = lists.AsSpan(first, Design.BlockSize);
            if (reader.ReadBoolean())
            {
                list.Fill(reader.ReadDouble());
            }
            else
            {
                reader.ReadExactly(MemoryMarshal.AsBytes(list));
            }
        }

        var poorlyMixed = Array.ConvertAll(new long[reader.ReadInt32()], _ => (long)reader.ReadInt32());
        var failures = new (int Slot, string Reason, long Count)[reader.ReadInt32()];
        foreach (ref var failure in failures.AsSpan())
        {
            failure.Slot = reader.ReadInt32();
            failure.Count = reader.ReadInt32();
            failure.Reason = reader.ReadString();
        }

        return new(lists, failures, poorlyMixed);
    }

    private (string, long, int) Entry(long block, int part) =>
        (Convert.ToHexString(address.Keys[part]), block, design.SizeOfBlock(block));

    private void Index(byte[] record, RecordPlace place)
    {
        if (RecordFiles.VersionOf(record) != Version)
        {
            return;
        }

        using var reader = RecordFiles.BodyOf(record);
        var entry = (
            Convert.ToHexString(record, RecordFiles.HeadLength, RecordFiles.KeyLength),
            reader.ReadInt64(),
            reader.ReadInt32()
        );
        if (reader.ReadInt32() == Release.Current.Numerics)
        {
            index[entry] = place;
        }
    }
}
