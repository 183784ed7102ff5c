using System.Buffers.Binary;
using System.Security.Cryptography;
using GumbelDsl.Estimators.Simulation;

namespace GumbelDsl.Runtime.Checkpoints;

/// <summary>One saved block. docs/checkpoints.md gives the layout, which released versions must keep reading.</summary>
/// <param name="Block">Its index in the cell.</param>
/// <param name="Replications">How many it holds.</param>
/// <param name="Shards">Among how many shards the run that made it was divided.</param>
/// <param name="Length">The record's size in bytes.</param>
internal readonly record struct BlockRecord(long Block, int Replications, int Shards, int Length)
{
    public const int Version = 1;

    private const int HeadLength = 12,
        KeyLength = 32,
        ChecksumLength = 8,
        FixedLength = KeyLength + 20;

    public static ReadOnlySpan<byte> Magic => "GUMB"u8;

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
        writer.Write(tally.Slots);
        Array.ForEach(tally.Numbers, writer.Write);
        writer.Write(tally.Failures.Count);
        foreach (var ((slot, reason), times) in tally.Failures)
        {
            writer.Write(slot);
            writer.Write((int)times);
            writer.Write(reason);
        }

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
    public static int ClaimedLength(ReadOnlySpan<byte> head) =>
        head.Length >= HeadLength
        && head.StartsWith(Magic)
        && BinaryPrimitives.ReadInt32LittleEndian(head[8..]) is var length and >= HeadLength + ChecksumLength
            ? length
            : 0;

    public static bool IsIntact(ReadOnlySpan<byte> record) =>
        record.Length > 0
        && ClaimedLength(record) == record.Length
        && SHA256.HashData(record[..^ChecksumLength]).AsSpan().StartsWith(record[^ChecksumLength..]);

    /// <summary>Null for an intact record of another version or another cell.</summary>
    public static BlockRecord? Describe(ReadOnlySpan<byte> record, byte[] key) =>
        record.Length >= HeadLength + FixedLength
        && BinaryPrimitives.ReadInt32LittleEndian(record[4..]) == Version
        && record[HeadLength..].StartsWith(key)
        && record[(HeadLength + KeyLength)..] is var fields
            ? new(
                BinaryPrimitives.ReadInt64LittleEndian(fields),
                BinaryPrimitives.ReadInt32LittleEndian(fields[8..]),
                BinaryPrimitives.ReadInt32LittleEndian(fields[12..]),
                record.Length
            )
            : null;

    public static void Decode(byte[] record, Tally tally)
    {
        using var reader = new BinaryReader(
            new MemoryStream(record) { Position = HeadLength + KeyLength + sizeof(long) }
        );
        tally.Replications = reader.ReadInt32();
        reader.BaseStream.Position = HeadLength + FixedLength;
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
    }
}
