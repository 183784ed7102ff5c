using GumbelDsl.Estimators.Columns;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Syntax;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime.DataFiles;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Builtins;

internal static class Operators
{
    private static readonly Pointwise Negate = new("-{0}", x => -x[0], x => 0 - x[0]),
        Not = new("not {0}", x => 1 - x[0], x => 1 - x[0], givesFlag: true);

    private static readonly Dictionary<string, (Pointwise Function, string Role)> Binaries = new (
        string Symbol,
        Func<Formula[], Formula> Symbolic,
        SpanFunction Numeric
    )[]
    {
        ("+", x => x[0] + x[1], x => x[0] + x[1]),
        ("-", x => x[0] - x[1], x => x[0] - x[1]),
        ("*", x => x[0] * x[1], x => x[0] * x[1]),
        ("/", x => x[0] / x[1], x => x[0] / x[1]),
        ("^", x => SymbolicColumn.Raise(x[0], x[1]), x => Elementary.Pow(x[0], x[1])),
        ("<", x => Formula.Less(x[0], x[1]), x => x[0] < x[1] ? 1 : 0),
        (">", x => Formula.Less(x[1], x[0]), x => x[0] > x[1] ? 1 : 0),
        ("<=", x => Formula.LessOrEqual(x[0], x[1]), x => x[0] <= x[1] ? 1 : 0),
        (">=", x => Formula.LessOrEqual(x[1], x[0]), x => x[0] >= x[1] ? 1 : 0),
        ("==", x => Formula.LessOrEqual(x[0], x[1]) * Formula.LessOrEqual(x[1], x[0]), x => x[0] == x[1] ? 1 : 0),
        ("!=", x => Formula.Less(x[0], x[1]) + Formula.Less(x[1], x[0]), x => x[0] != x[1] ? 1 : 0),
        ("and", x => Formula.Select(x[0], x[1], 0), x => x[0] == 0 || x[1] == 0 ? 0 : x[0] * x[1]),
        ("or", x => Formula.Select(x[0], 1, x[1]), x => x[0] == 1 || x[1] == 1 ? 1 : x[0] + x[1]),
    }.ToDictionary(
        entry => entry.Symbol,
        entry =>
            (
                new Pointwise(
                    $"{{0}} {entry.Symbol} {{1}}",
                    entry.Symbolic,
                    entry.Numeric,
                    !"+-*/^".Contains(entry.Symbol, StringComparison.Ordinal)
                )
                {
                    Rises = (index, x) => Rises(entry.Symbol, index, x[1 - index]),
                    StrictArguments = entry.Symbol is "and" or "or" ? 0 : int.MaxValue,
                },
                $"an operand of '{entry.Symbol}'"
            )
    );

    public static Pointwise Select { get; } =
        new("if {0} then {1} else {2}", x => Formula.Select(x[0], x[1], x[2]), x => x[0] != 0 ? x[1] : x[2])
        {
            StrictArguments = 1,
        };

    public static bool IsComparison(string symbol) => symbol is "==" or "!=" or "<" or "<=" or ">" or ">=";

    public static string Role(string symbol) => symbol == "not" ? "the operand of 'not'" : Binaries[symbol].Role;

    public static Value Unary(IEvaluator evaluator, UnarySyntax unary, Operand operand) =>
        unary.Operator switch
        {
            "not" => Not.Apply(evaluator, unary.Span, Logical(operand)),
            "-" => Negate.Apply(evaluator, unary.Span, operand),
            _ => Binaries["*"]
                .Function.Apply(evaluator, unary.Span, operand, operand with { Value = new NumberValue(1) }),
        };

    public static Value Binary(IEvaluator evaluator, string symbol, TextSpan span, Operand left, Operand right)
    {
        if (symbol is "==" or "!=")
        {
            var written = left;
            left = Coded(left, right);
            right = Coded(right, written);
        }

        if (
            symbol is "==" or "!="
            && (!(IsNumeric(left.Value) && IsNumeric(right.Value)) || AreTextColumns(left, right))
        )
        {
            var equal = Same(
                evaluator,
                span,
                left.Value is TextValue ? right : left,
                left.Value is TextValue ? left : right
            );
            return symbol == "==" ? equal : Not.Apply(evaluator, span, left with { Value = equal });
        }

        var logical =
            symbol is "and" or "or"
            || (
                symbol is "==" or "!="
                && (left.Value is NumberValue { IsFlag: true } || right.Value is NumberValue { IsFlag: true })
            );
        return Binaries[symbol]
            .Function.Apply(evaluator, span, logical ? Logical(left) : left, logical ? Logical(right) : right);
    }

