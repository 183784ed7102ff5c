using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Runtime.Basics;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>Settles whether a column's 1.250 or 1,250 is one and a quarter.</summary>
/// <param name="Shown">The likeliest decimal mark; null if no cell has one.</param>
/// <param name="Doubt">Of a cell that the other mark would read differently, if nothing rules that out.</param>
internal sealed record DecimalMarks(char? Shown, Doubt? Doubt = null)
{
    public char Mark => Shown ?? '.';

    /// <summary>Whether any doubt is too slight to stop for.</summary>
    public bool IsLikely => Doubt?.Code != Code.AmbiguousFile;

    /// <summary>The first cell that only one mark can read settles it; then the rest of the file does.</summary>
    public static DecimalMarks Of(DataColumn column)
    {
        var marked = column.Positions.Where(row => IsMarked(Bare(column, row)));
        var shown = marked.Select(row => ShownBy(column, row)).Prepend(column.Table.Layout.Options.DecimalMark);
        if (shown.FirstOrDefault(mark => mark is not null) is { } settled)
        {
            return new(settled);
        }

        var doubtful = marked.FirstOrDefault(row => CellText.IsNumber(Bare(column, row)), -1);
        var elsewhere = column.Table.Columns.SelectMany(own =>
            own.Positions.Take(5000).Select(row => ShownBy(own, row))
        );
        var evident = doubtful < 0 ? null : DataTable.Only(elsewhere);
        return doubtful < 0 || evident is not null ? new(evident) : new('.', Ambiguity(column, doubtful));
    }

    private static bool IsMarked(ReadOnlySpan<char> cell) =>
        cell.ContainsAny('.', ',') && cell[0] != CellText.StoredNumber;

    private static ReadOnlySpan<char> Bare(DataColumn column, int row) => CensoredText.Unmarked(column.Cell(row));

    /// <summary>The mark that alone can read this cell, if there is one.</summary>
    private static char? ShownBy(DataColumn column, int row) =>
        (CellText.Number(Bare(column, row), '.'), CellText.Number(Bare(column, row), ',')) switch
        {
            (not double.NaN, double.NaN) => '.',
            (double.NaN, not double.NaN) => ',',
            _ => null,
        };

    // A point is a decimal point unless the file looks continental: 1.250 beside 980, between semicolons, or left as
    // text by a spreadsheet that took the cells around it as numbers.
    private static Doubt Ambiguity(DataColumn column, int doubtful)
    {
        var separator = column.Table.Layout.Grid.Separator;
        bool IsContinental(ReadOnlySpan<char> cell) =>
            cell is [CellText.StoredNumber, ..] || (cell.Length == 3 && CellText.IsDigits(cell) && separator != ',');
        var looksContinental = separator == ';' || column.Positions.Any(row => IsContinental(Bare(column, row)));
        var isLikely = column.Cell(doubtful).Contains('.') && !looksContinental;
        string Reading(char mark) => Numerals.Show(CellText.Number(Bare(column, doubtful), mark));
        return new(
            $"{column.Where(doubtful)}: '{column.Text(doubtful)}' is ambiguous, "
                + "as its mark may be a decimal mark or a thousands separator"
                + (isLikely ? "; it is read as a decimal" : ""),
            $"give read() decimal = \".\" to mean {Reading('.')}, or decimal = \",\" to mean {Reading(',')}",
            isLikely ? Code.DoubtfulFile : Code.AmbiguousFile
        );
    }
}
