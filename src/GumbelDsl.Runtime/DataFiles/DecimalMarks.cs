using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Runtime.Basics;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>Settles whether a column's 1.250 or 1,250 is one and a quarter.</summary>
/// <param name="Shown">The likeliest decimal mark; null if no cell has one.</param>
/// <param name="DoubtfulRow">
/// A cell that the other mark would read differently, if nothing rules that out; or -1.
/// </param>
/// <param name="IsLikely">Whether the doubt is too slight to stop for.</param>
internal readonly record struct DecimalMarks(char? Shown, int DoubtfulRow = -1, bool IsLikely = true)
{
    public char Mark => Shown ?? '.';

    /// <summary>The mark that alone can read this cell, if there is one.</summary>
    public static char? ShownBy(ReadOnlySpan<char> cell)
    {
        var byPoint = CellText.TryNumber(cell, '.', out _);
        if (byPoint == CellText.TryNumber(cell, ',', out _))
        {
            return null;
        }

        return byPoint ? '.' : ',';
    }

    /// <summary>The first cell that only one mark can read settles it; then the rest of the file does.</summary>
    public static DecimalMarks Of(DataColumn column)
    {
        var table = column.Table;
        var separator = table.Layout.Separator;
        if (table.Options.DecimalMark is { } given)
        {
            return new(given);
        }

        var doubtful = -1;
        var hasPlainHundreds = false;
        var hasStored = false;
        for (var row = 0; row < column.Count; row++)
        {
            var cell = CensoredText.Unmarked(column.Cell(row));
            if (cell is [CellText.StoredNumber, ..])
            {
                hasStored = true;
            }
            else if (!cell.ContainsAny('.', ','))
            {
                hasPlainHundreds |= cell.Length == 3 && !cell.ContainsAnyExceptInRange('0', '9');
            }
            else if (ShownBy(cell) is { } shown)
            {
                return new(shown);
            }
            else if (doubtful < 0 && CellText.IsAmbiguous(cell))
            {
                doubtful = row;
            }
        }

        if (doubtful < 0)
        {
            return new(null);
        }

        // A point is a decimal point unless the file looks continental: 1.250 beside 980, between semicolons, or left
        // as text by a spreadsheet that took the cells around it as numbers.
        var looksContinental = separator == ';' || hasStored || (hasPlainHundreds && separator != ',');
        var isLikely = column.Cell(doubtful).Contains('.') && !looksContinental;
        var elsewhere = table.Columns.SelectMany(other =>
            Enumerable
                .Range(0, Math.Min(other.Count, 5000))
                .Select(row => ShownBy(CensoredText.Unmarked(other.Cell(row))))
        );
        return DataTable.Only(elsewhere) is { } evident ? new(evident) : new('.', doubtful, isLikely);
    }

    public Doubt Describe(DataColumn column)
    {
        var cell = CensoredText.Unmarked(column.Cell(DoubtfulRow)).ToString();
        string Reading(char mark) => CellText.TryNumber(cell, mark, out var number) ? Numerals.Show(number) : "";
        return new(
            IsLikely ? Code.DoubtfulFile : Code.AmbiguousFile,
            $"{column.Where(DoubtfulRow)}: '{column.Text(DoubtfulRow)}' is ambiguous, "
                + "as its mark may be a decimal mark or a thousands separator"
                + (IsLikely ? "; it is read as a decimal" : ""),
            $"give read() decimal = \".\" to mean {Reading('.')}, or decimal = \",\" to mean {Reading(',')}"
        );
    }
}
