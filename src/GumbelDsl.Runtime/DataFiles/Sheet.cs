using GumbelDsl.Runtime.Basics;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>Rows and columns count from 0, and include both ends.</summary>
internal sealed record Merge(int FromRow, int ToRow, int FromColumn, int ToColumn);

internal sealed record SheetRow(int Index, List<string> Cells, bool IsHidden);

/// <summary>One sheet of a workbook. Its merges and rows are read when they are asked for.</summary>
internal sealed record Sheet(string Name, bool IsVisible, IEnumerable<Merge> Merges, IEnumerable<SheetRow> Rows)
{
    /// <summary>The cells as their author sees them: a merged one fills its range.</summary>
    public CellGrid Cells(int skip)
    {
        var grid = new CellGrid(null);
        var starting = Merges.ToLookup(merge => merge.FromRow);
        var open = new List<(Merge Range, string Text)>();
        foreach (var (index, cells, isHidden) in Rows)
        {
            open.RemoveAll(merge => merge.Range.ToRow < index);
            foreach (var range in starting[index].Where(range => range.FromColumn < cells.Count))
            {
                // Words alone in their row are a title or a footnote, which should not reach every column.
                var text = cells[range.FromColumn];
                var isCaption = text is not [CellText.StoredNumber, ..] && cells.Count(cell => cell != "") == 1;
                if (!(isCaption && range.ToColumn > range.FromColumn && open.Count == 0))
                {
                    open.Add((range, text));
                }
            }

            foreach (var (range, text) in open)
            {
                var last = Math.Min(range.ToColumn, Limits.FileColumns - 1);
                cells.AddRange(Enumerable.Repeat("", Math.Max(last + 1 - cells.Count, 0)));
                for (var column = range.FromColumn; column <= last; column++)
                {
                    cells[column] = text;
                    if (column > range.FromColumn)
                    {
                        grid.Continued.Add((index + 1, column));
                    }
                }
            }

            if (index >= skip)
            {
                cells.ForEach(cell => grid.Add(cell));
                grid.EndRow(index + 1, isHidden ? RowTrait.Hidden : RowTrait.None);
            }
        }

        grid.RefuseIfTooWide();
        return grid;
    }
}
