using GumbelDsl.Estimators.Fitting.Fitters;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Simulation;

/// <summary>
/// What each replication of a block gave, as lists that are summed when the block ends. NaN is no result.
/// </summary>
internal sealed class BlockLog(Analysis analysis)
{
    private const int OfReplication = 5;
    private const int OfSlot = MethodLog.ListsPerSlot;

    private readonly int targets = analysis.Targets.Length;
    private readonly double[] cells = new double[
        (OfReplication + analysis.Targets.Length + (OfSlot * (analysis.Slots + analysis.Further.Length)))
            * Design.BlockSize
    ];
    private readonly Lanes[] series = new Lanes[Tally.SeriesCount * Design.BlockSize / Lanes.Width];

    private readonly Pairing pairing = new(analysis);
    private readonly double[] noTruth = [.. Enumerable.Repeat(double.NaN, Design.BlockSize)];

    public Span<double> Durations => List(0);

    public Span<double> Observed => List(1);

    /// <summary>One of the measures of the observed information.</summary>
    public Span<double> OfMaxima(int measure) => List(2 + measure);

    public Span<double> Truth(int target) => List(OfReplication + target);

    /// <summary>A method's estimates of a target, or the lower ends of its intervals.</summary>
    public Span<double> First(int slot) => List(OfReplication + targets + (OfSlot * slot));

    /// <summary>The standard errors, or the upper ends.</summary>
    public Span<double> Second(int slot) => List(OfReplication + targets + (OfSlot * slot) + 1);

    public void Clear() => cells.AsSpan().Fill(double.NaN);

    public void Record(int slot, int replication, in Finding finding)
    {
        First(slot)[replication] = finding.First;
        Second(slot)[replication] = finding.Second;
        LostResamples(slot)[replication] = finding.LostResamples;
    }

    /// <summary>A copy of one method's part, or after the last method, of the test's.</summary>
    public MethodLog Part(int method, Tally tally)
    {
        var slots = MethodLog.SlotsOf(analysis, method);
        var failures =
            from failure in tally.Failures
            let own = Array.IndexOf(slots, failure.Key.Slot)
            where own >= 0
            select (own, failure.Key.Reason, failure.Value);
        var lists = ListsOf(method);
        var numbers = new double[lists.Length * Design.BlockSize];
        for (var i = 0; i < lists.Length; i++)
        {
            List(lists[i]).CopyTo(numbers.AsSpan(i * Design.BlockSize));
        }
        return new(numbers, [.. failures], Array.ConvertAll(slots, slot => tally.PoorlyMixed[slot]));
    }

    public void Restore(int method, MethodLog part, Tally tally)
    {
        var slots = MethodLog.SlotsOf(analysis, method);
        foreach (var (index, list) in ListsOf(method).Index())
        {
            part[index].CopyTo(List(list));
        }
        foreach (var (slot, reason, count) in part.Failures)
        {
            tally.CountFailure(slots[slot], reason, count);
        }
        foreach (var (index, slot) in slots.Index())
        {
            tally.PoorlyMixed[slot] = part.PoorlyMixed[index];
        }
    }

    public void Summarise(Tally tally)
    {
        Moments.Compute(Durations, tally.Duration);
        Moments.Compute(Observed, tally.Observed);
        for (var i = 0; i < Information.Measures.Length; i++)
        {
            foreach (ref var group in Lanes.Of(OfMaxima(i)))
            {
                group = IfFinite(group);
            }

            Moments.Compute(OfMaxima(i), tally.OfMaxima[i]);
        }

        for (var later = 1; later < pairing.Estimators.Length && tally.Paired.Length > 0; later++)
        {
            for (var other = 0; other < later * targets; other++)
            {
                var (earlier, target) = Math.DivRem(other, targets);
                DescribeGaps(pairing.Estimators[later], pairing.Estimators[earlier], target);
                Moments.Compute(Lanes.Flat(Series(0)), tally.Pair(pairing.Index(later, earlier, target)));
            }
        }

        for (var slot = 0; slot < tally.Slots; slot++)
        {
            if (slot < analysis.Slots && analysis.Methods[slot / targets].Yields.Kind == YieldKind.Interval)
            {
                DescribeIntervals(slot);
            }
            else
            {
                DescribeEstimates(slot);
            }

            for (var i = 0; i < Tally.SeriesCount; i++)
            {
                Moments.Compute(Lanes.Flat(Series(i)), tally[slot, i]);
            }
        }
    }

