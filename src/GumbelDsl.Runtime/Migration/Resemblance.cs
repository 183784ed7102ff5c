using GumbelDsl.Estimators.Intervals;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Simulation;
using GumbelDsl.Runtime.Checkpoints;

namespace GumbelDsl.Runtime.Migration;

/// <summary>How far a saved block is shown to be a cell's, from least to most.</summary>
internal enum Likeness
{
    /// <summary>Its parameters have other true values.</summary>
    Foreign,

    /// <summary>It has the cell's shape and true values, but some number differs for no known reason.</summary>
    Unexplained,

    /// <summary>
    /// Nothing in it is exact, and nothing is further off than resampling or a corrected fault explains.
    /// </summary>
    Likely,

    /// <summary>Some method gave the same numbers, and so the samples are the same; the rest are explained.</summary>
    SameSamples,
}

/// <summary>Compares a saved block with the same block of a cell, computed afresh.</summary>
internal sealed class Resemblance(Design design, List<Fault> faults, Tally saved, Tally fresh)
{
    // In standard deviations of a series. Unrelated blocks agree so well in two moments about once in a million.
    private const double Exact = 1e-4;

    // Likewise. Grids and profiles may change by this much between releases, but not a prior or a level.
    private const double Numerical = 1e-3;

    // Likewise. Other chains on the same samples come this near, and other samples about once in fifty.
    private const double OfChains = 0.02;

    // In standard errors of the difference between two blocks' means.
    private const double MonteCarlo = 4;

    private IEnumerable<int> Slots => Enumerable.Range(0, design.Analysis.Slots);

    /// <summary>The slots whose numbers are not those of today.</summary>
    public IEnumerable<int> Differing => Slots.Where(slot => Distance(slot) > Numerical || !HasSameCounts(slot));

    /// <summary>Orders the candidates that are left to a user.</summary>
    public double Remoteness => Slots.Sum(Distance);

    public static bool HasOtherParameters(Design design, Tally saved) =>
        TrueValues
            .Mismatches(design, saved)
            .Any(slot => slot % design.Analysis.Targets.Length < design.Analysis.Model.Size);

    public Likeness Judge()
    {
        if (!Differing.All(IsExplained))
        {
            return Likeness.Unexplained;
        }

        if (Slots.Any(slot => IsExact(slot) || HasSameShape(slot)))
        {
            return Likeness.SameSamples;
        }

        var isClose =
            Slots.All(slot => Resamples(slot) || (IsRandom(slot) && Distance(slot) < OfChains))
            && Slots.Any(slot => Distance(slot) > 0);
        return isClose || Slots.Any(HasSameOutliers) ? Likeness.Likely : Likeness.Unexplained;
    }

    private static double Deviation(double[] moments) => Math.Sqrt(moments[2] / moments[0]);

    private static double Standardised(ReadOnlySpan<double> moments, int order) =>
        moments[order] / moments[0] / Math.Pow(moments[2] / moments[0], order / 2.0);

    private Method MethodOf(int slot) => design.Analysis.Methods[slot / design.Analysis.Targets.Length];

    private bool IsInterval(int slot) => MethodOf(slot).Yields == Yield.Interval;

    private bool Resamples(int slot) => MethodOf(slot) is Bootstrap or PredictionInterval;

    // A release may change the resamples and the chains, within their Monte Carlo error.
    private bool IsRandom(int slot) => Resamples(slot) || MethodOf(slot).RunsChains(design.Analysis);

    /// <summary>The moments of a slot's estimates, or of its intervals' ends and lengths, then and now.</summary>
    private IEnumerable<(double[] Saved, double[] Fresh)> Series(int slot)
    {
        int[] series = IsInterval(slot)
            ? [(int)IntervalSeries.Length, (int)IntervalSeries.Lower, (int)IntervalSeries.Upper]
            : [(int)EstimateSeries.Estimate];
        return series.Select(index => (saved[slot, index].ToArray(), fresh[slot, index].ToArray()));
    }

    private bool HasSameCounts(int slot) => Series(slot).All(pair => pair.Saved[0] == pair.Fresh[0]);

    /// <summary>
    /// The largest change in a mean or a deviation, in deviations; zero where nothing can be compared.
    /// </summary>
    private double Distance(int slot) =>
        Series(slot).Where(pair => pair.Saved[0] > 0 && pair.Fresh[0] > 0).Select(Distance).DefaultIfEmpty().Max();

    private static double Distance((double[] Saved, double[] Fresh) pair)
    {
        var change = Math.Abs(pair.Saved[1] - pair.Fresh[1]) + Math.Abs(Deviation(pair.Saved) - Deviation(pair.Fresh));
        return change == 0 ? 0 : change / (Deviation(pair.Fresh) + (Numerical * Math.Abs(pair.Fresh[1])));
    }

    private bool IsWithinMonteCarloError(int slot) => Series(slot).All(pair => !(ErrorsApart(pair) > MonteCarlo));

    private static double ErrorsApart((double[] Saved, double[] Fresh) pair)
    {
        static double VarianceOfMean(double[] moments) => moments[2] / (moments[0] * moments[0]);
        return Math.Abs(pair.Saved[1] - pair.Fresh[1])
            / Math.Sqrt(VarianceOfMean(pair.Saved) + VarianceOfMean(pair.Fresh));
    }

    private bool IsExplained(int slot)
    {
        var touching = faults.FindAll(fault => fault.Touches(MethodOf(slot)));

        // The first release gave nothing, or always zero, for a target whose formula lost a tail or a limit.
        var hasNoResults = Series(slot).All(pair => pair.Saved[1] == 0 && pair.Saved[2] == 0);
        return hasNoResults
            || (IsRandom(slot) && IsWithinMonteCarloError(slot))
            || touching.Exists(fault => !HasSameCounts(slot) || MayHaveMoved(fault));
    }

    // If it left one of its methods exact, it does not explain why another has moved: a level or a target has changed.
    private bool MayHaveMoved(Fault fault) =>
        fault.MovesValues && !Slots.Any(slot => fault.Touches(MethodOf(slot)) && IsExact(slot));

    private bool IsExact(int slot) =>
        Series(slot).Any(pair => pair.Fresh[2] > 0 && pair.Saved[0] == pair.Fresh[0] && Distance(pair) < Exact);

    // Estimates that a fault only shifted or stretched keep their skewness and kurtosis.
    private bool HasSameShape(int slot)
    {
        double Change(int order) => Math.Abs(Standardised(saved[slot, 0], order) - Standardised(fresh[slot, 0], order));
        return !IsInterval(slot) && saved[slot, 0][0] > Moments.HighestOrder && Change(3) + Change(4) < Exact * Exact;
    }

    // Where a fault changed a few replications, the largest errors of the others still make up the sum of error^8.
    private bool HasSameOutliers(int slot)
    {
        double Sum(Tally tally) => Moments.About(tally[slot, 0], tally[slot, 0][1], Moments.HighestOrder);
        return !IsInterval(slot) && saved[slot, 0][2] > 0 && Math.Abs((Sum(saved) / Sum(fresh)) - 1) < Exact;
    }
}
