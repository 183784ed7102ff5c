using GumbelDsl.Estimators.Columns;
using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime.Basics;
using GumbelDsl.Runtime.DataFiles;

namespace GumbelDsl.Runtime.Values;

/// <summary>A function of numbers that also maps over lists and builds formulas.</summary>
/// <param name="pattern">How to show a use of it, with {0}, {1}... for the arguments.</param>
/// <param name="symbolic">The function on formulas.</param>
/// <param name="numeric">The function on numbers, if compiling the formula would not do.</param>
/// <param name="givesFlag">Whether the result is true or false.</param>
internal sealed class Pointwise(
    string pattern,
    Func<Formula[], Formula> symbolic,
    SpanFunction? numeric = null,
    bool givesFlag = false
)
{
    private ScalarProgram? compiled;

    /// <summary>How many of the first arguments make the result missing when they are.</summary>
    public int StrictArguments { get; init; } = int.MaxValue;

    /// <summary>Whether it is an <c>if</c>.</summary>
    private bool Chooses => StrictArguments == 1;

    /// <summary>Whether it rises with one argument, given the others; a censored value then stays censored.</summary>
    public Func<int, double[], bool> Rises { get; init; } = (_, _) => false;

    public Value Apply(IEvaluator evaluator, TextSpan span, params Operand[] operands)
    {
        var isFlag =
            givesFlag
            || (
                Chooses
                && operands
                    .Skip(1)
                    .All(operand =>
                        operand.Value
                            is NumberValue { IsFlag: true }
                                or NumberList { IsFlags: true }
                                or SymbolicList { IsFlags: true }
                    )
            );
        if (Array.TrueForAll(operands, operand => operand.Value is NumberValue))
        {
            return new NumberValue(
                Compute(
                    evaluator,
                    span,
                    Array.ConvertAll(operands, operand => ((NumberValue)operand.Value).Number),
                    null,
                    0
                ),
                isFlag
            );
        }

        var hasFormula = Array.Exists(operands, operand => operand.Value is FormulaValue);
        if (
            Array.Exists(operands, operand =>
                operand.Value is SymbolicList || (hasFormula && SymbolicList.IsLong(operand.Value))
            )
        )
        {
            return SymbolicList.Map(operands, null, span, items => Apply(evaluator, span, items!));
        }
        var lists = operands.Select(operand => operand.Value).OfType<ListLike>().ToList();
        if (lists.Count == 0)
        {
            evaluator.CountFormulaNode(span);
            var arguments = Array.ConvertAll(operands, operand =>
                operand.Value is NumberValue number ? number.Number : operand.AsFormula()
            );
            return FormulaValue.Of(Strict(symbolic(arguments), arguments), isFlag);
        }

        var length = evaluator.Reserve(lists[0].Count, span);
        if (lists.Find(list => list.Count != length) is { } other)
        {
            throw new DiagnosticException(
                Code.BadValue,
                span,
                Invariant($"these lists differ in length: {length} and {other.Count}")
            );
        }

        if (Array.Exists(operands, operand => operand.Value is MixedList or FormulaValue))
        {
            evaluator.Count(4L * length, span);
            Value Item(int i)
            {
                var item = Apply(
                    evaluator,
                    span,
                    Array.ConvertAll(operands, operand =>
                        operand.Value is ListLike list ? operand with { Value = list[i] } : operand
                    )
                );

                // A list of targets is told apart by the numbers that it was made from.
                return item is FormulaValue
                    ? item with
                    {
                        Label = lists[0][i] is NumberValue number ? number.Show() : lists[0][i].Label,
                    }
                    : item;
            }

            return MixedList.Of(
                Enumerable.Range(0, length).Select(Item),
                span,
                lists[0] is MixedList { IsTuple: true }
            );
        }

        return Mapped(evaluator, span, operands, length, isFlag);
    }

    // A comparison with no number is false, and a choice passes it over. A fit that failed must not count as a no.
    private Formula Strict(Formula result, Formula[] arguments)
    {
        var isChoice =
            givesFlag
            || Chooses
            || (result.Operation == Operation.Select && result.Operands.Skip(1).All(arguments.Contains));
        var deciding = arguments
            .Take(isChoice ? Math.Max(StrictArguments, 1) : 0)
            .Where(argument => argument.DependsOn(SampleFrame.Serial));
        return deciding.Aggregate(result, (own, argument) =>
            Formula.Select(Requirement.IsNumber(argument), own, double.NaN)
        );
    }

    private NumberList Mapped(IEvaluator evaluator, TextSpan span, Operand[] operands, int length, bool isFlag)
    {
        var columns = Array.ConvertAll(operands, operand => operand.AsCensoredNumbers());
        var censored = Array.FindIndex(columns, column => column.Sides is not null);
        if (Array.FindLastIndex(columns, column => column.Sides is not null) != censored)
        {
            throw operands[censored].Censored(columns[censored]);
        }
        var source = Array.Find(columns, column => column.Origin is not null)
            ?? Array.Find(columns, column => column.Count == length)!;
        double[] results = new double[length],
            arguments = new double[operands.Length];
        for (var row = 0; row < length; row++)
        {
            for (var i = 0; i < arguments.Length; i++)
            {
                arguments[i] = columns[i].Numbers[columns[i].Numbers.Length == length ? row : 0];
            }

            if (censored >= 0 && columns[censored].Sides![row] != Side.Exact && !Rises(censored, arguments))
            {
                throw operands[censored].Censored(columns[censored]);
            }

            results[row] = Compute(evaluator, span, arguments, source, row);
        }

        return new NumberList(results, isFlag, source.Origin)
        {
            Sides = censored < 0 ? null : columns[censored].Sides,
            Blanks = Carried(evaluator, span, columns, results),
        };
    }

    /// <summary>
    /// A row still rests on an empty cell if it would be missing without it; true or missing is true anyway.
    /// </summary>
    private Blanks? Carried(IEvaluator evaluator, TextSpan span, NumberList[] columns, double[] results)
    {
        if (Array.Find(columns, column => column.Blanks is not null)?.Blanks is not { } first)
        {
            return null;
        }

        double[] Strictly(int row) =>
            Array.ConvertAll(columns, column =>
                column.Blanks?.Rows[row] == true ? double.NaN : column.Numbers[column.Count == results.Length ? row : 0]
            );
        var rows = new bool[results.Length];
        for (var row = 0; row < rows.Length; row++)
        {
            foreach (var column in columns)
            {
                rows[row] |= column.Blanks?.Rows[row] == true;
            }

            rows[row] =
                rows[row]
                && !double.IsNaN(results[row])
                && double.IsNaN(Compute(evaluator, span, Strictly(row), null, row));
        }

        return rows.Contains(true) ? first with { Rows = rows } : null;
    }

    // Refusing every other NaN lets NaN mean "missing" and nothing else.
    private double Compute(IEvaluator evaluator, TextSpan span, double[] arguments, NumberList? source, int row)
    {
        for (var i = 0; i < arguments.Length && i < StrictArguments; i++)
        {
            if (double.IsNaN(arguments[i]))
            {
                return double.NaN;
            }
        }

        var result = numeric is null ? (compiled ??= Compile(arguments.Length)).Value(arguments) : numeric(arguments);
        if (double.IsNaN(result) && !evaluator.IsSpeculating && StrictArguments > 1)
        {
            var use = string.Format(null, pattern, [.. arguments.Select(argument => Numerals.Show(argument))]);
            throw new DiagnosticException(
                Code.BadValue,
                span,
                $"{use} is not a number{(source is null ? "" : $", at {source.Place(row)}")}"
            );
        }

        return result;
    }

    private ScalarProgram Compile(int count)
    {
        var variables = Formula.Variables("argument", count);
        return new(variables, symbolic(variables));
    }
}
