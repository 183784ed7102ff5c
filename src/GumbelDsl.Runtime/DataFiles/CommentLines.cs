using GumbelDsl.Parser.Diagnostics;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>Tells comments from the rows and headers that happen to start with #, such as "# of units".</summary>
internal sealed class CommentLines
{
    private const string Remedy = "comments = true skips every such line, and comments = false reads them all";

    private readonly CellGrid grid;

    // The lines with # that stand among the rows, and those of them that fit the table.
    private readonly List<int> inside = [];
    private readonly List<int> data = [];
    private readonly bool hasPlainRows;

    public CommentLines(CellGrid grid, ReadOptions options)
    {
        this.grid = grid;
        bool IsHashed(int row) => grid.Is(row, RowTrait.StartsAsComment) && grid.Line(row) != options.HeaderLine;
        var hashed = options.Comments == false ? [] : grid.Rows.Where(IsHashed).ToList();
        Layout = new(hashed.Count == 0 ? grid : grid.Where(row => !IsHashed(row)), options);
        if (options.Comments is not null || hashed.Count == 0)
        {
            return;
        }

        hasPlainRows = Layout.HasData;
        var table = hasPlainRows ? Layout : new(grid, options);
        var firstData = table.Rows.Select(table.Grid.Line).FirstOrDefault(int.MaxValue);
        var isHeaded =
            Layout is { HeaderRow: >= 0, Heading: not Heading.Misfit }
            && Layout.Grid.Width(Layout.HeaderRow) >= table.Shapes.Width - 1;
        var above = isHeaded || options.Header is not null ? [] : hashed.FindAll(row => grid.Line(row) < firstData);
        var header = above.LastOrDefault(row => IsHeader(row, table), -1);
        var top = isHeaded ? Layout.Grid.Line(Layout.HeaderRow) : (header < 0 ? firstData : grid.Line(header));
        inside = hashed.FindAll(row => grid.Line(row) > top || (!isHeaded && header < 0 && IsNumbered(row)));
        data = inside.FindAll(row => IsRow(row, table));
        if (header >= 0 || data.Count > 0)
        {
            Layout = new(grid.Where(row => !IsHashed(row) || row == header || data.BinarySearch(row) >= 0), options);
        }
    }

    public TableLayout Layout { get; }

    /// <summary>Null if only some are.</summary>
    public bool? AreSkipped =>
        Layout.Options.Comments ?? (data.Count == 0 || data.Count == inside.Count ? data.Count == 0 : null);

    public static RowTrait TraitOf(ReadOnlySpan<char> line) =>
        line switch
        {
            ['#', ' ' or '#' or '\r' or '\n', ..] or ['#'] => RowTrait.StartsAsComment,
            _ => line.TrimStart(' ') is ['"', ..] ? RowTrait.StartsInQuotes : RowTrait.None,
        };

    public Doubt? Doubt(string name)
    {
        var skipped = inside.Except(data).Where(HoldsNumbers).ToList();
        var read = data.Count > 0 && hasPlainRows ? $"; read as data: {grid.Lines(data)}" : "";
        var told = read + (skipped.Count > 0 ? $"; skipped as comments: {grid.Lines(skipped)}" : "");
        var message = $"{name} has numbers on lines that start with #{told}";
        return told == "" ? null : new(message, Remedy, Code.HashedLines);
    }

    private bool IsDatum(int row, int column) => CellText.IsDatum(grid[row, column].TrimStart("# "));

    private bool IsNumbered(int row) =>
        grid.Columns(row).Take(grid.BySpaces ? int.MaxValue : 1).All(column => IsDatum(row, column));

    private bool HoldsNumbers(int row) =>
        grid.Columns(row).Any(column => IsDatum(row, column))
        && grid[row, grid.BySpaces ? 0 : Math.Min(1, grid.Width(row) - 1)].TrimStart("# ")
            is [not (>= 'A' and <= 'z'), ..];

    private bool IsHeader(int row, TableLayout table) =>
        table.HasData
        && (grid.Width(row) > 1 || !grid[row, 0].TrimStart("# ").Contains(' '))
        && grid.Width(row) >= table.Shapes.Width
        && grid.Width(row) <= table.Shapes.WrittenWidth
        && table.Shapes.DataColumns.All(column =>
            !grid[row, column].IsEmpty && !CellText.IsDatumOrDate(grid[row, column])
        );

    // Where spaces separate the columns, the mark can be no part of a first cell.
    private bool IsRow(int row, TableLayout table)
    {
        var filled = table.Shapes.DataColumns.Where(column => column > 0 && !CellText.IsMissing(grid[row, column]));
        return !grid.BySpaces
            && grid.Width(row) <= table.Width
            && filled.Any()
            && filled.All(column => CellText.IsDatumOrDate(grid[row, column]));
    }
}
