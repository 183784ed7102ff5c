namespace GumbelDsl.Estimators.Numerics;

/// <summary>Eight independent <see cref="RandomStream"/>s side by side, one a lane.</summary>
internal sealed class LaneRandom
{
    private readonly Lanes[] state = new Lanes[4];
    private Lanes[] angles = [];

    public void Restart(int lane, StreamKey key)
    {
        for (var word = 0; word < state.Length; word++)
        {
            Lanes.Flat(ref state[word])[lane] = BitConverter.UInt64BitsToDouble(key.With(word).Bits);
        }
    }

    public void NextUniforms(Span<Lanes> results)
    {
        var (s0, s1, s2, s3) = (state[0], state[1], state[2], state[3]);
        foreach (ref var result in results)
        {
            var sum = Lanes.AddBits(s0, s3);
            var bits = Lanes.AddBits(Lanes.ShiftLeft(sum, 23) | Lanes.ShiftRight(sum, 41), s0);
            var shifted = Lanes.ShiftLeft(s1, 17);
            s2 ^= s0;
            s3 ^= s1;
            s1 ^= s2;
            s0 ^= s3;
            s2 ^= shifted;
            s3 = Lanes.ShiftLeft(s3, 45) | Lanes.ShiftRight(s3, 19);
            result = (Lanes.ShiftRight(bits, 12) | 1.0) - (1 - (0.5 / (1L << 52)));
        }

        (state[0], state[1], state[2], state[3]) = (s0, s1, s2, s3);
    }

    public void NextLogUniforms(Span<Lanes> results)
    {
        NextUniforms(results);
        LaneLoops.Map<LaneOperators.Log>(results, results);
    }

    /// <summary>Box and Muller's method. The count must be even.</summary>
    public void NextNormals(Span<Lanes> results)
    {
        var pairs = results.Length / 2;
        NextLogUniforms(results[..pairs]);
        NextUniforms(Buffers.Reserve(ref angles, pairs));
        for (var i = 0; i < pairs; i++)
        {
            // The sine of a quarter of the angle needs only a short series; two doublings give the rest.
            var x = (angles[i] - 0.5) * (Math.PI / 2);
            var xx = x * x;
            var series = Lanes.MultiplyAdd(xx, -1.0 / 1307674368000, 1.0 / 6227020800);
            series = Lanes.MultiplyAdd(Lanes.MultiplyAdd(series, xx, -1.0 / 39916800), xx, 1.0 / 362880);
            series = Lanes.MultiplyAdd(Lanes.MultiplyAdd(series, xx, -1.0 / 5040), xx, 1.0 / 120);
            var sine = Lanes.MultiplyAdd(Lanes.MultiplyAdd(series, xx, -1.0 / 6), xx * x, x);
            var squared = sine * sine;
            Lanes halfSine = 2.0 * sine * Lanes.Sqrt(1.0 - squared),
                halfCosine = 1.0 - (2.0 * squared);
            var radius = Lanes.Sqrt(-2.0 * results[i]);
            results[i] = radius * 2.0 * halfSine * halfCosine;
            results[pairs + i] = radius * (1.0 - (2.0 * halfSine * halfSine));
        }
    }
}
