using System.Numerics;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting.Searching;

/// <summary>
/// An objective on one sample, at a point in each lane. While few lanes are busy, each point is taken by itself with
/// the rows along the lanes, so that idle lanes cost nothing.
/// </summary>
internal sealed class LaneObjective(FormulaCoordinates coordinates)
{
    // What a pass over the rows costs besides, in groups of them.
    private const int Overhead = 3;

    private readonly bool isQuick = LanePlan.IsQuick(coordinates.Model.Family.Definition);
    private readonly LikelihoodSums sums = new(coordinates.Derivatives);
    private readonly double[] point = new double[coordinates.Model.Size];
    private Lanes[] withRounding = [];
    private LikelihoodSums? checkedSums;
    private int fewestBusy;

    public SampleObjective Single { get; } = new(coordinates);

    public void Load(Sample rows)
    {
        Single.Load(rows);
        var groups = 0;
        foreach (var set in rows.Sets)
        {
            groups += Lanes.Groups(set.Count);
        }

        fewestBusy = isQuick ? 1 + ((rows.RowCount + Overhead) / (groups + Overhead)) : int.MaxValue;
        if (fewestBusy <= Lanes.Width)
        {
            sums.LoadInEveryLane(rows);
        }
    }

    /// <summary>As <see cref="SampleObjective.Derivatives"/>, for the lanes whose bits are set.</summary>
    public void Evaluate(ReadOnlySpan<Lanes> points, uint busy, Span<Lanes> derivatives)
    {
        derivatives.Clear();
        if (BitOperations.PopCount(busy) >= fewestBusy)
        {
            EvaluateTogether(points, busy, derivatives);
        }
        else
        {
            EvaluateSingly(points, busy, derivatives);
        }

        Lanes total = 0.0;
        foreach (var entry in derivatives)
        {
            total += entry;
        }

        derivatives[0] = Lanes.Select(Lanes.IsFinite(total), derivatives[0], double.NegativeInfinity);
    }

    private void EvaluateSingly(ReadOnlySpan<Lanes> points, uint busy, Span<Lanes> derivatives)
    {
        for (; busy != 0; busy &= busy - 1)
        {
            var lane = BitOperations.TrailingZeroCount(busy);
            for (var i = 0; i < point.Length; i++)
            {
                point[i] = Lanes.Cell(in points[i], lane);
            }

            Single.ValueAt(point);
            var own = Single.Derivatives;
            for (var i = 0; i < own.Length; i++)
            {
                Lanes.Flat(ref derivatives[i])[lane] = own[i];
            }
        }
    }

    private void EvaluateTogether(ReadOnlySpan<Lanes> points, uint busy, Span<Lanes> derivatives)
    {
        Lanes isRemote = 0.0;
        for (var i = 0; i < point.Length; i++)
        {
            isRemote |= coordinates.Logarithmic[i] ? Lanes.Abs(points[i]) > SampleObjective.RemoteLog : 0.0;
        }

        if ((isRemote.Mask & busy) == 0)
        {
            sums.AddByLane(points, derivatives);
            return;
        }

        var all = Buffers.Reserve(ref withRounding, derivatives.Length + 1);
        all.Clear();
        (checkedSums ??= new(coordinates.CheckedDerivatives, sums)).AddByLane(points, all);
        all[..^1].CopyTo(derivatives);
        var largest = SampleObjective.LargestRounding + (SampleObjective.LargestShare * Lanes.Abs(all[0]));
        derivatives[0] = Lanes.Select(isRemote & (all[^1] > largest), double.NegativeInfinity, all[0]);
    }
}
