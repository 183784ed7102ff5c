using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Estimators.Data;

/// <summary>What a sample asks of a support: some unit failed by the lowest, and some unit lasted to the highest.</summary>
internal readonly record struct DataLimits(double Lowest, double Highest)
{
    /// <summary>The two limits in formulas. Either is infinite where the sample sets none.</summary>
    public static Formula[] VariablesOn(Bounds support) =>
        [Formula.Variable("lowest", support), Formula.Variable("highest", support)];

    public static DataLimits Of(Sample sample)
    {
        var lowest = Math.Min(sample.Exact.Smallest, sample.Left.Smallest);
        var highest = Math.Max(sample.Exact.Largest, sample.Right.Largest);
        for (var row = 0; row < sample.Intervals.Count; row++)
        {
            lowest = Math.Min(lowest, sample.Intervals.Uppers[row]);
            highest = Math.Max(highest, sample.Intervals.Values[row]);
        }

        return new(lowest, highest);
    }
}
