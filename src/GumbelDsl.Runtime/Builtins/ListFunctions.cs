using System.Globalization;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Schemes;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime.Basics;
using GumbelDsl.Runtime.DataFiles;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Builtins;

internal static class ListFunctions
{
    private const string Topic = "Lists";

    // A boxed value takes the room of several plain numbers.
    private const int BoxedCost = 8;

    private static readonly Pointwise Smaller = new(
        "min({0}, {1})",
        x => Formula.Min(x[0], x[1]),
        x => Math.Min(x[0], x[1])
    );
    private static readonly Pointwise Larger = new(
        "max({0}, {1})",
        x => Formula.Max(x[0], x[1]),
        x => Math.Max(x[0], x[1])
    );

    public static IEnumerable<Entry> Entries() =>
        [
            Entry.Function(
                Topic,
                "min(x, ..., by = none)",
                "The smallest of one list, or of several arguments item by item.",
                Groups.Each(1, call => Extreme(call, Smaller, Enumerable.Min))
            ),
            Entry.Function(
                Topic,
                "max(x, ..., by = none)",
                "The largest of one list, or of several arguments item by item.",
                Groups.Each(1, call => Extreme(call, Larger, Enumerable.Max))
            ),
            Entry.Function(
                Topic,
                "sum(list, by = none)",
                "The total. true counts as 1. With by, one for each group, in order of first appearance.",
                Groups.Each(1, Sum)
            ),
            Entry.Function(
                Topic,
                "mean(list, by = none)",
                "The average. In a target, mean() is the model's mean.",
                Groups.Each(1, Mean)
            ),
            Entry.Function(
                Topic,
                "length(list, by = none)",
                "The number of items, or of a table's rows.",
                Groups.Each(1, call => new NumberValue((call[0].Value as TableValue)?.Count ?? call[0].AsList().Count))
            ),
            Entry.Function(Topic, "sort(list)", "The numbers in ascending order.", call => new NumberList([
                .. Counted(call, call[0].AsCompleteNumbers()).Order(),
            ])),
            Entry.Function(Topic, "repeat(value, count)", "A value, or a list, count times over.", call =>
                Join(call, [call[0]], call[1].AsCount())
            ),
            Entry.Function(Topic, "concat(list, ...)", "Lists and single values, joined into one list.", call =>
                Join(call, [.. call.All], 1)
            ),
            Entry.Function(Topic, "is_missing(list)", "Which cells of a column are empty or NA.", Missing),
        ];

    public static DiagnosticException TooFew(Operand operand, int fewest, DataColumn? origin = null) =>
        new(
            Code.NoRows,
            operand.Span,
            $"{operand.Role} must be a list with at least {(fewest == 1 ? "one item" : "two items")}, but "
                + $"is {operand.Value.Show()}"
                + (origin?.Count > 0 ? $", from {origin.Place(0)}" : "")
        );

    /// <summary>The numbers that a summary is of.</summary>
    public static NumberList Values(Call call)
    {
        var list = call[0].AsCompleteNumbers();
        call.Evaluator.Reserve(list.Count, call.Span);
        if (!list.IsFlags)
        {
            list.WarnOfCodes(call.Evaluator.Diagnostics, call[0].Span);
        }

        return list;
    }

    private static Value Mean(Call call) =>
        Operators.Binary(
            call.Evaluator,
            "/",
            call.Span,
            call[0] with
            {
                Value = Sum(call),
            },
            call[0] with
            {
                Value = new NumberValue(NotEmpty(call[0]).Count),
            }
        );

    public static NumberList Range(IEvaluator evaluator, TextSpan span, Operand from, Operand to, Operand? by)
    {
        double start = from.AsNumber(),
            end = to.AsNumber(),
            step = by?.AsNumber() ?? 1;
        if (step == 0 || !double.IsFinite(start + end + step))
        {
            throw new DiagnosticException(Code.BadValue, span, "a range needs finite ends and a step other than 0");
        }

        var numbers = new double[evaluator.Reserve(Math.Max(Math.Floor(((end - start) / step) + 1e-9) + 1, 0), span)];
        var isWhole = double.IsInteger(start) && double.IsInteger(step);
        evaluator.Count(isWhole ? 0 : numbers.Length, span);
        for (var i = 0; i < numbers.Length; i++)
        {
            // In decimal, so that 0.1..0.5 step 0.1 holds 0.3 and not its neighbour.
            numbers[i] =
                isWhole || Math.Abs(start) + Math.Abs(end) > 1e15 || Math.Abs(step) is < 1e-12 or > 1e15
                    ? start + (i * step)
                    : double.Parse(
                        ((decimal)start + (i * (decimal)step)).ToString(CultureInfo.InvariantCulture),
                        CultureInfo.InvariantCulture
                    );
        }

        return new(numbers);
    }

    /// <summary>
    /// The item at a position from 1, or those at several positions, or those where a list of flags is true.
    /// </summary>
    public static Value Pick(IEvaluator evaluator, Operand owner, Operand index)
    {
        var table = owner.Value as TableValue;
        var list = table is null ? owner.AsList() : null;
        var count = table?.Count ?? list!.Count;
        index = index.Value is ColumnValue { Column.IsNumeric: false } ? index with { Value = index.AsFlags() } : index;
        var positions = index.Value is NumberList { IsFlags: true } mask
            ? Kept(evaluator, mask, count, index.Span)
            : Array.ConvertAll(index.AsCounts(least: int.MinValue + 1), position => position - 1);
        if (Array.FindIndex(positions, position => position < 0 || position >= count) is >= 0 and var bad)
        {
            throw new DiagnosticException(
                Code.BadValue,
                index.Span,
                Invariant($"there is no position {positions[bad] + 1} in a list of {count}"),
                "positions count from 1"
            );
        }

        evaluator.Reserve(positions.Length, index.Span);
        return table?.At(positions) ?? (index.Value is NumberValue ? list![positions[0]] : list!.At(positions));
    }

