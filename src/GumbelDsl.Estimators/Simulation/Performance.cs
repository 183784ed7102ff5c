using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Simulation;

/// <summary>
/// Performance measures with their Monte Carlo standard errors, after Morris, White and Crowther (2019).
/// </summary>
/// <param name="tally">The sums.</param>
/// <param name="slot">A method and a target.</param>
/// <param name="truth">The true value, if it is the same in every replication.</param>
internal sealed class Performance(Tally tally, int slot, double truth = double.NaN)
{
    private const string NoTruth = "the target has no finite true value under this truth";

    private readonly List<Cause> causes = Causes(tally, slot);

    public static IReadOnlyList<string> OfEstimates { get; } =
    [
        "mean",
        "bias",
        "abs_bias",
        "relative_bias",
        "rab",
        "mae",
        "variance",
        "mse",
        "rmse",
        "skewness",
        "kurtosis",
        "model_se",
        "failures",
        "poorly_mixed",
        .. Standings.MeasureNames,
    ];

    public static IReadOnlyList<string> OfIntervals { get; } =
    ["coverage", "off_level", "length", "lower", "upper", "failures", "failed_resamples", "poorly_mixed"];

    /// <summary>Whether so many replications failed that the others say little about the method.</summary>
    public bool MostFailed => Failures > Successes;

    private long Failures => causes.Sum(cause => cause.Count);

    private long Successes => tally.Replications - Failures;

    /// <summary>For a method that runs chains, how often they mixed badly; nothing if none was checked.</summary>
    public IEnumerable<Measure> Mixing()
    {
        var (poor, examined) = (tally.PoorlyMixed[slot], tally.Replications - tally.Undiagnosed);
        if (examined > 0)
        {
            var note =
                tally.Undiagnosed > 0 ? Invariant($"of the {examined} replications whose chains were checked") : null;
            yield return new("poorly_mixed", poor, Math.Sqrt((double)poor * (examined - poor) / examined), note);
        }
    }

    public IEnumerable<Measure> Measures(bool isInterval)
    {
        var reasons = string.Join("; ", causes.Select(cause => Invariant($"{cause.Count} × {cause.Reason}")));
        var caveat = (Failures, Successes) switch
        {
            (0, _) => null,
            (_, 0) => $"every replication failed: {reasons}",
            _ => Invariant($"from the {Successes} of {tally.Replications} replications that gave a result; ")
                + $"the others: {reasons}",
        };
        var otherwise =
            Successes < 2 ? "one result is too few" : "the estimates do not vary, or are too large for this measure";
        foreach (var measure in isInterval ? ForInterval() : ForEstimate())
        {
            yield return (Successes, double.IsFinite(measure.Value)) switch
            {
                (0, _) => new(measure.Name, double.NaN, Note: caveat),
                (_, true) => measure with { Note = caveat },
                _ => new(measure.Name, double.NaN, Note: measure.Note ?? otherwise),
            };
        }

        yield return new(
            "failures",
            Failures,
            Math.Sqrt((double)Failures * Successes / tally.Replications),
            Failures == 0 ? null : reasons
        );
    }

    /// <summary>
    /// 1 if a true coverage at the level would be seen so far from it less than once in a hundred runs.
    /// </summary>
    public Measure OffLevel(double level)
    {
        var covered = tally[slot, (int)IntervalSeries.Covered];
        var (count, hits) = (covered[0], Math.Round(covered[0] * covered[1]));
        if (count == 0 || count < Successes)
        {
            return new("off_level", double.NaN, Note: "there is no coverage to judge");
        }

        // The two binomial tails.
        var atLeast = hits == 0 ? 1 : BetaMath.Incomplete(level, hits, count - hits + 1);
        var atMost = hits == count ? 1 : BetaMath.Incomplete(1 - level, count - hits, hits + 1);
        return new("off_level", Math.Min(atLeast, atMost) < 0.005 ? 1 : 0);
    }

