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
/// <param name="Slots">See <see cref="Design.Slots"/>.</param>
internal readonly record struct BlockRecord(long Block, int Replications, int Shards, Release Release, int Slots)
{
    private const int Version = 2;

    public static byte[] Encode(byte[] key, long block, int shards, Tally tally) =>
        RecordFiles.Encode(Version, key, writer =>
        {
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
            Array.ForEach(
                [.. tally.Duration, .. tally.Observed, .. tally.OfMaxima.SelectMany(own => own)],
                writer.Write
            );
            Array.ForEach(tally.Paired, writer.Write);
        });

    /// <summary>Null for an intact record of a later format, or of another cell.</summary>
    public static BlockRecord? Describe(byte[] record, byte[] key)
    {
        if (
            RecordFiles.VersionOf(record) is not (1 or Version)
            || !record.AsSpan(RecordFiles.HeadLength).StartsWith(key)
        )
        {
            return null;
        }

        using var reader = RecordFiles.BodyOf(record);
        return ReadHead(reader, RecordFiles.VersionOf(record));
    }

    public static void Decode(byte[] record, Tally tally)
    {
        var version = RecordFiles.VersionOf(record);
        using var reader = RecordFiles.BodyOf(record);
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
            record.Length - RecordFiles.ChecksumLength - reader.BaseStream.Position
            == sizeof(double) * tally.Paired.Length;
        tally.Unpaired = isPaired ? 0 : tally.Replications;
        foreach (ref var number in tally.Paired.AsSpan())
        {
            number = isPaired ? reader.ReadDouble() : 0;
        }
    }

    private static BlockRecord ReadHead(BinaryReader reader, int version) =>
        new(
            reader.ReadInt64(),
            reader.ReadInt32(),
            reader.ReadInt32(),
            version == 1 ? Release.First : new(reader.ReadString(), reader.ReadInt32()),
            reader.ReadInt32()
        );
}
