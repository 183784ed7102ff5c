using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions.Standard;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Fitting.Fitters;

/// <summary>
/// Patterns of data for which the likelihood has no maximum. For a location-scale family with both parameters free
/// these are all there are (Silvapulle and Burridge 1986).
/// </summary>
internal static class Existence
{
    public static Reason? OneSided(Sample sample)
    {
        if (sample.RowCount == sample.Right.Count)
        {
            return Why.NoFailures;
        }

        return sample.RowCount == sample.Left.Count ? Why.AllLeftCensored : null;
    }

    /// <summary>The other patterns, where the model is one for which they are known to leave no maximum.</summary>
    public static Reason? Degeneracy(Model model, Sample sample)
    {
        var collapse = model.Family.CanCollapse && model.Size == model.FixedValues.Length ? Collapse(sample) : null;
        var isConcave = model is { Family: LocationScaleFamily, IsPlain: true };
        return collapse ?? (isConcave ? Dissolution(sample, model.Family.Support) : null);
    }

    /// <summary>Why a climb found no maximum, where no pattern proves that there is none.</summary>
    public static Why Explain(Ascent outcome, Model model, Sample sample) =>
        outcome switch
        {
            _ when model.Size > 1 && Collapse(sample) is not null => Why.Collapses,
            _ when model.Family is LocationScaleFamily => Why.Ridge,
            Ascent.Ridge => Why.Ridge,
            Ascent.Blocked => Why.Blocked,
            Ascent.Unbounded => Why.Unbounded,
            _ => Why.NoStart,
        };

    /// <summary>Whether the distribution can collapse onto one point without contradicting any row.</summary>
    public static Reason? Collapse(Sample sample)
    {
        var (lowestUpper, highestLower) = DataLimits.Of(sample);
        if (highestLower > lowestUpper)
        {
            return null;
        }

        if (sample.IsComplete)
        {
            return Why.AllEqual;
        }

        return sample.Exact.Count == 1 && sample.Left.Count + sample.Intervals.Count == 0
            ? Why.OnlyFailureIsLast
            : Why.CommonPoint;
    }

    /// <summary>Whether single inspections show failure becoming no more common with time.</summary>
    private static Reason? Dissolution(Sample sample, Bounds support)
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
            ? Why.NoTrend
            : null;
    }
}