    private static bool Rises(string symbol, int side, double other) =>
        symbol switch
        {
            "+" => !double.IsNaN(other),
            "-" => side == 0 && !double.IsNaN(other),
            "*" => other > 0,
            "/" => side == 0 && other > 0,
            _ => false,
        };

    /// <summary>What a condition is compared with is held as the rows hold it.</summary>
    private static Operand Coded(Operand operand, Operand other) =>
        (operand.Value, other.Value) switch
        {
            (TextValue text, FormulaValue { IsFlag: false } or SymbolicList { IsFlags: false }) => operand with
            {
                Value = new NumberValue(TextCodes.Of(text.Text)),
            },
            (NumberValue flag, FormulaValue { IsFlag: false } or SymbolicList { IsFlags: false }) => operand with
            {
                Value = flag with { IsFlag = false },
            },
            _ => operand,
        };

    private static bool IsNumeric(Value value) =>
        value is NumberValue or FormulaValue or NumberList or ColumnValue or SymbolicList
        || (value is MixedList list && list.Items.All(IsNumeric));

    private static bool AreTextColumns(params Operand[] both) =>
        Array.TrueForAll(both, own => own.Value is ListLike)
        && Array.Exists(both, own => own.Value is ColumnValue { Column.Kind: ColumnKind.Text or ColumnKind.Dates });

    private static Operand Logical(Operand operand) =>
        operand.Value switch
        {
            NumberValue { IsFlag: true } or FormulaValue { IsFlag: true } or SymbolicList { IsFlags: true } => operand,
            ListLike => operand with { Value = operand.AsFlags() },
            _ => throw operand.WrongKind("true or false"),
        };

    private static Value Same(IEvaluator evaluator, TextSpan span, Operand left, Operand right)
    {
        if (left.Value is ColumnValue { Column: var column } && right.Value is TextValue wanted)
        {
            return TextTests.Equal(evaluator, span, column.Sound(left.Span), wanted.Text, right.Span);
        }

        if (AreTextColumns(left, right))
        {
            var equal = Binaries["=="]
                .Function.Apply(
                    evaluator,
                    span,
                    left with
                    {
                        Value = left.AsCodes(),
                    },
                    right with
                    {
                        Value = right.AsCodes(),
                    }
                );
            return TextTests.BlanksDiffer(((NumberList)equal).Numbers, ((NumberList)equal).Origin, span);
        }

        return (left.Value, right.Value) switch
        {
            (TextValue a, TextValue b) => NumberValue.Flag(TextCodes.AreSame(a.Text, b.Text)),
            (MixedList list, not ListLike) => MixedList.Of(
                list.Items.Select(item => Same(evaluator, span, left with { Value = item }, right)),
                span
            ),
            var (a, b) when IsNumeric(a) || IsNumeric(b) || a is TextValue != b is TextValue =>
                throw new DiagnosticException(Code.WrongKind, span, $"{a.Kind} cannot be compared with {b.Kind}"),
            _ => NumberValue.Flag(AreSame(evaluator, left, right)),
        };
    }

    private static bool AreSame(IEvaluator evaluator, Operand left, Operand right)
    {
        if (left.Value is ListLike first && right.Value is ListLike second)
        {
            return first.Count == second.Count
                && first
                    .Items.Zip(second.Items)
                    .All(pair =>
                        AreSame(evaluator, left with { Value = pair.First }, right with { Value = pair.Second })
                    );
        }

        if (left.Value is TextValue one && right.Value is TextValue other)
        {
            return TextCodes.AreSame(one.Text, other.Text);
        }

        // A method or a loss that needs no arguments is the same with its parentheses and without.
        object Identity(Operand operand) =>
            operand.Value is Builtin { Signature.NeedsNothing: true }
                ? MethodFunctions.Called(evaluator, operand).Value.Identity
                : operand.Value.Identity;
        return Identity(left).Equals(Identity(right));
    }
}
