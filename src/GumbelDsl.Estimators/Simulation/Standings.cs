using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Simulation;

/// <summary>
/// Which estimator of a target is best by MSE, and which cannot be told from it. All see the same samples, so the
/// error of a gap comes from the differences within replications, and is far less than those of the two MSEs.
/// </summary>
internal sealed class Standings
{
    /// <summary>A gap of more than so many of its errors is taken as real.</summary>
    public const double Errors = 1.959963984540054;

    // That, plus the normal quantile for 80% power.
    private const double Settling = 2.8015852181129683;

    private readonly Tally tally;
    private readonly Pairing pairing;
    private readonly int target;
    private readonly double[] mses;
    private readonly int best;

    public Standings(Analysis analysis, Tally tally, int target)
    {
        this.tally = tally;
        pairing = new(analysis);
        this.target = target;
        double Mse(int method)
        {
            var slot = (method * analysis.Targets.Length) + target;
            var performance = new Performance(tally, slot);
            var mse = performance.Measures(YieldKind.Estimate).First(own => own.Measure == Measure.Mse);
            return performance.MostFailed ? double.NaN : mse.Value;
        }

        mses = Array.ConvertAll(pairing.Estimators, Mse);
        var ranked = Enumerable.Range(0, mses.Length).Where(i => !double.IsNaN(mses[i]));
        best = ranked.DefaultIfEmpty(-1).MinBy(i => i < 0 ? 0 : mses[i]);
    }

    public static Measure[] Measures { get; } =
    [Measure.Rank, Measure.MseGap, Measure.Tied, Measure.ReplicationsNeeded];

    /// <summary>Nothing for an interval, or where there is only one estimator.</summary>
    public IEnumerable<Measurement> Of(int method)
    {
        var own = Array.IndexOf(pairing.Estimators, method);
        if (own < 0 || mses.Length < 2)
        {
            return [];
        }

        if (double.IsNaN(mses[own]))
        {
            return Measures.Select(measure => Measurement.Missing(measure, Why.Unranked));
        }

        // Methods with the very same MSE share their ranks.
        var rank = mses.Count(other => other < mses[own]) + ((mses.Count(other => other == mses[own]) + 1) / 2.0);
        return [new(Measure.Rank, rank), .. Gap(own)];
    }

    private IEnumerable<Measurement> Gap(int own)
    {
        double[] sums =
            own == best || tally.Paired.Length == 0
                ? [tally.Replications, 0, 0]
                : tally.Pair(pairing.Index(Math.Max(own, best), Math.Min(own, best), target)).ToArray();
        Reason? absence = (tally.Unpaired, tally.Paired.Length, sums[0]) switch
        {
            (> 0, _, _) => Why.NotRecorded,
            (_, 0, _) => Why.TooManyPairs,
            (_, _, < 2) => Why.TooFewPairs,
            _ => null,
        };
        if (absence is not null)
        {
            return Measures.Skip(1).Select(measure => Measurement.Missing(measure, absence));
        }

        var gap = own > best ? sums[1] : -sums[1];
        var error = Math.Sqrt(sums[2] / (sums[0] - 1) / sums[0]);
        Reason? note = sums[0] < tally.Replications ? Why.PairedOnly : null;
        var isTied = gap <= Errors * error;
        var needed = Math.Ceiling(tally.Replications * (Settling * error / gap) * (Settling * error / gap));
        Reason? whyNone = (own == best, isTied) switch
        {
            (true, _) => Why.IsBest,
            (_, false) => Why.Settled,
            _ => gap > 0 ? null : Why.NoWorse,
        };
        var toSettle = new Measurement(
            Measure.ReplicationsNeeded,
            whyNone is null ? needed : double.NaN,
            Note: whyNone
        );
        return [new(Measure.MseGap, gap, error, note), new(Measure.Tied, isTied ? 1 : 0), toSettle];
    }
}
