using GumbelDsl.Estimators.Columns;
using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Estimators.Models;

/// <summary>The right-censored units of a sample.</summary>
internal static class Survivors
{
    /// <summary>How many of them are expected to fail within a span.</summary>
    public static Formula ExpectedFailures(Model model, Sample sample, Formula span)
    {
        var rows = sample.Right;
        var age = Formula.Variable("age");
        var share = -Formula.Expm1(model.Law.LogSurvival(age + span) - model.Law.LogSurvival(age));
        var weighted = model.Layout.HasWeight ? model.Marks[model.Layout.Weight] * share : share;
        Formula Mark(int mark) =>
            SymbolicColumn.Of([.. Enumerable.Range(0, rows.Count).Select(row => rows.Marks(row)[mark])]).Item;
        var item = weighted.Substitute(
            [age, .. model.Marks],
            [SymbolicColumn.Of(rows.Values.ToArray()).Item, .. model.Marks.Select((_, mark) => Mark(mark))]
        );
        return SymbolicColumn.Of(rows.Weights.ToArray()).Map(units => units * item).Sum;
    }
}
