using GumbelDsl.Parser.Diagnostics;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>A text file's table, as one separator gives it.</summary>
/// <param name="SkipsComments">Whether lines that start with # are left out; null if only some are.</param>
internal sealed record SplitText(TableLayout Layout, bool? SkipsComments, Doubt? Doubt = null);

/// <summary>Tells comments from the rows and headers that happen to start with #, such as "# of units".</summary>
internal sealed class CommentLines(string name, char separator, ReadOptions options)
{
    private const string Remedy = "comments = true skips every such line, and comments = false reads them all";

    public static bool IsHashed(ReadOnlySpan<char> line) => line is ['#', ' ' or '#', ..] or ['#'];

    public SplitText Arrange(CellGrid grid)
    {
        bool IsPlain(int row) => !grid.Is(row, RowTraits.Hashed) || grid.Line(row) == options.HeaderLine;
        var hashed = Enumerable.Range(0, grid.Rows).Where(row => !IsPlain(row)).ToList();
        if (options.Comments == false || (hashed.Count == 0 && (grid.Rows == 0 || !grid.Is(0, RowTraits.Hashed))))
        {
            return new(new(grid, separator, options), options.Comments ?? true);
        }

        var plain = new TableLayout(grid.Where(IsPlain, dropsHashCell: separator == ' '), separator, options);
        if (options.Comments == true)
        {
            return new(plain, true);
        }

        var table = plain.HasData ? plain : new(grid, separator, options);
        var firstData = table.FirstDataRow < table.Grid.Rows ? table.Grid.Line(table.FirstDataRow) : int.MaxValue;
        var hasHeader =
            plain is { HeaderRow: >= 0, Heading: not Heading.Misfit }
            && plain.Grid.Width(plain.HeaderRow) >= table.UsualWidth - 1;
        var header =
            hasHeader || options.Header is not null
                ? -1
                : hashed.LastOrDefault(row => grid.Line(row) < firstData && IsHeader(grid, row, table), -1);
        var top = hasHeader ? plain.Grid.Line(plain.HeaderRow) : firstData - 1;
        top = header < 0 ? top : grid.Line(header);
        bool IsNumbered(int row) =>
            separator == ' '
                ? !grid.AnyCell(row, column => column > 0 && !CellText.IsDatum(grid[row, column]))
                : CellText.IsNumber(grid[row, 0].TrimStart("# "));
        var inside = hashed.FindAll(row => grid.Line(row) > top || (!hasHeader && header < 0 && IsNumbered(row)));
        var data = inside.Where(row => IsRow(grid, row, table)).ToHashSet();
        var kept = grid.Where(
            row => IsPlain(row) || row == header || data.Contains(row),
            dropsHashCell: separator == ' '
        );
        var layout = header < 0 && data.Count == 0 ? plain : new(kept, separator, options);
        var skips = data.Count == 0 || data.Count == inside.Count ? data.Count == 0 : (bool?)null;
        return new(layout, skips, Doubts(grid, inside, data, plain.HasData));
    }

    private static bool HoldsNumbersOnly(CellGrid grid, int row) =>
        grid.AnyCell(row, column => CellText.IsDatum(grid[row, column].TrimStart("# ")))
        && grid[row, Math.Min(1, grid.Width(row) - 1)].TrimStart("# ") is [not (>= 'A' and <= 'z'), ..];

    private Doubt? Doubts(CellGrid grid, List<int> inside, HashSet<int> data, bool hasPlainRows)
    {
        string Lines(IEnumerable<int> rows) => Doubt.Listing("line", [.. rows.Order().Select(grid.Line)]);
        var skipped = inside.FindAll(row => !data.Contains(row) && HoldsNumbersOnly(grid, row));
        string[] parts =
        [
            .. data.Count > 0 && hasPlainRows ? [$"read as data: {Lines(data)}"] : (string[])[],
            .. skipped.Count > 0 ? [$"skipped as comments: {Lines(skipped)}"] : (string[])[],
        ];
        var message = $"{name} has numbers on lines that start with #; {string.Join("; ", parts)}";
        return parts.Length == 0 ? null : new(Code.HashedLines, message, Remedy);
    }

    private bool IsHeader(CellGrid grid, int row, TableLayout table)
    {
        var shift = separator == ' ' ? 1 : 0;
        bool IsName(int column) => !grid[row, column + shift].IsEmpty && !CellText.IsDatum(grid[row, column + shift]);
        var isOneName = table.UsualWidth > 1 || !grid[row, shift].TrimStart("# ").Contains(' ');
        return table.HasData
            && isOneName
            && grid.Width(row) - shift == table.UsualWidth
            && table.Shapes.DataColumns.All(IsName);
    }

    // Where spaces separate the columns, the mark is a cell too many.
    private bool IsRow(CellGrid grid, int row, TableLayout table)
    {
        var columns = Array.FindAll(table.Shapes.DataColumns, column => column > 0);
        return separator != ' '
            && grid.Width(row) <= table.Width
            && Array.Exists(columns, column => CellText.IsDatumOrDate(grid[row, column]))
            && Array.TrueForAll(columns, column =>
                CellText.IsMissing(grid[row, column]) || CellText.IsDatumOrDate(grid[row, column])
            );
    }
}
