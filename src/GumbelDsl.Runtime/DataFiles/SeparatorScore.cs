namespace GumbelDsl.Runtime.DataFiles;

/// <summary>The right separator gives rows of data that are all as wide as the header above them.</summary>
/// <param name="IsEven">Whether every line has the same number of cells, which counts before all else.</param>
internal readonly record struct SeparatorScore(char Separator, bool IsEven, double Merit)
{
    public (bool, double) Rank =>
        (
            IsEven,
            Merit
                + Separator switch
                {
                    '\t' or ';' or '|' => 0.7,
                    ' ' => -0.01,
                    DelimitedText.NoSeparator => -0.02,
                    _ => 0,
                }
        );

    /// <param name="layout">The start of the file, as the separator splits it.</param>
    /// <param name="endsLines">Whether the separator ends some line, and so shows even in a single column.</param>
    public static SeparatorScore Of(char separator, TableLayout layout, bool endsLines)
    {
        var grid = layout.Grid;
        var rows = layout.Rows.ToList();
        if (rows.Count == 0 || (layout.Width == 1 && separator != DelimitedText.NoSeparator && !endsLines))
        {
            return new(separator, false, separator == DelimitedText.NoSeparator ? -5 : -10);
        }

        var columns = Enumerable.Range(0, Math.Min(layout.UsualWidth, 100));
        var worth = rows.Average(row => columns.Average(column => Worth(grid[row, column])));
        var fitting = layout.Remarks.Count > 0 ? 0.9 : rows.Average(row => Fit(layout, grid.Width(row)));
        var header = layout switch
        {
            { Heading: Heading.Ambiguous, Separator: not ' ' } => -0.5,
            { HeaderRow: >= 0, Width: > 1, Heading: not Heading.Misfit } => 1,
            { HeaderRow: >= 0 } => 0.5,
            { FirstDataRow: > 0 } => -0.5,
            _ => 0,
        };
        var widths = Enumerable.Range(0, layout.EndRow).Select(grid.WrittenWidth).Distinct();
        var splitsNumbers = rows.TrueForAll(row => columns.Any(column => Worth(grid[row, column]) < 0));
        return new(
            separator,
            layout.HasData && !splitsNumbers && widths.ToList() is [> 1],
            (2 * fitting) + worth + header + (layout.HasData ? 2 : 0)
        );
    }

    // A decimal comma splits a number, and leaves the true separator inside a cell.
    private static double Worth(ReadOnlySpan<char> cell)
    {
        if (CellText.IsMissing(cell) || CellText.IsDatumOrDate(cell))
        {
            return 1;
        }

        var last = cell.LastIndexOfAny(";\t| ");
        var startsWithDatum = last >= 0 && CellText.IsDatumOrDate(cell[..cell.IndexOfAny(";\t| ")]);
        var endsWithDatum = last >= 0 && CellText.IsDatum(cell[(last + 1)..]);
        return (cell.ContainsAny(";\t|") ? startsWithDatum || endsWithDatum : startsWithDatum && endsWithDatum)
            ? -1
            : 0;
    }

    private static double Fit(TableLayout layout, int width)
    {
        if (width == layout.Width)
        {
            return 1;
        }

        if (width > layout.Width || layout.Separator == ' ')
        {
            return 0;
        }

        return layout.HeaderRow >= 0 ? 0.9 : 0.5;
    }
}
