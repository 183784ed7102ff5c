using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions.Standard;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Bayes;

/// <summary>
/// For extreme-value families, the failures and the units beyond them contribute r·(z₀ + log b) + b·Σy - exp(z₀)·Σ
/// exp(b·y), with y measured back from the farthest row. Only the last sum needs a pass over the rows, and only when
/// the slope b changes.
/// </summary>
internal sealed class ExtremeValueSum(LocationScaleFamily family)
{
    private readonly RowTable rows = new(1);
    private readonly ExponentialSeries series = new();
    private readonly RowKind beyond = family.IsReflected ? RowKind.Left : RowKind.Right;

    // Two slopes are remembered: after a proposal, each lane holds either the new one or the one before.
    private Lanes recentSlope;
    private Lanes recentSum;
    private Lanes earlierSlope;
    private Lanes earlierSum;

    /// <summary>The number of failures, the sum of their y, and the position of the farthest row.</summary>
    public static Formula[] Statistics { get; } = Formula.Variables("statistic", 3);

    public bool Covers(RowKind kind) => kind == RowKind.Exact || kind == beyond;

    /// <summary>The log density without the last term, then b and exp(z₀).</summary>
    public Formula[] Formulas(Formula[] arguments, Formula logPrior)
    {
        var slope = family.Slope(arguments);
        var z = family.Z(Statistics[2], arguments);
        return [logPrior + (Statistics[0] * (z + Formula.Log(slope))) + (slope * Statistics[1]), slope, Formula.Exp(z)];
    }

    public void Load(ReadOnlySpan<Sample> samples, Span<Lanes> statistics)
    {
        var most = 0;
        foreach (var sample in samples)
        {
            most = Math.Max(most, sample.Exact.Count + sample.Sets[(int)beyond].Count);
        }

        rows.Resize(most);
        rows.Weights.Clear();
        rows.Column(0).Clear();
        recentSlope = earlierSlope = double.NaN;
        series.Clear();
        for (var lane = 0; lane < Lanes.Width; lane++)
        {
            if (lane > 0 && samples[lane] == samples[lane - 1])
            {
                CopyLane(rows.Weights, lane);
                CopyLane(rows.Column(0), lane);
                CopyLane(statistics, lane);
            }
            else
            {
                LoadLane(lane, samples[lane].Exact, samples[lane].Sets[(int)beyond], statistics);
            }
        }
    }

    /// <summary>Prepares for very many slopes near the last one, as a chain will ask for.</summary>
    public void ExpandHere()
    {
        series.Expand(rows, recentSlope);
        recentSlope = earlierSlope = double.NaN;
    }

    public Lanes At(Lanes slope)
    {
        var isRecent = Lanes.Equal(slope, recentSlope);
        if ((isRecent | Lanes.Equal(slope, earlierSlope)).All)
        {
            recentSlope = slope;
            recentSum = Lanes.Select(isRecent, recentSum, earlierSum);
        }
        else
        {
            earlierSlope = recentSlope;
            earlierSum = recentSum;
            recentSlope = slope;
            var near = series.Covers(slope);
            recentSum = near.Any ? series.At(slope) : 0.0;
            if (!near.All)
            {
                var byRows = LaneLoops.IsWide ? Sum<WideLanes>(rows, slope) : Sum<Lanes>(rows, slope);
                recentSum = Lanes.Select(near, recentSum, byRows);
            }
        }

        return recentSum;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    internal static Lanes Sum<T>(RowTable rows, Lanes slope)
        where T : struct, ILanes<T>
    {
        var ys = MemoryMarshal.Cast<Lanes, T>(rows.Column(0));
        var weights = MemoryMarshal.Cast<Lanes, T>(rows.Weights);
        var b = Unsafe.BitCast<Lanes, T>(slope);
        T sum = 0.0;
        for (var i = 0; i < ys.Length; i++)
        {
            sum = T.MultiplyAdd(weights[i], LaneMath.ExpInRange(LaneMath.Max(b * ys[i], (T)(-700.0))), sum);
        }

        return Unsafe.BitCast<T, Lanes>(sum);
    }

    private static void CopyLane(Span<Lanes> groups, int lane)
    {
        var cells = Lanes.Flat(groups);
        for (var cell = lane; cell < cells.Length; cell += Lanes.Width)
        {
            cells[cell] = cells[cell - 1];
        }
    }

    private void LoadLane(int lane, RowSet exact, RowSet censored, Span<Lanes> statistics)
    {
        var farthest = family.IsReflected
            ? Math.Min(exact.Smallest, censored.Smallest)
            : Math.Max(exact.Largest, censored.Largest);
        var origin = double.IsFinite(farthest) ? family.Support.ToLine(farthest) : 0;
        double total = 0;
        for (var row = 0; row < exact.Count + censored.Count; row++)
        {
            var (set, index) = row < exact.Count ? (exact, row) : (censored, row - exact.Count);
            var y = -Math.Abs(family.Support.ToLine(set.Values[index]) - origin);
            Lanes.Flat(rows.Column(0))[(row * Lanes.Width) + lane] = y;
            Lanes.Flat(rows.Weights)[(row * Lanes.Width) + lane] = set.Weights[index];
            total += row < exact.Count ? set.Weights[index] * y : 0;
        }

        Lanes.Flat(ref statistics[0])[lane] = exact.Units;
        Lanes.Flat(ref statistics[1])[lane] = total;
        Lanes.Flat(ref statistics[2])[lane] = origin;
    }
}
