using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime.Basics;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>
/// One column of a table, or some of its rows. Its cells are read only when, and as, a study uses them.
/// </summary>
internal sealed class DataColumn(DataTable table, string name, int index, int firstRow, int count, int[]? picked)
{
    private const int Stretch = 50_000;

    private double[]? numbers;
    private bool? isNumeric;

    public string Name => name;

    public int Count => count;

    public string FileName => table.Facts.Name;

    public bool IsNumeric =>
        isNumeric ??= Enumerable
            .Range(0, count)
            .All(row => CellText.IsMissing(Cell(row)) || CellText.IsNumber(Cell(row)));

    /// <summary>Whether most cells are not numbers. A few such cells are more likely slips.</summary>
    public bool IsText =>
        2 * Enumerable.Range(0, count).Take(1000).Count(row => !IsMissing(row) && !CellText.IsNumber(Cell(row)))
        >= Math.Max(1, Enumerable.Range(0, count).Take(1000).Count(row => !IsMissing(row)));

    public bool IsMissing(int row) => CellText.IsMissing(Cell(row));

    public int Line(int row) => table.Grid.Line(GridRow(row));

    public string Place(int row) => Invariant($"{table.LineWord} {Line(row)} of {FileName}");

    public string Text(int row) => CellText.Shown(Cell(row)).ToString();

    public DataColumn Rows(int[] rows) =>
        new(table, name, index, firstRow, rows.Length, Array.ConvertAll(rows, row => picked?[row] ?? row));

    /// <summary>NaN for a missing cell.</summary>
    public double[] Numbers(TextSpan? use = null)
    {
        if (numbers is null)
        {
            var mark = table.Facts.DecimalMark ?? DecimalMark(use);
            var read = new double[count];
            var firstBad = new int[(count / Stretch) + 1];
            Parallel.For(0, firstBad.Length, stretch => firstBad[stretch] = ReadStretch(stretch * Stretch, mark, read));
            numbers = firstBad.Min() < count ? throw NotANumber(firstBad.Min(), mark, use) : read;
        }

        return numbers;
    }

    public double[] Flags(TextSpan use)
    {
        var flags = new double[count];
        for (var row = 0; row < count; row++)
        {
            flags[row] = double.NaN;
            if (!CellText.IsMissing(Cell(row)) && !CellText.TryFlag(Cell(row), out flags[row]))
            {
                var example = IsNumeric ? Text(row) : $"\"{Text(row)}\"";
                throw BadCell(
                    row,
                    use,
                    "is not a flag (1 or 0, yes or no, true or false)",
                    $"compare the column with the value that means true, as in t.{name} == {example}"
                );
            }
        }

        return flags;
    }

    /// <summary>Ignores letter case. A missing cell gives NaN.</summary>
    public double[] Matches(string text)
    {
        var spellings = table.Spellings(text.Trim()).ToArray();
        var flags = new double[count];
        for (var row = 0; row < count; row++)
        {
            flags[row] = CellText.IsMissing(Cell(row)) ? double.NaN : 0;
            foreach (var spelling in spellings)
            {
                flags[row] = CellText.Shown(Cell(row)).Equals(spelling, StringComparison.OrdinalIgnoreCase)
                    ? 1
                    : flags[row];
            }
        }

        return flags;
    }

    public string DescribeValues() =>
        "its values include "
        + string.Join(
            ", ",
            Enumerable
                .Range(0, Math.Min(count, 1000))
                .Select(Text)
                .Distinct()
                .Take(8)
                .Select(text => $"\"{Spelling.Shorten(text)}\"")
        );

    /// <returns>The first row that is not a number, or the count of rows.</returns>
    private int ReadStretch(int start, char mark, double[] read)
    {
        for (var row = start; row < Math.Min(start + Stretch, count); row++)
        {
            var cell = Cell(row);
            read[row] = double.NaN;
            if (!CellText.IsMissing(cell) && !CellText.TryNumber(cell, mark, out read[row]))
            {
                return row;
            }
        }

        return count;
    }

    private int GridRow(int row) => firstRow + (picked?[row] ?? row);

    private ReadOnlySpan<char> Cell(int row) => table.Grid[GridRow(row), index];

    /// <summary>The first cell that only one mark can read settles it; then the rest of the file does.</summary>
    private char DecimalMark(TextSpan? use)
    {
        var (doubtful, hasPlainHundreds) = (-1, false);
        for (var row = 0; row < count; row++)
        {
            var cell = Cell(row);
            if (!cell.ContainsAny('.', ','))
            {
                hasPlainHundreds |= cell.Length == 3 && !cell.ContainsAnyExceptInRange('0', '9');
            }
            else if (
                CellText.TryNumber(cell, '.', out _) is var byPoint
                && byPoint != CellText.TryNumber(cell, ',', out _)
            )
            {
                return byPoint ? '.' : ',';
            }
            else if (doubtful < 0 && CellText.IsAmbiguous(cell))
            {
                doubtful = row;
            }
        }

        // A point is a decimal point unless the file looks continental: 1.250 beside 980, or between semicolons.
        var innocent =
            doubtful < 0
            || (
                Cell(doubtful).Contains('.')
                && table.Facts.Separator != ';'
                && (!hasPlainHundreds || table.Facts.Separator == ',')
            );
        return (doubtful < 0 ? null : table.EvidentDecimalMark()) ?? (innocent ? '.' : throw Ambiguous(doubtful, use));
    }

    private DiagnosticException Ambiguous(int row, TextSpan? use)
    {
        string Reading(char mark) => CellText.TryNumber(Cell(row), mark, out var number) ? Numerals.Show(number) : "";
        return new(
            Code.AmbiguousFile,
            use,
            Invariant($"{FileName}, {table.LineWord} {Line(row)}: '{Text(row)}' is ambiguous, ")
                + "as its mark may be a decimal mark or a thousands separator",
            $"give read() decimal = \".\" to mean {Reading('.')}, or decimal = \",\" to mean {Reading(',')}"
        );
    }

    private DiagnosticException NotANumber(int row, char mark, TextSpan? use) =>
        BadCell(
            row,
            use,
            "is not a number",
            CellText.IsNumber(Cell(row))
                    ? $"the column's decimal mark is '{mark}', and this cell is written with the other"
                : Cell(row) is ['<' or '>' or '≤' or '≥', ..] or [.., '+']
                    ? "give censored values by a column of flags, or by columns of lower and upper bounds"
                : "correct the cell, or empty it to leave the row out"
        );

    private DiagnosticException BadCell(int row, TextSpan? use, string fault, string hint) =>
        new(
            Code.BadCell,
            use,
            Invariant(
                $"{FileName}, {table.LineWord} {Line(row)}: '{Spelling.Shorten(Text(row))}' in column {name} {fault}"
            ),
            hint
        );
}
