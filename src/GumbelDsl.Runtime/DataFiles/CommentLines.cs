using GumbelDsl.Parser.Diagnostics;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>Tells comments from the rows and headers that happen to start with #, such as "# of units".</summary>
internal sealed class CommentLines(string name, char separator, ReadOptions options)
{
    private const string Remedy = "comments = true skips every such line, and comments = false reads them all";

    public static bool IsHashed(ReadOnlySpan<char> line) => line is ['#', ' ' or '#', ..] or ['#'];

    public SplitText Arrange(CellGrid grid)
    {
        bool IsPlain(int row) => !grid.Is(row, RowTraits.Hashed);
        var hashed = Enumerable.Range(0, grid.Rows).Where(row => !IsPlain(row)).ToList();
        if (hashed.Count == 0 || options.Comments == false)
        {
            return new(new(grid, separator, options), null);
        }

        var plain = new TableLayout(grid.Where(IsPlain), separator, options);
        if (options.Comments == true)
        {
            return new(plain, null);
        }

        var table = plain.HasNumbers ? plain : new(grid, separator, options);
        var firstData = table.FirstDataRow < table.Grid.Rows ? table.Grid.Line(table.FirstDataRow) : int.MaxValue;
        var hasHeader = plain.HeaderRow >= 0 && plain.Grid.Width(plain.HeaderRow) >= table.Width - 1;
        var header =
            hasHeader || options.Header is not null
                ? -1
                : hashed.LastOrDefault(row => grid.Line(row) < firstData && IsHeader(grid, row, table), -1);
        var top = hasHeader ? plain.Grid.Line(plain.HeaderRow) : firstData - 1;
        top = header < 0 ? top : grid.Line(header);
        bool IsNumbered(int row) => CellText.IsNumber(grid[row, 0].TrimStart("# "));
        var inside = hashed.FindAll(row => grid.Line(row) > top || (!hasHeader && header < 0 && IsNumbered(row)));
        var data = inside.Where(row => IsRow(grid, row, table)).ToHashSet();
        var kept = grid.Where(
            row => IsPlain(row) || row == header || data.Contains(row),
            dropsHashCell: separator == ' '
        );
        var layout = header < 0 && data.Count == 0 ? plain : new(kept, separator, options);
        return new(layout, Doubts(grid, inside, data, plain.HasNumbers));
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
        var isOneName = table.Width > 1 || !grid[row, shift].TrimStart("# ").Contains(' ');
        return table.HasNumbers
            && isOneName
            && grid.Width(row) - shift == table.Width
            && table.NumericColumns.All(IsName);
    }

    // Where spaces separate the columns, the mark is a cell too many.
    private bool IsRow(CellGrid grid, int row, TableLayout table)
    {
        var columns = Array.FindAll(table.NumericColumns, column => column > 0);
        return separator != ' '
            && grid.Width(row) <= table.Width
            && Array.Exists(columns, column => CellText.IsDatum(grid[row, column]))
            && Array.TrueForAll(columns, column =>
                CellText.IsMissing(grid[row, column]) || CellText.IsDatum(grid[row, column])
            );
    }
}
