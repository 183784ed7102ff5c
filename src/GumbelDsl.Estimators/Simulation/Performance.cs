using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Simulation;

/// <summary>
/// Performance measures with their Monte Carlo standard errors, after Morris, White and Crowther (2019).
/// </summary>
/// <param name="truth">The true value, if it is the same in every replication.</param>
internal sealed class Performance(Tally tally, int slot, double truth = double.NaN)
{
    // Either way, so that a true coverage at the level is called off once in a hundred runs.
    private const double RareTail = 0.005;

    // One replication holds a fifth of the MSE or more, and not merely because there are few.
    private const double DominantShare = 0.2;
    private const double WildKurtosis = 12;

    private readonly List<FailureCount> causes = Causes(tally, slot);

    /// <summary>Whether so many replications failed that the others say little about the method.</summary>
    public bool MostFailed => Failures > Successes;

    /// <summary>
    /// With each replication's share w of the MSE, Σw² is 3/n for normal errors, and at most the largest share.
    /// </summary>
    public bool IsDominated
    {
        get
        {
            var squares = tally[slot, (int)EstimateSeries.SquaredError];
            var n = squares[0];
            var concentration = (1 + (squares[2] / n / squares[1] / squares[1])) / n;
            return concentration > DominantShare && n * concentration > WildKurtosis;
        }
    }

    private long Failures => causes.Sum(cause => cause.Count);

    private long Successes => tally.Replications - Failures;

    /// <summary>For a method that runs chains, how often they mixed badly; nothing if none was checked.</summary>
    public IEnumerable<Measurement> Mixing()
    {
        var poor = tally.PoorlyMixed[slot];
        var examined = tally.Replications - tally.Undiagnosed;
        if (examined > 0)
        {
            var note = tally.Undiagnosed > 0 ? new Reason(Why.SomeUnchecked, examined) : null;
            yield return new(Measure.PoorlyMixed, poor, Math.Sqrt((double)poor * (examined - poor) / examined), note);
        }
    }

    public IEnumerable<Measurement> Measures(YieldKind kind)
    {
        var reasons = new Reason(Why.Failures, [.. causes]);
        Reason? caveat = (Failures, Successes) switch
        {
            (0, _) => null,
            (_, 0) => new(Why.AllFailed, reasons),
            _ => new(Why.SomeFailed, Successes, tally.Replications, reasons),
        };
        var otherwise = Successes < 2 ? Why.OneResult : Why.NoVariation;
        foreach (var measure in kind == YieldKind.Interval ? ForInterval() : ForEstimate())
        {
            yield return (Successes, double.IsFinite(measure.Value)) switch
            {
                (0, _) => Measurement.Missing(measure.Measure, caveat),
                (_, true) => measure with
                {
                    Note =
                        kind == YieldKind.Estimate && IsSquared(measure.Measure) && IsDominated
                            ? new(Why.Dominated, caveat is null ? [] : [caveat])
                            : caveat,
                },
                _ => Measurement.Missing(measure.Measure, measure.Note ?? otherwise),
            };
        }

        var error = Math.Sqrt((double)Failures * Successes / tally.Replications);
        yield return new(Measure.Failures, Failures, error, Failures == 0 ? null : reasons);
    }

    /// <summary>
    /// 1 if a true coverage at the level would be seen so far from it less than once in a hundred runs.
    /// </summary>
    public Measurement OffLevel(double level)
    {
        var covered = tally[slot, (int)IntervalSeries.Covered];
        var count = covered[0];
        var hits = Math.Round(covered[0] * covered[1]);
        if (count == 0 || count < Successes)
        {
            return new(Measure.OffLevel, double.NaN, Note: Why.NoCoverage);
        }

        // The two binomial tails.
        var atLeast = hits == 0 ? 1 : BetaMath.Incomplete(level, hits, count - hits + 1);
        var atMost = hits == count ? 1 : BetaMath.Incomplete(1 - level, count - hits, hits + 1);
        return new(Measure.OffLevel, Math.Min(atLeast, atMost) < RareTail ? 1 : 0);
    }