    private static Lanes IfFinite(Lanes value) => Lanes.Select(Lanes.IsFinite(value), value, double.NaN);

    private int[] ListsOf(int method) =>
        method == analysis.Methods.Length
            ? [.. Enumerable.Range(0, MethodLog.ListsOfTest), .. Enumerable.Range(OfReplication, targets)]
            :
            [
                .. MethodLog
                    .SlotsOf(analysis, method)
                    .SelectMany(slot => Enumerable.Range(OfReplication + targets + (OfSlot * slot), OfSlot)),
                .. Enumerable.Range(MethodLog.ListsOfTest, analysis.Methods[method].OfInformation.Length),
            ];

    private Span<double> List(int index) => cells.AsSpan(index * Design.BlockSize, Design.BlockSize);

    private Span<double> LostResamples(int slot) => List(OfReplication + targets + (OfSlot * slot) + 2);

    private Span<Lanes> Series(int index) =>
        series.AsSpan(index * Design.BlockSize / Lanes.Width, Design.BlockSize / Lanes.Width);

    private void DescribeEstimates(int slot)
    {
        var values = Lanes.Of(First(slot));
        var errors = Lanes.Of(Second(slot));
        var truths = Lanes.Of(slot < analysis.Slots ? Truth(slot % targets) : noTruth);
        for (var i = 0; i < values.Length; i++)
        {
            var miss = IfFinite(values[i] - truths[i]);
            Series((int)EstimateSeries.Error)[i] = Lanes.Select(Lanes.IsFinite(miss), miss, values[i]);
            Series((int)EstimateSeries.Estimate)[i] = values[i];
            Series((int)EstimateSeries.AbsoluteError)[i] = Lanes.Abs(miss);
            Series((int)EstimateSeries.SquaredError)[i] = miss * miss;
            Series((int)EstimateSeries.SquaredStandardError)[i] = errors[i] * errors[i];
        }
    }

    private void DescribeGaps(int method, int other, int target)
    {
        var own = Lanes.Of(First((method * targets) + target));
        var others = Lanes.Of(First((other * targets) + target));
        var truths = Lanes.Of(Truth(target));
        var gaps = Series(0);
        for (var i = 0; i < gaps.Length; i++)
        {
            gaps[i] = IfFinite((own[i] - others[i]) * (own[i] - truths[i] + (others[i] - truths[i])));
        }
    }

    private void DescribeIntervals(int slot)
    {
        var lowers = Lanes.Of(First(slot));
        var uppers = Lanes.Of(Second(slot));
        var truths = Lanes.Of(Truth(slot % targets));
        for (var i = 0; i < lowers.Length; i++)
        {
            var lower = lowers[i];
            var upper = uppers[i];
            var truth = truths[i];
            var covers = (lower <= truth) & (truth <= upper) & 1.0;
            var isKnown = Lanes.IsFinite(truth) & (lower <= upper);
            Series((int)IntervalSeries.Covered)[i] = Lanes.Select(isKnown, covers, double.NaN);
            Series((int)IntervalSeries.Length)[i] = IfFinite(upper - lower);
            Series((int)IntervalSeries.Lower)[i] = IfFinite(lower);
            Series((int)IntervalSeries.Upper)[i] = IfFinite(upper);
        }

        LostResamples(slot).CopyTo(Lanes.Flat(Series((int)IntervalSeries.LostResamples)));
    }
}
