using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Grammar;
using GumbelDsl.Parser.Text;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>Reads a column's cells as numbers or as flags, or says which cell is none and what to do.</summary>
internal sealed class ColumnReader(DataColumn column, TextSpan? use)
{
    public DataColumn Sound()
    {
        bool IsFaulty(int row) => column.Cell(row) is [CellText.Faulty, ..] && !column.IsMissing(row);
        var row = column.Positions.FirstOrDefault(IsFaulty, -1);
        var (fault, hint) =
            row >= 0 && column.Text(row) is ['#', ..] error
                ? ("is an error", $"mend it in the spreadsheet; read(..., missing = \"{error}\") takes it as missing")
                : (
                    "is a formula with no stored value",
                    "open the workbook in a spreadsheet, recalculate it and save it"
                );
        return row < 0 ? column : throw column.BadCell(row, use, fault, hint);
    }

    public (double[] Numbers, Side[]? Sides) Numbers()
    {
        if (!column.Marks.IsLikely)
        {
            throw new DiagnosticException(column.Marks.Doubt!.At(use));
        }

        var numbers = new double[column.Count];
        var sides = new Side[column.Count];
        Array.Fill(numbers, double.NaN);
        foreach (var row in column.Positions.Where(row => !column.HasNoNumber(row)))
        {
            var cell = column.Cell(row);
            sides[row] = CensoredText.SideOf(cell);
            numbers[row] = cell.Contains(':') ? CellText.Hours(CensoredText.Unmarked(cell)) : column.Number(row);
            if (double.IsNaN(numbers[row]) && !CensoredText.IsBareNonDetect(cell))
            {
                throw column.BadCell(row, use, "is not a number", Remedy(row));
            }
        }

        return (numbers, Array.Exists(sides, side => side != Side.Exact) ? sides : null);
    }

    public double Flag(int row)
    {
        var flag = column.HasNoNumber(row) ? double.NaN : CellText.Flag(column.Cell(row));
        if (double.IsNaN(flag) && !column.HasNoNumber(row))
        {
            var example = column.IsNumeric ? column.Text(row) : $"\"{column.Text(row)}\"";
            var hint = $"compare the column with the value that means true, as in t.{column.Name} == {example}";
            throw column.BadCell(row, use, "is not a flag (1 or 0, yes or no, true or false)", hint);
        }

        return flag;
    }

    private string Remedy(int row)
    {
        const string Censored = "a censored value is written <0.5, >120 or 120+";
        var cell = column.Cell(row);
        var end = cell.LastIndexOfAnyInRange('0', '9') + 1;
        var missing = $"missing = {Lexer.Quote(Spelling.Shorten(column.Text(row)))}";
        var orMissing = $"; if nothing was recorded, {missing}";
        return cell switch
        {
            _ when CellText.IsNumber(CensoredText.Unmarked(cell)) =>
                $"the column's decimal mark is '{column.Marks.Mark}', and this cell is written with the other",
            _ when DateText.IsDate(cell) => "days(from, to) and year(dates) make numbers of dates",
            _ when cell.Contains('|') => $"test it as text, as in contains(t.{column.Name}, \"2\")",
            _ when CellText.IsNumber(cell[..end]) =>
                $"if this is a number with a flag, say read(..., flags = {Lexer.Quote(cell[end..].Trim().ToString())})",
            _ when end > 0 || cell.ContainsAny("<>≤≥") => $"correct the cell; {Censored}",
            _ when row == 0 => $"if this row holds units, say read(..., units = 1){orMissing}",
            _ when row == column.Count - 1 => $"if this row is a note, say read(..., footer = 1){orMissing}",
            _ => $"if this only means that nothing was recorded, say read(..., {missing}); {Censored}",
        };
    }
}
