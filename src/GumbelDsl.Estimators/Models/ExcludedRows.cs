using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Estimators.Models;

/// <summary>Finds the data that a fitted distribution calls impossible, as one matched to moments may.</summary>
internal static class ExcludedRows
{
    /// <returns>A warning, or null if the support holds every row.</returns>
    public static string? Describe(Model model, ReadOnlySpan<double> parameters, Sample sample)
    {
        if (!model.Family.HasTurningEdge && !model.Breakpoints.Any())
        {
            return null;
        }

        var x = Formula.Variable("anywhere");
        var family = model.Family;
        var arguments = model.ArgumentsFor([.. parameters.ToArray().Select(value => (Formula)value)]);
        var below = new ScalarProgram([x, .. model.Marks], family.LogCdfAnywhere(x, arguments));
        var above = new ScalarProgram([x, .. model.Marks], family.LogSurvivalAnywhere(x, arguments));

        // An estimate may put the edge exactly on a value, which it then holds.
        var slack = 1e-9 * Math.Max(Math.Abs(sample.Smallest), Math.Abs(sample.Largest));
        var units = 0.0;
        var example = double.NaN;
        var side = "";
        foreach (var set in sample.Sets)
        {
            for (var row = 0; row < set.Count; row++)
            {
                var marks = set.Marks(row)[..model.Marks.Length];
                var isLow = double.IsNegativeInfinity(below.Value(set.UpperBound(row) + slack, marks));
                if (isLow || double.IsNegativeInfinity(above.Value(set.LowerBound(row) - slack, marks)))
                {
                    units += set.Weights[row];
                    (example, side) = isLow
                        ? (set.UpperBound(row), "below its lower")
                        : (set.LowerBound(row), "above its upper");
                }
            }
        }

        return units == 0
            ? null
            : Invariant($"the fitted support excludes {units:N0} of the observations: {example:G10} lies {side} end, ")
                + "so the fit calls impossible what was seen";
    }
}
