using System.Numerics;
using System.Runtime.CompilerServices;

namespace GumbelDsl.Estimators.Numerics;

/// <summary>The xoshiro256++ generator (Blackman and Vigna 2021), restarted from a key for each use.</summary>
internal sealed class RandomStream : Random
{
    private const double Step = 1.0 / (1L << 52);

    private ulong s0;
    private ulong s1;
    private ulong s2;
    private ulong s3;

    public RandomStream(StreamKey key)
        : base(0) => Restart(key);

    public void Restart(StreamKey key)
    {
        s0 = key.With(0).Bits;
        s1 = key.With(1).Bits;
        s2 = key.With(2).Bits;
        s3 = key.With(3).Bits;
    }

    /// <summary>Strictly between 0 and 1.</summary>
    public override double NextDouble() => ((long)(NextBits() >> 12) + 0.5) * Step;

    public override int Next() => Next(int.MaxValue);

    public override int Next(int maxValue) => (int)NextInt64(maxValue);

    public override int Next(int minValue, int maxValue) => (int)NextInt64(minValue, maxValue);

    public override long NextInt64() => NextInt64(long.MaxValue);

    public override long NextInt64(long maxValue) => NextInt64(0, maxValue);

    public override long NextInt64(long minValue, long maxValue)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(minValue, maxValue);
        return minValue + (long)Math.BigMul(NextBits(), (ulong)(maxValue - minValue), out _);
    }

    public override float NextSingle() => (NextBits() >> 40) * (1f / (1 << 24));

    public override void NextBytes(byte[] buffer) => NextBytes(buffer.AsSpan());

    public override void NextBytes(Span<byte> buffer)
    {
        foreach (ref var item in buffer)
        {
            item = (byte)(NextBits() >> 56);
        }
    }

    /// <summary>Fills the groups with logs of uniforms: minus standard exponentials.</summary>
    public void NextLogUniforms(Span<Lanes> groups)
    {
        foreach (ref var value in Lanes.Flat(groups))
        {
            value = NextDouble();
        }

        LaneLoops.Map<LaneOperators.Log>(groups, groups);
    }

    protected override double Sample() => NextDouble();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong NextBits()
    {
        var result = BitOperations.RotateLeft(s0 + s3, 23) + s0;
        var shifted = s1 << 17;
        s2 ^= s0;
        s3 ^= s1;
        s1 ^= s2;
        s0 ^= s3;
        s2 ^= shifted;
        s3 = BitOperations.RotateLeft(s3, 45);
        return result;
    }
}
