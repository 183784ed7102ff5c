namespace GumbelDsl.Runtime.DataFiles;

/// <summary>The right separator gives rows of numbers that are all as wide as the header above them.</summary>
internal static class SeparatorScore
{
    /// <param name="layout">The start of the file, as the separator splits it.</param>
    /// <param name="endsLines">Whether the separator ends some line, and so shows even in a single column.</param>
    public static double Of(TableLayout layout, bool endsLines)
    {
        var (grid, separator) = (layout.Grid, layout.Separator);
        var rows = Enumerable.Range(layout.FirstDataRow, grid.Rows - layout.FirstDataRow).ToList();
        if (rows.Count == 0 || (layout.Width == 1 && separator != DelimitedText.NoSeparator && !endsLines))
        {
            return separator == DelimitedText.NoSeparator ? -5 : -10;
        }

        var columns = Enumerable.Range(0, Math.Min(layout.Width, 100));
        var numeric = rows.Average(row => columns.Average(column => Worth(grid[row, column])));
        var fitting = rows.Average(row => Fit(layout, grid.Width(row)));
        var header = layout switch
        {
            { Heading: Heading.Ambiguous, Separator: not ' ' } => -0.5,
            { HeaderRow: >= 0, Width: > 1, Heading: not Heading.Misfit } => 1,
            { HeaderRow: >= 0 } => 0.5,
            { FirstDataRow: > 0 } => -0.5,
            _ => 0,
        };
        var likeliness = separator switch
        {
            '\t' or ';' or '|' => 0.7,
            ' ' or AlignedText.Separator => -0.01,
            DelimitedText.NoSeparator => -0.02,
            _ => 0,
        };
        return (2 * fitting) + numeric + header + (layout.HasNumbers ? 2 : 0) + likeliness;
    }

    // A decimal comma splits a number, and leaves the true separator inside a cell.
    private static double Worth(ReadOnlySpan<char> cell)
    {
        if (CellText.IsMissing(cell) || CellText.IsDatum(cell) || CellText.TryDuration(cell, out _))
        {
            return 1;
        }

        return cell.ContainsAny(";\t|") ? -1 : 0;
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
