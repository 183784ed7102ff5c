using GumbelDsl.Estimators.Columns;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Text;

namespace GumbelDsl.Runtime.Values;

/// <summary>
/// A list that is one formula, however long it proves to be: a part of a method's sample, or a long list that depends
/// on parameters.
/// </summary>
internal sealed record SymbolicList(SymbolicColumn Column, bool IsFlags = false) : Value
{
    /// <summary>A longer list of numbers is not unrolled into a formula for each.</summary>
    public const int MostUnrolled = 500;

    public override string Kind =>
        Column.Length.IsConstant ? "a list that depends on a parameter" : "a list that depends on the sample";

    /// <summary>Any list of numbers or formulas, or a single one as a list of one.</summary>
    public static SymbolicColumn ColumnOf(Operand operand) =>
        operand.Value switch
        {
            SymbolicList list => list.Column,
            FormulaValue or NumberValue => new(1, operand.AsFormula()),
            MixedList { Count: > 0 } list when list.Items.All(item => item is not TextValue) => list
                .Items.Select(item => new SymbolicColumn(1, (operand with { Value = item }).AsFormula()))
                .Aggregate((all, next) => all.Then(next)),
            _ => SymbolicColumn.Of((operand with { Value = operand.AsCodes() }).AsCompleteNumbers().Numbers),
        };

    public static bool IsLong(Value value) =>
        value is NumberList { Count: > MostUnrolled, Sides: null } or ColumnValue { Count: > MostUnrolled };

    /// <summary>Applies a function of single numbers to the items of the lists among its operands.</summary>
    /// <param name="length">Of a list that the function itself already stands for, or null.</param>
    public static Value Map(Operand?[] operands, Formula? length, TextSpan span, Func<Operand?[], Value> function)
    {
        Operand? Item(Operand? operand)
        {
            if (operand?.Value is not (SymbolicList or ListLike))
            {
                return operand;
            }

            var column = ColumnOf(operand);
            if (length is { IsConstant: true } && column.Length.IsConstant && length.Value != column.Length.Value)
            {
                throw new DiagnosticException(
                    Code.BadValue,
                    span,
                    Invariant($"these lists differ in length: {length.Value} and {column.Length.Value}")
                );
            }

            length = SymbolicColumn.Common(length ?? column.Length, column.Length);
            return operand with
            {
                Value = FormulaValue.Of(
                    column.Item,
                    operand.Value is SymbolicList { IsFlags: true } or NumberList { IsFlags: true }
                ),
            };
        }

        var item = function(Array.ConvertAll(operands, Item));
        return Of(length!, item, span);
    }

    /// <summary>The list of which a value is the item.</summary>
    public static Value Of(Formula length, Value item, TextSpan span) =>
        item is FunctionValue function
            ? function with
            {
                Length = length,
            }
            : new SymbolicList(
                new(length, new Operand(item, span, "what is computed for each item").AsFormula()),
                item is FormulaValue { IsFlag: true } or NumberValue { IsFlag: true }
            );

    /// <summary>Its items, if their number is known.</summary>
    public ListLike? Unrolled(TextSpan span) =>
        Column.Length.IsConstant
            ? MixedList.Of(
                Enumerable
                    .Range(1, (int)Column.Length.Value)
                    .Select(position => FormulaValue.Of(Column.At(position), IsFlags)),
                span
            )
            : null;
}

/// <summary>The rows of a method's sample, or some of them.</summary>
internal sealed record SymbolicTable(Formula Length, string[] Names, Formula[] Items) : Value, IHasMembers
{
    public override string Kind => "the rows of a sample";

    public Value Member(string name, TextSpan span) =>
        Array.IndexOf(Names, name) is >= 0 and var index
            ? new SymbolicList(new(Length, Items[index]))
            : throw new DiagnosticException(
                Code.UnknownColumn,
                span,
                $"the sample's rows have no '{name}'",
                $"{Spelling.OrChoices(name, Names)}; a condition is among them only if the model uses it"
            );
}
