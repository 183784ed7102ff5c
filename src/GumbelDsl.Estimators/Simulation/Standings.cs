using GumbelDsl.Estimators.Methods;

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
        (this.tally, pairing, this.target) = (tally, new(analysis), target);
        double Mse(int method)
        {
            var slot = (method * analysis.Targets.Length) + target;
            var performance = new Performance(tally, slot);
            var mse = performance.Measures(isInterval: false).First(measure => measure.Name == "mse");
            return performance.MostFailed ? double.NaN : mse.Value;
        }

        mses = Array.ConvertAll(pairing.Estimators, Mse);
        best = Enumerable
            .Range(0, mses.Length)
            .Where(i => !double.IsNaN(mses[i]))
            .DefaultIfEmpty(-1)
            .MinBy(i => i < 0 ? 0 : mses[i]);
    }

    public static IReadOnlyList<string> MeasureNames { get; } = ["rank", "mse_gap", "tied", "replications_needed"];

    /// <summary>Nothing for an interval, or where there is only one estimator.</summary>
    public IEnumerable<Measure> Of(int method)
    {
        var own = Array.IndexOf(pairing.Estimators, method);
        if (own < 0 || mses.Length < 2)
        {
            return [];
        }

        if (double.IsNaN(mses[own]))
        {
            const string Unranked = "it has no MSE to rank, or gave a result in fewer than half of the replications";
            return MeasureNames.Select(name => new Measure(name, double.NaN, Note: Unranked));
        }

        // Methods with the very same MSE share their ranks.
        var rank = mses.Count(other => other < mses[own]) + ((mses.Count(other => other == mses[own]) + 1) / 2.0);
        return [new("rank", rank), .. Gap(own)];
    }

    private IEnumerable<Measure> Gap(int own)
    {
        double[] sums =
            own == best || tally.Paired.Length == 0
                ? [tally.Replications, 0, 0]
                : tally.Pair(pairing.Index(Math.Max(own, best), Math.Min(own, best), target)).ToArray();
        var absence = (tally.Unpaired, tally.Paired.Length, sums[0]) switch
        {
            (> 0, _, _) => "the release that saved these replications did not pair the methods",
            (_, 0, _) => "there are too many methods and targets to pair",
            (_, _, < 2) => "too few replications gave a result by both this method and the best",
            _ => null,
        };
        if (absence is not null)
        {
            return MeasureNames.Skip(1).Select(name => new Measure(name, double.NaN, Note: absence));
        }

        var (gap, error) = (own > best ? sums[1] : -sums[1], Math.Sqrt(sums[2] / (sums[0] - 1) / sums[0]));
        var note =
            sums[0] < tally.Replications ? "from the replications in which both it and the best gave a result" : null;
        var isTied = gap <= Errors * error;
        var needed = Math.Ceiling(tally.Replications * (Settling * error / gap) * (Settling * error / gap));
        var whyNone = (own == best, isTied) switch
        {
            (true, _) => "it is the best",
            (_, false) => "the comparison is settled",
            _ => gap > 0 ? null : "it is no worse than the best where both gave a result",
        };
        return
        [
            new("mse_gap", gap, error, note),
            new("tied", isTied ? 1 : 0),
            new("replications_needed", whyNone is null ? needed : double.NaN, Note: whyNone),
        ];
    }
}
