using System.Text.RegularExpressions;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Runtime.DataFiles;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Builtins;

/// <summary>How much of a date must be known. Old gauge records write 00 for a day or a month that is not.</summary>
internal enum Precision
{
    Month,
    Day,
}

/// <summary>The dates of a column, of a list of text or of one text, read in one order of day and month.</summary>
internal sealed partial class DateList
{
    private readonly Precision precision;
    private readonly DateText reader;

    private DateList(Operand source, DateOrder? order, Precision precision)
    {
        Source = source;
        this.precision = precision;
        Column = (source.Value as ColumnValue)?.Column.Sound(source.Span);
        order = Column?.DateOrder ?? order;
        reader = new(order ?? DateOrder.DayFirst);
        Dates = new DateTimeOffset[Count(source)];
        for (var row = 0; row < Dates.Length; row++)
        {
            if (!TryRead(row, out Dates[row]))
            {
                throw NotADate(row);
            }

            if (order is null && reader.HasUsedOrder)
            {
                throw Ambiguous(row);
            }
        }
    }

    public static DateTimeOffset Missing => DateTimeOffset.MaxValue;

    public Operand Source { get; }

    public DataColumn? Column { get; }

    public DateTimeOffset[] Dates { get; }

    /// <summary>The rows whose month is written as 00. They are held as January.</summary>
    public HashSet<int> WithoutMonth { get; } = [];

    /// <summary>
    /// Any date of any operand that can be read in only one order settles it for those that show none.
    /// </summary>
    public static DateList[] Read(Operand[] operands, Precision precision)
    {
        static IEnumerable<DateOrder?> Shown(Operand own) =>
            own.Value is ColumnValue { Column: var column }
                ? [column.DateOrder]
                : Enumerable.Range(0, Count(own)).Select(row => DateText.OrderShownBy(Text(own, row)));
        var order = operands.SelectMany(Shown).FirstOrDefault(shown => shown is not null);
        return Array.ConvertAll(operands, operand => new DateList(operand, order, precision));
    }

    public string Text(int row) => Column?.Text(row) ?? Text(Source, row);

    private static int Count(Operand source) =>
        source.Value is TextValue ? 1 : source.As<ListLike>("dates, in a column or as text in quotes").Count;

    private static string Text(Operand source, int row) =>
        (source with { Value = (source.Value as ListLike)?[row] ?? source.Value }).AsText().Trim();

    [GeneratedRegex(@"^\d{1,2}[-/. ](\d{1,2}|\p{L}{3,9})[-/. ]\d\d( |$)")]
    private static partial Regex ShortYear();

    private bool TryRead(int row, out DateTimeOffset date)
    {
        date = Missing;
        if (Column?.HasNoNumber(row) == true)
        {
            return true;
        }

        var text = Column is null ? Text(row) : CellText.Shown(Column.Cell(row));
        var known = text switch
        {
            [_, _, _, _, '-', '0', '0', '-', '0', '0'] when WithoutMonth.Add(row) => $"{text[..4]}-01",
            [_, _, _, _, '-', _, _, '-', '0', '0'] => text[..7],
            _ => text,
        };
        var lacksDay = known is [_, _, _, _, '-', _, _];
        return !(lacksDay && precision == Precision.Day) && reader.TryRead(known, out date);
    }

    private DiagnosticException Fault(int row, string fault, string hint, Code code) =>
        Column?.BadCell(row, Source.Span, fault, hint, code)
        ?? new(Code.BadValue, Source.Span, $"'{Spelling.Shorten(Text(row))}' {fault}", hint);

    private DiagnosticException Ambiguous(int row) =>
        Fault(
            row,
            "is ambiguous, as the day or the month may come first",
            Column is null
                ? "write it as 2024-01-31"
                : "give read() dates = \"dmy\" for the day first, or dates = \"mdy\" for the month first",
            Code.AmbiguousFile
        );

    private DiagnosticException NotADate(int row)
    {
        var text = Text(row);
        var (fault, hint) = text switch
        {
            _ when ShortYear().IsMatch(text) => ("does not say its century", "write years with four digits"),
            [_, _, _, _, '-', _, _] or [_, _, _, _, '-', _, _, '-', '0', '0'] => (
                "is not a whole date",
                $"complete it, or leave it out with read(..., missing = \"{text}\")"
            ),
            _ when DateText.IsDate(text) => (
                "has its day and month in the other order",
                "write all dates in one way, such as 2024-01-31"
            ),
            _ when CellText.IsNumber(text) => (
                "is a number, not a date",
                "in a spreadsheet, format the column as dates; a column of years needs no year()"
            ),
            _ => ("is not a date", "write it as 2024-01-31, 31/01/2024 or 31 Jan 2024, with or without a time"),
        };
        return Fault(row, fault, hint, Code.BadCell);
    }
}
