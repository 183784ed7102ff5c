using System.Runtime.InteropServices;
using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Integration;

/// <summary>One thread's sweeps for the latest group of rows, which each derivative asks for again.</summary>
internal sealed class LaneSweeps
{
    // A row has two bounds, an entry and a cutoff.
    private readonly LaneSweep[] latest = new LaneSweep[4];
    private int oldest;

    /// <param name="probing">See <see cref="LaneSweep"/>.</param>
    public LaneSweeps(RowProgram probing, PanelProgram program)
    {
        var probe = new RowMachine(probing);
        var weight = new RowMachine(program.Values);
        foreach (ref var sweep in latest.AsSpan())
        {
            sweep = new(probe, weight, program);
            sweep.Arguments[0] = double.NaN;
        }
    }

    /// <param name="arguments">Those of an <see cref="Integral"/>.</param>
    public LaneSweep For(ReadOnlySpan<Lanes> arguments, bool hasTwoEnds)
    {
        foreach (var known in latest)
        {
            if (MemoryMarshal.AsBytes(arguments).SequenceEqual(MemoryMarshal.AsBytes(known.Arguments.AsSpan())))
            {
                return known;
            }
        }

        var sweep = latest[oldest];
        oldest = (oldest + 1) % latest.Length;
        arguments.CopyTo(sweep.Arguments);
        var from = hasTwoEnds ? arguments[0] : Lanes.Select(arguments[0] > 0.0, arguments[1], double.NegativeInfinity);
        var to = hasTwoEnds ? arguments[1] : Lanes.Select(arguments[0] > 0.0, double.PositiveInfinity, arguments[1]);
        sweep.Integrate(from, to);
        return sweep;
    }
}
