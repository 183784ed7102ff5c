using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Estimators.Fitting;

/// <summary>
/// Patterns of data for which the likelihood has no maximum. For a location-scale family with both parameters free
/// these are all there are (Silvapulle and Burridge 1986).
/// </summary>
internal static class Existence
{
    public const string Ridge =
        "no finite maximum exists: the likelihood keeps rising, or stays level, "
        + "as the parameters run toward the edge of their range";
    public const string Blocked =
        "no maximum was found: the likelihood rises until the support meets a value or the formula fails";
    public const string Unbounded =
        "no maximum exists: the likelihood grows without limit as a threshold or a break meets a value; try mps";
    public const string NoStart =
        "no starting values give the data a positive likelihood; a model block can name some with start = [...]";
    public const string Overflow = "an estimate is beyond the range of double precision; change the unit of the data";

    public const string NoFailures =
        "no maximum exists: there are no failures, so the likelihood rises for ever as the distribution moves up";
    private const string AllBelow =
        "no maximum exists: every unit is left-censored, "
        + "so the likelihood rises for ever as the distribution moves down";
    private const string AllEqual =
        "no maximum exists: all values are equal, so the likelihood grows without limit as the spread shrinks";
    private const string LastFailure =
        "no maximum exists: the only failure is also the largest value, "
        + "so the likelihood grows without limit as the spread shrinks";
    private const string CommonPoint =
        "no maximum exists: a single value agrees with every row, so the likelihood keeps rising as the spread shrinks";
    private const string NoTrend =
        "no maximum exists: units found failed were inspected no later "
        + "than those found working, so the spread grows without limit";

    public static string? OneSided(Sample sample)
    {
        if (sample.RowCount == sample.Right.Count)
        {
            return NoFailures;
        }

        return sample.RowCount == sample.Left.Count ? AllBelow : null;
    }

    /// <summary>Whether the distribution can collapse onto one point without contradicting any row.</summary>
    public static string? Collapse(Sample sample)
    {
        var (lowestUpper, highestLower) = DataLimits.Of(sample);
        if (highestLower > lowestUpper)
        {
            return null;
        }

        if (sample.IsComplete)
        {
            return AllEqual;
        }

        return sample.Exact.Count == 1 && sample.Left.Count + sample.Intervals.Count == 0 ? LastFailure : CommonPoint;
    }

    /// <summary>Whether single inspections show failure becoming no more common with time.</summary>
    public static string? Dissolution(Sample sample, Bounds support)
    {
        double MeanPosition(RowSet set)
        {
            double sum = 0;
            for (var row = 0; row < set.Count; row++)
            {
                sum += set.Weights[row] * support.ToLine(set.Values[row]);
            }

            return sum / set.Units;
        }

        return
            sample.Exact.Count + sample.Intervals.Count == 0 && MeanPosition(sample.Left) <= MeanPosition(sample.Right)
            ? NoTrend
            : null;
    }
}