    private static int[] Kept(IEvaluator evaluator, NumberList mask, int count, TextSpan place)
    {
        if (mask.Count != count)
        {
            throw new DiagnosticException(
                Code.BadValue,
                place,
                Invariant($"there are {mask.Count} flags for {count} items")
            );
        }

        int[] Where(double flag)
        {
            var rows = new int[mask.Numbers.Count(flag)];
            for (int found = 0, row = 0; found < rows.Length; row++)
            {
                rows[found] = row;
                found += mask.Numbers[row].Equals(flag) ? 1 : 0;
            }

            return rows;
        }
        if (Where(double.NaN) is { Length: > 0 } unknown)
        {
            evaluator.Diagnostics.Add(
                new(
                    Code.RowsLeftOut,
                    place,
                    $"this test is missing for {Spelling.Count(unknown.Length, "row")}, which it leaves "
                        + $"out: {DataColumn.Listing(mask.Origin, unknown)}",
                    "say what such rows are to give, as in not is_missing(t.x) and t.x > 0"
                )
            );
        }

        return Where(1);
    }

    private static NumberList Missing(Call call)
    {
        if (call[0].Value is ColumnValue { Column: var column })
        {
            var rows = Enumerable.Range(0, call.Evaluator.Reserve(column.Sound(call[0].Span).Count, call.Span));
            return new([.. rows.Select(row => column.IsMissing(row) ? 1.0 : 0)], IsFlags: true, column);
        }

        var list = call[0].Value is TextValue or MixedList ? call[0].AsCodes() : call[0].AsCensoredNumbers();
        bool IsMissing(double number, int row) => double.IsNaN(number) && list.Sides?[row] is null or Side.Exact;
        double[] flags = [.. Counted(call, list).Select((number, row) => IsMissing(number, row) ? 1.0 : 0)];
        return new(flags, IsFlags: true, list.Origin);
    }

    private static double[] Counted(Call call, NumberList list)
    {
        call.Evaluator.Reserve(list.Count, call.Span);
        return list.Numbers;
    }

    private static ListLike NotEmpty(Operand operand) =>
        (operand.Value as ListLike ?? operand.AsNumbers()) is { Count: > 0 } list ? list : throw TooFew(operand, 1);

    private static Value Sum(Call call) =>
        call[0].Value is MixedList list
            ? list.Items.Aggregate((Value)new NumberValue(0), (sum, item) =>
                Operators.Binary(
                    call.Evaluator,
                    "+",
                    call.Span,
                    call[0] with
                    {
                        Value = sum,
                    },
                    call[0] with
                    {
                        Value = item,
                    }
                )
            )
            : new NumberValue(Values(call).Numbers.Sum());

    private static Value Extreme(Call call, Pointwise pair, Func<double[], double> reduce)
    {
        var isOneList = call.All.Count() == 1;
        if (isOneList && call[0].Value is not (MixedList or FormulaValue or EndValue))
        {
            NotEmpty(call[0]);
            return new NumberValue(reduce(Values(call).Numbers));
        }

        List<Operand> operands =
            isOneList && call[0].Value is MixedList
                ? [.. NotEmpty(call[0]).Items.Select(item => call[0] with { Value = item })]
                : [.. call.All];
        if (operands.Any(operand => operand.Value is EndValue))
        {
            EndRule[] rules = [.. operands.Select(SchemeFunctions.AsEnd)];
            call.Evaluator.Count(rules.Sum(rule => rule.Leaves.Count()), call.Span);
            return rules.Sum(rule => rule.Leaves.Count()) > Limits.EndTerms
                ? throw Limits.Exceeded(call.Span, "this rule has too many failures and times", Limits.EndTerms)
                : new EndValue(pair == Larger ? EndRule.Max(rules) : EndRule.Min(rules));
        }

        return operands
            .Aggregate((best, next) => best with { Value = pair.Apply(call.Evaluator, call.Span, best, next) })
            .Value;
    }

    private static ListLike Join(Call call, Operand[] parts, int times)
    {
        static IEnumerable<Value> Items(Operand part) =>
            part.Value is ListLike list and not MixedList { IsTuple: true } ? list.Items : [part.Value];
        var once = parts.Sum(part =>
            part.Value is ListLike list and not MixedList { IsTuple: true } ? list.Count : 1.0
        );
        var length = call.Evaluator.Reserve(once * times, call.Span);
        if (
            !Array.TrueForAll(parts, part =>
                part.Value is NumberValue or NumberList or ColumnValue { Column.IsNumeric: true }
            )
        )
        {
            call.Evaluator.Count((long)BoxedCost * length, call.Span);
            return MixedList.Of(
                Enumerable
                    .Repeat(parts.SelectMany(Items).ToArray(), length == 0 ? 0 : times)
                    .SelectMany(items => items),
                call.Span
            );
        }

        var lists = Array.ConvertAll(parts, part => part.AsNumbers());
        var joined = new double[length];
        for (int next = 0, part = 0; next < length; next += lists[part].Count, part = (part + 1) % lists.Length)
        {
            lists[part].Numbers.CopyTo(joined.AsSpan(next));
        }

        return new NumberList(joined, Array.TrueForAll(lists, list => list.IsFlags));
    }
}