    /// <summary>The commonest first.</summary>
    private static List<Cause> Causes(Tally tally, int slot)
    {
        var causes = new List<Cause>();
        foreach (var ((own, reason), count) in tally.Failures)
        {
            if (own == slot)
            {
                causes.Add(new(reason, count));
            }
        }

        causes.Sort(
            (a, b) => a.Count == b.Count ? string.CompareOrdinal(a.Reason, b.Reason) : b.Count.CompareTo(a.Count)
        );
        return causes;
    }

    private IEnumerable<Measure> ForInterval()
    {
        const string Unbounded = "some intervals are unbounded";
        var coverage = Mean("coverage", (int)IntervalSeries.Covered, NoTruth);
        yield return coverage with
        {
            MonteCarloError = Math.Sqrt(Math.Max(0, coverage.Value * (1 - coverage.Value)) / Successes),
        };
        yield return Mean("length", (int)IntervalSeries.Length, Unbounded);
        yield return Mean("lower", (int)IntervalSeries.Lower, Unbounded);
        yield return Mean("upper", (int)IntervalSeries.Upper, Unbounded);
        if (tally[slot, (int)IntervalSeries.LostResamples][0] > 0)
        {
            yield return Mean("failed_resamples", (int)IntervalSeries.LostResamples, NoTruth);
        }
    }

    private IEnumerable<Measure> ForEstimate()
    {
        var mae = Mean("mae", (int)EstimateSeries.AbsoluteError, NoTruth);
        var bias = mae.Note is null ? Mean("bias", (int)EstimateSeries.Error, NoTruth) : mae with { Name = "bias" };
        var mse = Mean("mse", (int)EstimateSeries.SquaredError, NoTruth);
        var sums = tally[slot, (int)EstimateSeries.Error].ToArray();
        double n = sums[0],
            variance = sums[2] / (n - 1);
        var m = new double[sums.Length];
        for (var order = 0; order < m.Length; order++)
        {
            m[order] = sums[order] / n / Elementary.Pow(sums[2] / n, order / 2.0);
        }
        return
        [
            Mean("mean", (int)EstimateSeries.Estimate, NoTruth),
            bias,
            bias with
            {
                Name = "abs_bias",
                Value = Math.Abs(bias.Value),
            },
            Relative("relative_bias", bias, truth),
            Relative("rab", mae, Math.Abs(truth)),
            mae,
            // From the fourth moment, as estimates are seldom normal enough for the usual shortcut.
            new("variance", variance, variance == 0 ? 0 : variance * Math.Sqrt((m[4] - ((n - 3) / (n - 1))) / n)),
            mse,
            Root("rmse", mse),
            // The delta method on the standardised moments.
            new(
                "skewness",
                m[3],
                Math.Sqrt((m[6] - (3 * m[3] * m[5]) - (6 * m[4]) + 9 + (m[3] * m[3] * ((9 * m[4]) + 35) / 4)) / n)
            ),
            new(
                "kurtosis",
                m[4] - 3,
                Math.Sqrt(
                    (
                        m[8]
                        - (4 * m[4] * m[6])
                        - (8 * m[3] * m[5])
                        + (m[4] * m[4] * ((4 * m[4]) - 1))
                        + (16 * m[3] * m[3] * (m[4] + 1))
                    ) / n
                )
            ),
            Root("model_se", Mean("", (int)EstimateSeries.SquaredStandardError, "this method gives no standard error")),
        ];
    }

    private static Measure Relative(string name, Measure absolute, double size) =>
        Math.Abs(size) > 0
            ? new(name, absolute.Value / size, absolute.MonteCarloError / Math.Abs(size), absolute.Note)
            : new(
                name,
                double.NaN,
                Note: absolute.Note ?? "it needs one true value for all replications, other than 0"
            );

    private static Measure Root(string name, Measure square) =>
        new(
            name,
            Math.Sqrt(square.Value),
            square.Value == 0 ? 0 : square.MonteCarloError / (2 * Math.Sqrt(square.Value)),
            square.Note
        );

    private Measure Mean(string name, int series, string whyMissing)
    {
        var moments = tally[slot, series];
        return moments[0] < Successes
            ? new(name, double.NaN, Note: whyMissing)
            : new(name, moments[1], Math.Sqrt(moments[2] / (moments[0] - 1) / moments[0]));
    }

    private sealed record Cause(string Reason, long Count);
}
