using GumbelDsl.Estimators.Columns;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Blocks;

/// <summary>What a method calls <c>sample</c>.</summary>
internal sealed record SampleValue(Model Model) : Value, IHasMembers
{
    public static IReadOnlyList<(string Name, string Help)> Members { get; } =
    [
        ("failures", "The exact failures, ascending."),
        ("size", "The number of units."),
        ("total_time", "The sum of the units' times on test."),
        ("at_risk", "For each failure, the units on test just before it."),
        ("removed", "For each failure, the units withdrawn from then until the next."),
        ("rows", "A table of the bounds, counts and conditions."),
    ];

    public override string Kind => "a sample";

    public Value Member(string name, TextSpan span) =>
        name switch
        {
            "failures" => new SymbolicList(SampleFrame.Column(SampleList.Failures, Model.Family.Support)),
            "size" => new FormulaValue(SampleFrame.Size),
            "total_time" => new FormulaValue(SampleFrame.TotalTime(Model.Family.Support)),
            "at_risk" => new SymbolicList(SampleFrame.Column(SampleList.AtRisk, Bounds.Positive)),
            "removed" => new SymbolicList(SampleFrame.Column(SampleList.Removed, Bounds.Positive)),
            "rows" => Rows(),
            _ => throw new DiagnosticException(
                Code.UnknownName,
                span,
                $"a sample has no '{name}'",
                Spelling.OrChoices(name, [.. Members.Select(member => member.Name)])
            ),
        };

    private SymbolicTable Rows()
    {
        var names = DataValue.ColumnsOf(Model.Layout);
        return new(
            SampleFrame.Rows,
            names,
            [.. names.Select((_, i) => SampleFrame.Column(SampleList.Lower + i, Bounds.Real).Item)]
        );
    }
}
