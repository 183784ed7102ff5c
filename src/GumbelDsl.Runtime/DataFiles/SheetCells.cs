using System.Globalization;
using ExcelDataReader;
using GumbelDsl.Runtime.Basics;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>Turns a sheet into text cells, as its author sees them.</summary>
/// <param name="reader">At the sheet's start.</param>
/// <param name="faults">Errors, and formulas with no stored value, by row and column from 0.</param>
internal sealed class SheetCells(IExcelDataReader reader, Dictionary<(int Row, int Column), string> faults)
{
    private const int MostRows = 1 << 20;

    private readonly ILookup<int, CellRange> mergesByRow = (reader.MergeCells ?? []).ToLookup(range => range.FromRow);
    private readonly List<(CellRange Range, string Text)> merges = [];

    public CellGrid Read(int skip)
    {
        if (reader.RowCount > MostRows || (double)reader.RowCount * reader.FieldCount > Limits.FileCells)
        {
            var size = Invariant($"{reader.RowCount:N0} rows and {reader.FieldCount:N0} columns");
            throw Limits.Exceeded(null, $"the sheet spans {size}, which is too many cells", Limits.FileCells);
        }

        var (grid, cells) = (new CellGrid(), new string[reader.FieldCount]);
        for (var row = 0; reader.Read(); row++)
        {
            for (var column = 0; column < cells.Length; column++)
            {
                cells[column] = faults.TryGetValue((row, column), out var fault)
                    ? CellText.Faulty + fault
                    : Text(column);
            }

            FillMerged(row, cells, grid);
            if (row >= skip)
            {
                Array.ForEach(cells, cell => grid.Add(cell));
                grid.EndRow(row + 1, reader.RowHeight == 0 ? RowTraits.Hidden : RowTraits.None);
            }
        }

        return grid;
    }

    private static string Stored(double number) => Invariant($"{CellText.StoredNumber}{number}");

    private string Text(int column) =>
        reader.GetValue(column) switch
        {
            double number => Stored(number),
            int number => Stored(number),
            TimeSpan span => Duration(span, column),
            DateTime { Year: < 1900 } time => Duration(time.TimeOfDay, column),
            DateTime date => date.ToString(
                date.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss",
                CultureInfo.InvariantCulture
            ),
            null => "",
            var other => Invariant($"{other}").Replace(CellText.StoredNumber, ' ').Replace(CellText.Faulty, ' '),
        };

    /// <summary>In the unit that is shown first, as it would be read from the same sheet saved as text.</summary>
    private string Duration(TimeSpan span, int column)
    {
        var format = reader.GetNumberFormatString(column)?.TrimStart('[').ToLowerInvariant();
        return Stored(
            format switch
            {
                ['m', ..] => span.TotalMinutes,
                ['s', ..] => span.TotalSeconds,
                _ => span.TotalHours,
            }
        );
    }

    private void FillMerged(int row, string[] cells, CellGrid grid)
    {
        merges.RemoveAll(merge => merge.Range.ToRow < row);
        foreach (var range in mergesByRow[row].Where(range => range.FromColumn < cells.Length))
        {
            // Words alone in their row are a title or a footnote, which should not reach every column.
            var text = cells[range.FromColumn];
            var isCaption = text is not [CellText.StoredNumber, ..] && cells.Count(cell => cell != "") == 1;
            var isSpread = range.ToColumn > range.FromColumn;
            if (!(isCaption && isSpread && merges.Count == 0))
            {
                merges.Add((range, text));
            }
        }

        foreach (var (range, text) in merges)
        {
            for (var column = range.FromColumn; column <= Math.Min(range.ToColumn, cells.Length - 1); column++)
            {
                cells[column] = text;
                if (column > range.FromColumn)
                {
                    grid.Continued.Add((row + 1, column));
                }
            }
        }
    }
}
