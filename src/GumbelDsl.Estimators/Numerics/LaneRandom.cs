using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace GumbelDsl.Estimators.Numerics;

/// <summary>Eight independent <see cref="RandomStream"/>s side by side, one a lane.</summary>
internal sealed class LaneRandom
{
    private readonly Lanes[] state = new Lanes[4];

    public void Restart(int lane, StreamKey key)
    {
        var words = MemoryMarshal.Cast<Lanes, ulong>(state.AsSpan())[lane..];
        words[0] = key.With(0).Bits;
        words[Lanes.Width] = key.With(1).Bits;
        words[2 * Lanes.Width] = key.With(2).Bits;
        words[3 * Lanes.Width] = key.With(3).Bits;
    }

    /// <summary>Gives the lanes the streams of a key's numbered children, or of their descendants.</summary>
    /// <param name="path">From a numbered child down to its stream.</param>
    public void Restart(StreamKey parent, long first, params ReadOnlySpan<long> path)
    {
        const int Halves = Lanes.Width / LaneKeys.Width;
        var words = MemoryMarshal.Cast<Lanes, LaneKeys>(state.AsSpan());
        for (var half = 0; half < Halves; half++)
        {
            var stem = LaneKeys.Numbered(parent, first + (half * LaneKeys.Width)).Stem;
            foreach (var part in path)
            {
                stem = LaneKeys.Child(stem, (ulong)part).Stem;
            }

            for (var word = 0; word < state.Length; word++)
            {
                words[(word * Halves) + half] = LaneKeys.Child(stem, (ulong)word);
            }
        }
    }

    public void NextUniforms(Span<Lanes> results) => Fill<Uniforms>(results);

    public void NextLogUniforms(Span<Lanes> results) => Fill<LogUniforms>(results);

    /// <summary>Box and Muller's method. The count must be even.</summary>
    public void NextNormals(Span<Lanes> results)
    {
        var pairs = results.Length / 2;
        Fill<LogUniforms>(results[..pairs]);
        Fill<Uniforms>(results[pairs..]);
        if (LaneLoops.IsWide)
        {
            Turn<WideLanes>(results);
        }
        else if (LaneLoops.IsNarrow)
        {
            Turn<NarrowLanes>(results);
        }
        else
        {
            Turn<Lanes>(results);
        }
    }

    /// <summary>From logs of uniforms in the first half, and uniforms in the second, to normals.</summary>
    private static void Turn<T>(Span<Lanes> groups)
        where T : struct, ILanes<T>
    {
        var all = MemoryMarshal.Cast<Lanes, T>(groups);
        for (int i = 0, pairs = all.Length / 2; i < pairs; i++)
        {
            // The sine of a quarter of the angle needs only a short series; two doublings give the rest.
            var x = (all[pairs + i] - 0.5) * (Math.PI / 2);
            var xx = x * x;
            var series = T.MultiplyAdd(xx, -1.0 / 1307674368000, 1.0 / 6227020800);
            series = T.MultiplyAdd(T.MultiplyAdd(series, xx, -1.0 / 39916800), xx, 1.0 / 362880);
            series = T.MultiplyAdd(T.MultiplyAdd(series, xx, -1.0 / 5040), xx, 1.0 / 120);
            var sine = T.MultiplyAdd(T.MultiplyAdd(series, xx, -1.0 / 6), xx * x, x);
            var squared = sine * sine;
            var halfSine = 2.0 * sine * T.Sqrt(1.0 - squared);
            var halfCosine = 1.0 - (2.0 * squared);
            var radius = T.Sqrt(-2.0 * all[i]);
            all[i] = radius * 2.0 * halfSine * halfCosine;
            all[pairs + i] = radius * (1.0 - (2.0 * halfSine * halfSine));
        }
    }

    private void Fill<TMap>(Span<Lanes> results)
        where TMap : ILaneOperator
    {
        if (LaneLoops.IsWide)
        {
            Fill<TMap, WideLanes>(results);
        }
        else if (LaneLoops.IsNarrow)
        {
            Fill<TMap, NarrowLanes>(results);
        }
        else
        {
            Fill<TMap, Lanes>(results);
        }
    }

    private void Fill<TMap, T>(Span<Lanes> groups)
        where TMap : ILaneOperator
        where T : struct, ILanes<T>
    {
        var words = MemoryMarshal.Cast<Lanes, T>(state.AsSpan());
        var results = MemoryMarshal.Cast<Lanes, T>(groups);
        for (int slice = 0, slices = Lanes.Slices<T>(); slice < slices; slice++)
        {
            var s0 = words[slice];
            var s1 = words[slices + slice];
            var s2 = words[(2 * slices) + slice];
            var s3 = words[(3 * slices) + slice];
            for (var i = slice; i < results.Length; i += slices)
            {
                var sum = T.AddBits(s0, s3);
                var bits = T.AddBits(T.ShiftLeft(sum, 23) | T.ShiftRight(sum, 41), s0);
                var shifted = T.ShiftLeft(s1, 17);
                s2 ^= s0;
                s3 ^= s1;
                s1 ^= s2;
                s0 ^= s3;
                s2 ^= shifted;
                s3 = T.ShiftLeft(s3, 45) | T.ShiftRight(s3, 19);
                var uniform = (T.ShiftRight(bits, 12) | 1.0) - (1 - (0.5 / (1L << 52)));
                results[i] = TMap.Apply(uniform, uniform, uniform);
            }

            words[slice] = s0;
            words[slices + slice] = s1;
            words[(2 * slices) + slice] = s2;
            words[(3 * slices) + slice] = s3;
        }
    }

    private readonly struct Uniforms : ILaneOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T ILaneOperator.Apply<T>(T a, T b, T c) => a;
    }

    private readonly struct LogUniforms : ILaneOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T ILaneOperator.Apply<T>(T a, T b, T c) => LaneMath.LogOfNormal(a);
    }
}