    /// <summary>The commonest first.</summary>
    private static List<FailureCount> Causes(Tally tally, int slot)
    {
        var causes = new List<FailureCount>();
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

    private static bool IsSquared(Measure measure) => measure is Measure.Mse or Measure.Rmse or Measure.Variance;

    /// <summary>The mean of a further number, and how often there was none.</summary>
    public IEnumerable<Measurement> AsMean(Measure name)
    {
        var all = Measures(YieldKind.Estimate).ToList();
        var mean = all.First(own => own.Measure == Measure.Mean) with { Measure = name };
        var error =
            name == Measure.Rejected
                ? Math.Sqrt(Math.Max(0, mean.Value * (1 - mean.Value)) / Successes)
                : mean.MonteCarloError;
        return [mean with { MonteCarloError = error }, all[^1]];
    }

    private IEnumerable<Measurement> ForInterval()
    {
        var coverage = Mean(Measure.Coverage, (int)IntervalSeries.Covered, Why.NoTruth);
        yield return coverage with
        {
            MonteCarloError = Math.Sqrt(Math.Max(0, coverage.Value * (1 - coverage.Value)) / Successes),
        };
        yield return Mean(Measure.Length, (int)IntervalSeries.Length, Why.SomeUnbounded);
        yield return Mean(Measure.Lower, (int)IntervalSeries.Lower, Why.SomeUnbounded);
        yield return Mean(Measure.Upper, (int)IntervalSeries.Upper, Why.SomeUnbounded);
        if (tally[slot, (int)IntervalSeries.LostResamples][0] > 0)
        {
            yield return Mean(Measure.FailedResamples, (int)IntervalSeries.LostResamples, Why.NoTruth);
        }
    }

    private IEnumerable<Measurement> ForEstimate()
    {
        var mae = Mean(Measure.Mae, (int)EstimateSeries.AbsoluteError, Why.NoTruth);
        var meanError = Mean(Measure.Bias, (int)EstimateSeries.Error, Why.NoTruth);
        var bias = mae.Note is null ? meanError : mae with { Measure = Measure.Bias };
        var mse = Mean(Measure.Mse, (int)EstimateSeries.SquaredError, Why.NoTruth);
        var sums = tally[slot, (int)EstimateSeries.Error].ToArray();
        var n = sums[0];
        var variance = sums[2] / (n - 1);
        var m = new double[sums.Length];
        for (var order = 0; order < m.Length; order++)
        {
            m[order] = sums[order] / n / Elementary.Pow(sums[2] / n, order / 2.0);
        }
        return
        [
            Mean(Measure.Mean, (int)EstimateSeries.Estimate, Why.NoTruth),
            bias,
            bias with
            {
                Measure = Measure.AbsBias,
                Value = Math.Abs(bias.Value),
            },
            Relative(Measure.RelativeBias, bias, truth),
            Relative(Measure.Rab, mae, Math.Abs(truth)),
            mae,
            // From the fourth moment, as estimates are seldom normal enough for the usual shortcut.
            new(Measure.Variance, variance, variance == 0 ? 0 : variance * Math.Sqrt((m[4] - ((n - 3) / (n - 1))) / n)),
            mse,
            Root(Measure.Rmse, mse),
            // The delta method on the standardised moments.
            new(
                Measure.Skewness,
                m[3],
                Math.Sqrt((m[6] - (3 * m[3] * m[5]) - (6 * m[4]) + 9 + (m[3] * m[3] * ((9 * m[4]) + 35) / 4)) / n)
            ),
            new(
                Measure.Kurtosis,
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
            Root(Measure.ModelSe, Mean(Measure.ModelSe, (int)EstimateSeries.SquaredStandardError, Why.NoStandardError)),
        ];
    }

    private static Measurement Relative(Measure name, Measurement absolute, double size) =>
        Math.Abs(size) > 0
            ? new(name, absolute.Value / size, absolute.MonteCarloError / Math.Abs(size), absolute.Note)
            : new(name, double.NaN, Note: absolute.Note ?? Why.NoSingleTruth);

    private static Measurement Root(Measure name, Measurement square)
    {
        var root = Math.Sqrt(square.Value);
        return new(name, root, root == 0 ? 0 : square.MonteCarloError / (2 * root), square.Note);
    }

    private Measurement Mean(Measure name, int series, Why whyMissing)
    {
        var moments = tally[slot, series];
        return moments[0] < Successes
            ? new(name, double.NaN, Note: whyMissing)
            : new(name, moments[1], Math.Sqrt(moments[2] / (moments[0] - 1) / moments[0]));
    }
}
