namespace GumbelDsl.Runtime.DataFiles;

/// <summary>The right separator gives rows of data that are all as wide as the header above them.</summary>
/// <param name="IsEven">Whether every line has the same number of cells, which counts before all else.</param>
internal sealed record SeparatorScore(char Separator, bool IsEven, double Merit)
{
    /// <summary>Commas and spaces stand in numbers and text too, and the others seldom do.</summary>
    public double Odds => Separator is '\t' or ';' or '|' ? 0.7 : 0;

    /// <param name="layout">The sample, as one separator splits it.</param>
    public static SeparatorScore Of(TableLayout layout, string sample)
    {
        var grid = layout.Grid;
        var separator = grid.Separator is { } own and not AlignedText.Separator ? own : ' ';
        var rows = layout.Rows.ToList();
        var isUnsplit = separator == SeparatedText.NoSeparator;
        if (rows.Count == 0 || (layout.Width == 1 && layout.Shapes.WrittenWidth == 1 && !isUnsplit))
        {
            return new(separator, false, isUnsplit ? -5 : -10);
        }

        // Told that commas are decimal marks, a file whose every line is one number has one column.
        var isTold = isUnsplit && layout is { Options.DecimalMark: ',', HeaderRow: < 0 };
        if (isTold && rows.TrueForAll(row => CellText.IsNumber(grid[row, 0])))
        {
            return new(separator, true, double.PositiveInfinity);
        }

        var columns = Enumerable.Range(0, Math.Min(layout.Width, 100));
        double Letters(Func<int, int, double> weight) =>
            rows.Sum(row => columns.Sum(column => weight(row, column) * (grid[row, column].Length + 1)));
        var worth = Letters((row, column) => Worth(grid[row, column])) / Letters((_, _) => 1);
        var shortFit = grid.BySpaces ? 0 : (layout.HeaderRow >= 0 ? 0.9 : 0.5);
        double Fit(int row) => grid.WrittenWidth(row) < layout.Width ? shortFit : 1;
        var fit = layout.Remarks.Count > 0 ? 0.9 : rows.Average(row => grid.Width(row) > layout.Width ? 0 : Fit(row));
        var header = layout switch
        {
            { Heading: Heading.Ambiguous, Grid.BySpaces: false } => -0.5,
            { HeaderRow: >= 0 and var row, Grid.BySpaces: true } when grid.Is(row, RowTrait.StartsAsComment) => 0,
            { HeaderRow: >= 0, Width: > 1, Heading: not Heading.Misfit } => 1,
            { HeaderRow: >= 0 } => 0.5,
            _ => layout.FirstDataRow > 0 ? -0.5 : 0,
        };

        // Spaces split at tabs too. So they are never even beside them, and a title does not count against tabs.
        var lines = separator == '\t' ? rows : grid.Rows.Take(layout.EndRow);
        var isEven =
            layout.HasData
            && layout.EndRow > 1
            && lines.Select(grid.WrittenWidth).Distinct().ToList() is [> 1]
            && !rows.TrueForAll(row => columns.Any(column => Worth(grid[row, column]) < 0))
            && !(separator == ' ' && sample.Contains('\t', StringComparison.Ordinal));
        return new(separator, isEven, (2 * fit) + worth + header + (layout.HasData ? 2 : 0));
    }

    // The wrong separator leaves the true one inside a cell, beside a number.
    private static double Worth(ReadOnlySpan<char> cell)
    {
        if (cell is not [_, .., ','] && (CellText.IsMissing(cell) || CellText.IsDatumOrDate(cell)))
        {
            return 1;
        }

        var last = cell.LastIndexOfAny(";\t| ,");
        var starts = last >= 0 && CellText.IsDatumOrDate(cell[..cell.IndexOfAny(";\t| ,")]);
        var ends = last >= 0 && CellText.IsDatum(cell[(last + 1)..]);
        return (cell.ContainsAny(";\t|") ? starts || ends : starts && ends) ? -1 : 0;
    }
}
