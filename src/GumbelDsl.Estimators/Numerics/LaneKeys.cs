using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace GumbelDsl.Estimators.Numerics;

/// <summary>Four <see cref="StreamKey"/>s side by side, with the same bits as they have one by one.</summary>
internal readonly record struct LaneKeys(Vector256<ulong> Bits)
{
    public const int Width = 4;

    /// <summary>The children of one key, from a number upward.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LaneKeys Numbered(StreamKey parent, long first) =>
        new(Mix(Vector256.Create(parent.Stem) ^ (Vector256.Create((ulong)first) + Vector256<ulong>.Indices)));

    /// <summary>What the children are made from.</summary>
    public Vector256<ulong> Stem
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Mix(Bits + Vector256.Create(StreamKey.Increment));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LaneKeys Child(Vector256<ulong> stem, ulong part) => new(Mix(stem ^ Vector256.Create(part)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<ulong> Mix(Vector256<ulong> z)
    {
        z = (z ^ (z >>> 30)) * StreamKey.FirstMultiplier;
        z = (z ^ (z >>> 27)) * StreamKey.SecondMultiplier;
        return z ^ (z >>> 31);
    }
}
