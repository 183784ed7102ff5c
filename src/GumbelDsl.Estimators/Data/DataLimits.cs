using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Estimators.Data;

/// <summary>
/// What a sample asks of a support: some unit failed by the lowest, and some unit lasted to the highest.
/// </summary>
internal readonly record struct DataLimits(double Lowest, double Highest)
{
    /// <summary>The two limits in formulas. Either is infinite where the sample sets none.</summary>
    /// <param name="where">In the conditions: which rows count.</param>
    public static Formula[] VariablesOn(Bounds support, Formula where) =>
        [Formula.Variable($"lowest where {where}", support), Formula.Variable($"highest where {where}", support)];

    /// <param name="where">From a row's marks to whether it counts; null if all do.</param>
    public static DataLimits Of(Sample sample, ScalarProgram? where = null)
    {
        var lowest = double.PositiveInfinity;
        var highest = double.NegativeInfinity;
        foreach (var set in sample.Sets)
        {
            if (where is null && set.Kind != RowKind.Interval)
            {
                if (set.Kind != RowKind.Right)
                {
                    lowest = Math.Min(lowest, set.Smallest);
                }
                if (set.Kind != RowKind.Left)
                {
                    highest = Math.Max(highest, set.Largest);
                }
                continue;
            }

            for (var row = 0; row < set.Count; row++)
            {
                if (where?.Value(set.Marks(row)) != 0)
                {
                    lowest = Math.Min(lowest, set.UpperBound(row));
                    highest = Math.Max(highest, set.LowerBound(row));
                }
            }
        }

        return new(lowest, highest);
    }
}
