using GumbelDsl.Estimators.Fitting.Fitters;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Simulation;

/// <summary>The five series kept for an estimate of a target. Only the first has moments beyond the second.</summary>
internal enum EstimateSeries
{
    /// <summary>The estimate less the truth, or alone without one.</summary>
    Error,
    Estimate,
    AbsoluteError,
    SquaredError,
    SquaredStandardError,
}

/// <summary>The five series kept for an interval.</summary>
internal enum IntervalSeries
{
    Covered,
    Length,
    Lower,
    Upper,
    LostResamples,
}

/// <summary>
/// What a run of replications came to, in a size that does not depend on their number. A slot is a method and a target.
/// </summary>
/// <param name="slots">See <see cref="Design.Slots"/>.</param>
/// <param name="pairs">See <see cref="Pairing"/>.</param>
internal sealed class Tally(int slots, int pairs)
{
    public const int SeriesCount = 5;
    public const int NumbersPerSlot = Moments.HighestOrder + 1 + (3 * (SeriesCount - 1));

    public int Slots { get; } = slots;

    public long Replications { get; set; }

    /// <summary>Saved replications whose records hold no check of the chains and no observed information.</summary>
    public long Undiagnosed { get; set; }

    /// <summary>For each slot, the replications whose result came from chains that mixed badly.</summary>
    public long[] PoorlyMixed { get; } = new long[slots];

    public double[] Numbers { get; } = new double[slots * NumbersPerSlot];

    /// <summary>The <see cref="Moments"/> of the latest time seen in a replication.</summary>
    public double[] Duration { get; } = new double[3];

    /// <summary>Likewise, of the number of failures seen.</summary>
    public double[] Observed { get; } = new double[3];

    /// <summary>Likewise, of each measure of the observed information, over the regular maxima.</summary>
    public double[][] OfMaxima { get; } = [.. Information.Measures.Select(_ => new double[3])];

    /// <summary>Likewise, of the difference of two methods' squared errors, three numbers for each pair.</summary>
    public double[] Paired { get; } = new double[3 * pairs];

    /// <summary>Replications for which those were not kept, as the release that ran them kept none.</summary>
    public long Unpaired { get; set; }

    public Dictionary<(int Slot, string Reason), long> Failures { get; } = [];

    /// <summary>For a design that <see cref="Design.Keeps"/>, the logs of each block in order.</summary>
    public List<MethodLog[]> Kept { get; } = [];

    public Span<double> this[int slot, int series] =>
        series == 0
            ? Numbers.AsSpan(slot * NumbersPerSlot, Moments.HighestOrder + 1)
            : Numbers.AsSpan((slot * NumbersPerSlot) + Moments.HighestOrder + 1 + (3 * (series - 1)), 3);

    public static Tally For(Design design) => new(design.Slots, new Pairing(design.Analysis).Count);

    public Span<double> Pair(int index) => Paired.AsSpan(3 * index, 3);

    /// <summary>Begins a block. Its numbers are all overwritten, and so need no clearing.</summary>
    public void Restart(int replications)
    {
        Replications = replications;
        Undiagnosed = 0;
        Unpaired = 0;
        Failures.Clear();
        Kept.Clear();
        Array.Clear(PoorlyMixed);
    }

    public void CountFailure(int slot, string reason, long times = 1) =>
        Failures[(slot, reason)] = Failures.GetValueOrDefault((slot, reason)) + times;

    /// <summary>The mean duration, and the mean number of failures.</summary>
    public Measurement[] OfTest()
    {
        Measurement Of(Measure name, double[] moments) =>
            moments[0] < Replications ? new(name, double.NaN, Note: Why.NotRecorded) : Mean(name, moments);
        return [Of(Measure.Duration, Duration), Of(Measure.Observed, Observed)];
    }

    public IEnumerable<Measurement> OfInformation()
    {
        var absence = Undiagnosed > 0 ? Why.NotRecorded : Why.NoRegularMaximum;
        return Information.Measures.Zip(OfMaxima, (name, moments) =>
            Undiagnosed > 0 || moments[0] == 0 ? new(name, double.NaN, Note: absence) : Mean(name, moments)
        );
    }

    private static Measurement Mean(Measure name, double[] moments) =>
        new(name, moments[1], Math.Sqrt(moments[2] / (moments[0] - 1) / moments[0]));

    public void Merge(Tally block)
    {
        Replications += block.Replications;
        Undiagnosed += block.Undiagnosed;
        Unpaired += block.Unpaired;
        Kept.AddRange(block.Kept);
        for (var pair = 0; pair < pairs; pair++)
        {
            Moments.Merge(Pair(pair), block.Pair(pair));
        }

        Moments.Merge(Duration, block.Duration);
        Moments.Merge(Observed, block.Observed);
        for (var i = 0; i < OfMaxima.Length; i++)
        {
            Moments.Merge(OfMaxima[i], block.OfMaxima[i]);
        }
        for (var slot = 0; slot < Slots; slot++)
        {
            PoorlyMixed[slot] += block.PoorlyMixed[slot];
            for (var series = 0; series < SeriesCount; series++)
            {
                Moments.Merge(this[slot, series], block[slot, series]);
            }
        }

        foreach (var ((slot, reason), times) in block.Failures)
        {
            CountFailure(slot, reason, times);
        }
    }
}
