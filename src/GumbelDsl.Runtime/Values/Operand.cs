using GumbelDsl.Estimators;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime.Basics;
using GumbelDsl.Runtime.DataFiles;

namespace GumbelDsl.Runtime.Values;

/// <summary>A value where it is used, which converts it to the kind needed there or reports why it cannot.</summary>
/// <param name="Value">The value.</param>
/// <param name="Span">The expression that gave it.</param>
/// <param name="Role">What it is for, as the subject of a sentence.</param>
internal sealed record Operand(Value Value, TextSpan Span, string Role)
{
    public DiagnosticException WrongKind(string wanted, string? hint = null) =>
        new(Code.WrongKind, Span, $"{Role} must be {wanted}, but this is {Value.Kind}", hint);

    public DiagnosticException Bad(string requirement, string? hint = null) =>
        new(Code.BadValue, Span, $"{Role} must be {requirement}, but is {Spelling.Shorten(Value.Show())}", hint);

    public T As<T>(string wanted, string? hint = null)
        where T : Value => Value as T ?? throw WrongKind(wanted, hint);

    public double AsNumber()
    {
        var number = As<NumberValue>("a number").Number;
        return double.IsNaN(number) ? throw Bad("a number") : number;
    }

    public Formula AsFormula() => Value is FormulaValue formula ? formula.Formula : AsNumber();

    public string AsText() => As<TextValue>("text in quotes").Text;

    public bool AsFlag() => Value is NumberValue { IsFlag: true } ? AsNumber() != 0 : throw WrongKind("true or false");

    public string AsWord(params string[] choices)
    {
        var word = Value switch
        {
            WordValue own => own.Word,
            TextValue text => text.Text,
            _ => null,
        };
        return choices.Contains(word) ? word! : throw Bad(string.Join(" or ", choices));
    }

    /// <summary>Forgives the rounding in a product such as 0.7 * 30.</summary>
    public long AsWhole(long least, long most)
    {
        var number = AsNumber();
        var whole = Math.Round(number);
        if (whole > most)
        {
            throw Limits.Exceeded(Span, $"{Role} is {Numerals.Show(number)}", most);
        }

        if (!(Math.Abs(number - whole) <= 1e-12 * Math.Abs(whole)))
        {
            throw Bad("a whole number", "round, floor and ceil make one");
        }

        return whole < least ? throw Bad(Invariant($"at least {least}")) : (long)whole;
    }

    public int AsCount(int least = 0, int most = Sample.MostUnits) => (int)AsWhole(least, most);

    public long AsSeed() => AsWhole(-(1L << 53), 1L << 53);

    /// <summary>A single number counts as a list of one, as a result of one cell must.</summary>
    public ListLike AsList(string? hint = null) =>
        Value switch
        {
            NumberValue => AsNumbers(),
            SymbolicList list => list.Unrolled(Span) ?? throw WrongKind("a list of known length"),
            _ => As<ListLike>("a list", hint),
        };

    /// <summary>A single number counts as a list of one.</summary>
    public NumberList AsNumbers()
    {
        var list = AsCensoredNumbers();
        return list.Sides is null ? list : throw Censored(list);
    }

    public DiagnosticException Censored(NumberList list)
    {
        var row = Array.FindIndex(list.Sides!, side => side != Side.Exact);
        return new(
            Code.BadCell,
            Span,
            $"{Role} must be plain numbers, but {list[row].Show()} at {list.Place(row)} is censored",
            "give such a column as a data block's values; it may first be shifted, scaled or logged"
        );
    }

    /// <summary>Numbers, with text as its codes, and NaN for a missing cell.</summary>
    /// <param name="asLabels">Whether they only tell groups apart, so that a word among numbers is no slip.</param>
    public NumberList AsCodes(bool asLabels = false)
    {
        static double Code(string text) => text == "" ? double.NaN : TextCodes.Of(text);
        return Value switch
        {
            TextValue text => new NumberList([Code(text.Text)]),
            ColumnValue { Column: var column }
                when column.Sound(Span).Kind != ColumnKind.Numbers || (asLabels && !column.IsNumeric) => new(
                column.Map((own, row) => own.IsMissing(row) ? double.NaN : Code(own.Text(row))),
                Origin: column
            ),
            MixedList items when items.Items.All(item => item is TextValue) => new([
                .. items.Items.Select(item => Code(item.Show())),
            ]),
            FormulaValue => throw WrongKind("fixed numbers or text"),
            _ => AsNumbers(),
        };
    }

    /// <summary>Like <see cref="AsNumbers"/>, but some may be only bounds.</summary>
    public NumberList AsCensoredNumbers()
    {
        var self = this;
        return Value switch
        {
            NumberList list => list,
            NumberValue number => new([number.Number], number.IsFlag),
            ColumnValue column => new(column.Column.Read(Span).Numbers, Origin: column.Column)
            {
                Sides = column.Column.Read(Span).Sides,
            },
            MixedList list => new([
                .. list.Items.Select(item =>
                    (self with { Value = item, Role = $"each item of {self.Role}" }).As<NumberValue>("a number").Number
                ),
            ]),
            SymbolicList => throw WrongKind("a list of fixed numbers"),
            _ => throw WrongKind(
                "a list of numbers",
                Value is TableValue ? "take one of its columns, as in table.hours" : null
            ),
        };
    }

    public NumberList AsCompleteNumbers()
    {
        var list = AsNumbers();
        var gap = Array.FindIndex(list.Numbers, double.IsNaN);
        return gap < 0
            ? list
            : throw new DiagnosticException(
                Code.BadValue,
                Span,
                $"{Role} has a missing value at {list.Place(gap)}",
                "x[not is_missing(x)] leaves such values out, and t[not is_missing(t.x)] their rows"
            );
    }

    public int[] AsCounts(int least = 0)
    {
        var self = this;
        return Array.ConvertAll(AsCompleteNumbers().Numbers, number =>
            (self with { Value = new NumberValue(number), Role = $"each item of {self.Role}" }).AsCount(least)
        );
    }

    /// <summary>Ones and zeros, with NaN for a missing cell.</summary>
    public NumberList AsFlags()
    {
        var list = Value is ColumnValue column
            ? new NumberList(column.Column.Flags(Span), Origin: column.Column)
            : AsNumbers();
        var bad = Array.FindIndex(list.Numbers, flag => flag is not (0 or 1 or double.NaN));
        return bad < 0
            ? list with
            {
                IsFlags = true,
            }
            : throw new DiagnosticException(
                Code.BadData,
                Span,
                $"{Role} must be 1 or 0 (true or false), "
                    + $"but is {Numerals.Show(list.Numbers[bad])} at {list.Place(bad)}",
                "make flags with a comparison, such as t.status == 2"
            );
    }
}
