using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Data;

/// <summary>Restates a sample so that every bound lies strictly inside a model's support, and merges repeats.</summary>
internal class SupportedRows(SampleSpace space)
{
    // An interval this much narrower than the data is its midpoint's density times its width, to twelve digits,
    // while the difference of two probabilities would keep only ten.
    private const double Narrow = 1e-6;

    private readonly Bounds support = space.Support;
    private readonly Levels distinct = new();
    private Sample? restated;

    public Sample Rows { get; private set; } = new();

    /// <summary>The log-likelihood of the original sample, less that of <see cref="Rows"/>.</summary>
    public double LogOffset { get; private set; }

    /// <summary>The first value that no distribution on the support could give.</summary>
    public static double? FirstOutside(Sample sample, SampleSpace space)
    {
        var support = space.Support;
        foreach (var set in sample.Sets)
        {
            for (var row = 0; row < set.Count; row++)
            {
                var lower = set.LowerBound(row);
                var upper = set.UpperBound(row);
                var first = set.Values[row];
                var last = set.Uppers[row];
                if (!support.Contains(first) || lower >= support.Upper)
                {
                    return first;
                }

                if (
                    !support.Contains(last)
                    || upper <= support.Lower
                    || (space.HasAtoms && !space.Allows(lower, upper))
                )
                {
                    return last;
                }
            }
        }

        return null;
    }

    /// <returns>Null, or why there are no rows.</returns>
    public virtual Reason? Load(Sample sample)
    {
        Rows = sample;
        LogOffset = 0;
        if (space.HasAtoms)
        {
            return FirstOutside(sample, space) is null ? null : Why.OutsideSupport;
        }

        var inside = support.HasInside(sample.Smallest) && support.HasInside(sample.Largest);
        if (!inside)
        {
            if (FirstOutside(sample, space) is not null)
            {
                return Why.OutsideSupport;
            }

            Restate(sample, 0);
        }

        if (Rows.Intervals.Count > 0 || Rows.Left.Count > Lanes.Width)
        {
            var width = support.IsNonNegative
                ? Elementary.Log(Rows.Largest / Rows.Smallest)
                : Rows.Largest - Rows.Smallest;
            Restate(sample, Narrow * width);
        }

        return null;
    }

    private void Restate(Sample sample, double narrow)
    {
        if (restated?.Layout != sample.Layout)
        {
            restated = new(sample.Layout);
        }
        restated.Clear();
        Rows = restated;
        LogOffset = 0;
        foreach (var set in sample.Sets)
        {
            for (var row = 0; row < set.Count; row++)
            {
                var lower = set.LowerBound(row) <= support.Lower ? double.NegativeInfinity : set.Values[row];
                var upper = set.UpperBound(row) >= support.Upper ? double.PositiveInfinity : set.Uppers[row];
                if (
                    upper > lower
                    && upper - lower < narrow * (support.IsNonNegative ? Math.Min(lower, support.Upper - upper) : 1)
                )
                {
                    LogOffset +=
                        set.Weights[row] * sample.Layout.WeightOf(set.Marks(row)) * Elementary.Log(upper - lower);
                    lower = upper = (0.5 * lower) + (0.5 * upper);
                }

                restated.Add(lower, upper, set.Weights[row], set.Marks(row));
            }
        }

        // Inspected units come one by one, in whatever order their levels and causes fell.
        restated.Left.MergeRepeats(distinct);
        restated.Right.MergeRepeats(distinct);
        restated.Intervals.MergeRepeats(distinct);
    }
}
