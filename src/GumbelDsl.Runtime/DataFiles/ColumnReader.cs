using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Grammar;
using GumbelDsl.Parser.Text;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>Reads a column's cells as numbers or as flags, or says which cell is none and what to do.</summary>
internal sealed class ColumnReader(DataColumn column, TextSpan? use)
{
    private const int Stretch = 50_000;

    public (double[] Numbers, Side[]? Sides) Numbers()
    {
        if (!column.Marks.IsLikely)
        {
            var doubt = column.Marks.Describe(column.Whole);
            throw new DiagnosticException(doubt.Code, use, doubt.Message, doubt.Hint);
        }

        var numbers = new double[column.Count];
        var sides = new Side[column.Count];
        var firstBad = new int[(column.Count / Stretch) + 1];
        Parallel.For(0, firstBad.Length, stretch => firstBad[stretch] = ReadStretch(stretch * Stretch, numbers, sides));
        return firstBad.Min() < column.Count
            ? throw NotANumber(firstBad.Min())
            : (numbers, Array.Exists(sides, side => side != Side.Exact) ? sides : null);
    }

    public double[] Flags()
    {
        var flags = new double[column.Count];
        for (var row = 0; row < flags.Length; row++)
        {
            flags[row] = double.NaN;
            if (!column.HasNoNumber(row) && !CellText.TryFlag(column.Cell(row), out flags[row]))
            {
                var example = column.IsNumeric ? column.Text(row) : $"\"{column.Text(row)}\"";
                throw column.BadCell(
                    row,
                    use,
                    "is not a flag (1 or 0, yes or no, true or false)",
                    $"compare the column with the value that means true, as in t.{column.Name} == {example}"
                );
            }
        }

        return flags;
    }

    /// <returns>The first row that is not a number, or the count of rows.</returns>
    private int ReadStretch(int start, double[] numbers, Side[] sides)
    {
        var mark = column.Marks.Mark;
        for (var row = start; row < Math.Min(start + Stretch, numbers.Length); row++)
        {
            var cell = column.Cell(row);
            numbers[row] = double.NaN;
            if (column.HasNoNumber(row) || CellText.TryNumber(cell, mark, out numbers[row]))
            {
                continue;
            }

            if (CensoredText.IsBareNonDetect(cell))
            {
                sides[row] = Side.Below;
                continue;
            }

            sides[row] = CensoredText.Split(cell, out var bound);
            if (!CellText.TryNumber(bound, mark, out numbers[row]) && !CellText.TryDuration(bound, out numbers[row]))
            {
                return row;
            }
        }

        return numbers.Length;
    }

    private DiagnosticException NotANumber(int row)
    {
        const string Censored = "a censored value is written <0.5, >120 or 120+";
        var cell = column.Cell(row);
        var end = cell.LastIndexOfAnyInRange('0', '9') + 1;
        var missing = $"missing = {Lexer.Quote(Spelling.Shorten(column.Text(row)))}";
        var hint = cell switch
        {
            _ when CellText.IsNumber(CensoredText.Unmarked(cell)) =>
                $"the column's decimal mark is '{column.Marks.Mark}', and this cell is written with the other",
            _ when DateText.IsDate(cell) => "days(from, to) and year(dates) make numbers of dates",
            _ when cell.Contains('|') => $"test it as text, as in contains(t.{column.Name}, \"2\")",
            _ when CellText.IsNumber(cell[..end]) =>
                $"if this is a number with a flag, say read(..., flags = {Lexer.Quote(cell[end..].Trim().ToString())})",
            _ when end > 0 || cell.ContainsAny("<>≤≥") => $"correct the cell; {Censored}",
            _ when row == 0 => $"if this row holds units, say read(..., units = 1); if nothing was recorded, {missing}",
            _ => $"if this only means that nothing was recorded, say read(..., {missing}); {Censored}",
        };
        return column.BadCell(row, use, "is not a number", hint);
    }
}
