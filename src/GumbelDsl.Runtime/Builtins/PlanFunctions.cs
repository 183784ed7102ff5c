using GumbelDsl.Estimators.Planning;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Builtins;

/// <summary>What a plan's search can run over, other than a list.</summary>
internal static class PlanFunctions
{
    private const string Topic = "Planning";

    public static IEnumerable<Entry> Entries() =>
        [
            Entry.Function(
                Topic,
                "removal_plans(n, m)",
                "For search: every list of m removals that adds up to n - m.",
                call => new ChoiceValue(
                    new RemovalPlans(call[0].AsCount(1, 10_000), call[1].AsCount(1, call[0].AsCount(1, 10_000)))
                )
            ),
            Entry.Function(
                Topic,
                "between(a, b)",
                "For search, any number from a to b; for a model's parameter, its domain.",
                call =>
                    call[1].AsNumber() - call[0].AsNumber() is > 0 and < double.PositiveInfinity
                        ? new ChoiceValue(new Between(call[0].AsNumber(), call[1].AsNumber()))
                        : throw call[1].Bad("finite, and above a")
            ),
        ];

    public static Choice AsChoice(Operand operand) =>
        operand.Value switch
        {
            ChoiceValue own => own.Choice,
            ListLike { Count: > 0 } list => new OneOf(list.Count),
            _ => throw operand.WrongKind("a list with items, between(a, b) or removal_plans(n, m)"),
        };

    public static Value Picked(Value choices, double[] pick) =>
        choices switch
        {
            ListLike list => list[(int)pick[0]],
            ChoiceValue { Choice: Between } => new NumberValue(pick[0]),
            _ => new NumberList(pick),
        };

    private sealed record ChoiceValue(Choice Choice) : Value
    {
        public override string Kind => "something to search over";
    }
}
