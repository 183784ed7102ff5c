using System.Runtime.CompilerServices;

namespace GumbelDsl.Estimators.Numerics;

/// <summary>
/// Names a stream of random numbers by what it is for: seed, cell, replication, purpose. Nothing else enters,
/// so the order in which work is done cannot change a result.
/// </summary>
internal readonly record struct StreamKey(ulong Bits)
{
    public const ulong Increment = 0x9E3779B97F4A7C15;
    public const ulong FirstMultiplier = 0xBF58476D1CE4E5B9;
    public const ulong SecondMultiplier = 0x94D049BB133111EB;

    /// <summary>What the children are made from.</summary>
    public ulong Stem => Mix(Bits + Increment);

    public static StreamKey FromSeed(long seed) => default(StreamKey).With(seed);

    // SplitMix64's finaliser (Steele, Lea and Flood 2014).
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Mix(ulong z)
    {
        z = (z ^ (z >> 30)) * FirstMultiplier;
        z = (z ^ (z >> 27)) * SecondMultiplier;
        return z ^ (z >> 31);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public StreamKey With(long part) => new(Mix(Stem ^ (ulong)part));

    public StreamKey With(StreamKey part) => With((long)part.Bits);

    public StreamKey With(string part)
    {
        var key = With(part.Length);
        foreach (var letter in part)
        {
            key = key.With(letter);
        }

        return key;
    }

    public StreamKey Along(ReadOnlySpan<long> path)
    {
        var key = this;
        foreach (var part in path)
        {
            key = key.With(part);
        }

        return key;
    }

    /// <summary>The path that <see cref="With(string)"/> takes.</summary>
    public static long[] PartsOf(string name) => [name.Length, .. name];

    public static StreamKey Purpose(string name) => default(StreamKey).With(name);
}
