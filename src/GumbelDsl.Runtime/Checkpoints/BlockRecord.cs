using System.Buffers.Binary;
using System.Security.Cryptography;
using GumbelDsl.Estimators.Simulation;
using GumbelDsl.Runtime.Basics;

namespace GumbelDsl.Runtime.Checkpoints;

/// <summary>Who computed a block. Releases with the same numerics give the same numbers.</summary>
internal sealed record Release(string Version, int Numerics)
{
    /// <summary>Its records, of format 1, do not name it.</summary>
    public static Release First { get; } = new("0.1.0", Numerics: 1);

    public static Release Current { get; } = new(Product.Version, Design.NumericsVersion);
}

/// <summary>One saved block. docs/checkpoint-format.md gives the layouts, which must stay readable.</summary>
/// <param name="Block">Its index in the cell.</param>
/// <param name="Replications">How many it holds.</param>
/// <param name="Shards">Among how many shards the run that made it was divided.</param>
/// <param name="Release">What computed it.</param>
/// <param name="Slots">Methods times targets.</param>
internal readonly record struct BlockRecord(long Block, int Replications, int Shards, Release Release, int Slots)
{
    public const int HeadLength = 12;

    private const int Version = 2;
    private const int KeyLength = 32;
    private const int ChecksumLength = 8;

    private static ReadOnlySpan<byte> Magic => "GUMB"u8;

    public static byte[] Encode(byte[] key, long block, int shards, Tally tally)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        writer.Write(Magic);
        writer.Write(Version);
        writer.Write(0);
        writer.Write(key);
        writer.Write(block);
        writer.Write((int)tally.Replications);
        writer.Write(shards);
        writer.Write(Release.Current.Version);
        writer.Write(Release.Current.Numerics);
        writer.Write(tally.Slots);
        Array.ForEach(tally.Numbers, writer.Write);
        writer.Write(tally.Failures.Count);
        foreach (var ((slot, reason), times) in tally.Failures)
        {
            writer.Write(slot);
            writer.Write((int)times);
            writer.Write(reason);
        }

        Array.ForEach(tally.PoorlyMixed, count => writer.Write((int)count));
        Array.ForEach([.. tally.Duration, .. tally.Observed, .. tally.OfMaxima.SelectMany(own => own)], writer.Write);
        Array.ForEach(tally.Paired, writer.Write);
        writer.Write(new byte[ChecksumLength]);
        var record = bytes.ToArray();
        BinaryPrimitives.WriteInt32LittleEndian(record.AsSpan(8), record.Length);
        SHA256
            .HashData(record.AsSpan(..^ChecksumLength))
            .AsSpan(0, ChecksumLength)
            .CopyTo(record.AsSpan(^ChecksumLength));
        return record;
    }

    /// <summary>The length that a record starting here claims, or zero if none starts here.</summary>
    public static int ClaimedLength(ReadOnlySpan<byte> head)
    {
        var length =
            head.Length >= HeadLength && head.StartsWith(Magic) ? BinaryPrimitives.ReadInt32LittleEndian(head[8..]) : 0;
        return length >= HeadLength + ChecksumLength ? length : 0;
    }

    public static bool IsIntact(ReadOnlySpan<byte> record) =>
        record.Length > 0
        && ClaimedLength(record) == record.Length
        && SHA256.HashData(record[..^ChecksumLength]).AsSpan().StartsWith(record[^ChecksumLength..]);

    /// <summary>Null for an intact record of a later format, or of another cell.</summary>
    public static BlockRecord? Describe(byte[] record, byte[] key)
    {
        if (VersionOf(record) is not (1 or Version) || !record.AsSpan(HeadLength).StartsWith(key))
        {
            return null;
        }

        using var reader = ReaderAfterKey(record);
        return ReadHead(reader, VersionOf(record));
    }

    public static void Decode(byte[] record, Tally tally)
    {
        var version = VersionOf(record);
        using var reader = ReaderAfterKey(record);
        tally.Replications = ReadHead(reader, version).Replications;
        tally.Undiagnosed = version == 1 ? tally.Replications : 0;
        foreach (ref var number in tally.Numbers.AsSpan())
        {
            number = reader.ReadDouble();
        }

        tally.Failures.Clear();
        for (var remaining = reader.ReadInt32(); remaining > 0; remaining--)
        {
            var (slot, times) = (reader.ReadInt32(), reader.ReadInt32());
            tally.CountFailure(slot, reader.ReadString(), times);
        }

        foreach (ref var count in tally.PoorlyMixed.AsSpan())
        {
            count = version == 1 ? 0 : reader.ReadInt32();
        }

        foreach (var moments in (double[][])[tally.Duration, tally.Observed, .. tally.OfMaxima])
        {
            foreach (ref var number in moments.AsSpan())
            {
                number = version == 1 ? 0 : reader.ReadDouble();
            }
        }

        var isPaired =
            record.Length - ChecksumLength - reader.BaseStream.Position == sizeof(double) * tally.Paired.Length;
        tally.Unpaired = isPaired ? 0 : tally.Replications;
        foreach (ref var number in tally.Paired.AsSpan())
        {
            number = isPaired ? reader.ReadDouble() : 0;
        }
    }

    private static int VersionOf(byte[] record) => BinaryPrimitives.ReadInt32LittleEndian(record.AsSpan(4));

    private static BinaryReader ReaderAfterKey(byte[] record) =>
        new(new MemoryStream(record) { Position = HeadLength + KeyLength });

    private static BlockRecord ReadHead(BinaryReader reader, int version) =>
        new(
            reader.ReadInt64(),
            reader.ReadInt32(),
            reader.ReadInt32(),
            version == 1 ? Release.First : new(reader.ReadString(), reader.ReadInt32()),
            reader.ReadInt32()
        );
}
