namespace GumbelDsl.Runtime.DataFiles;

/// <summary>Tells a grid's titles, header and data apart, from its first rows.</summary>
internal sealed class TableLayout
{
    private const int Sampled = 300,
        LatestHeader = 50;

    private readonly CellGrid grid;
    private readonly int[] numericColumns;
    private readonly int rowNames;

    /// <param name="grid">The cells.</param>
    /// <param name="headerWanted">Whether the first row is a header, if the study says.</param>
    /// <param name="bySpaces">
    /// Whether spaces separate the columns, so that a title may have any number of cells.
    /// </param>
    public TableLayout(CellGrid grid, bool? headerWanted, bool bySpaces)
    {
        this.grid = grid;
        var sample = Enumerable.Range(0, Math.Min(grid.Rows, Sampled)).ToList();
        var withNumbers = sample.FindAll(row =>
            Enumerable.Range(0, grid.Width(row)).Any(column => IsDatum(row, column))
        );
        var body = withNumbers.Count > 0 ? withNumbers : sample;
        var dataWidth = body.CountBy(grid.Width)
            .OrderByDescending(entry => entry.Value)
            .ThenByDescending(entry => entry.Key)
            .FirstOrDefault()
            .Key;
        numericColumns =
        [
            .. Enumerable
                .Range(0, dataWidth)
                .Where(column =>
                    2 * body.Count(row => IsDatum(row, column))
                    > body.Count(row => !CellText.IsMissing(grid[row, column]))
                ),
        ];
        HasNumbers = numericColumns.Length > 0;

        // A line such as "Units, 20" may come before the header, so the data start where two rows of them meet.
        bool IsData(int row) =>
            Array.Exists(numericColumns, column => IsDatum(row, column))
            && !(bySpaces && Array.Exists(numericColumns, column => IsText(row, column)));
        bool CouldBeHeader(int row) =>
            Array.TrueForAll(numericColumns, column =>
                IsText(row, column) || (column == 0 && numericColumns.Length > 1 && grid[row, 0].IsEmpty)
            ) || (bySpaces && grid.Width(row) == dataWidth - 1 && dataWidth > 2 && !IsData(row));
        var candidates = HasNumbers
            ? sample.Take(LatestHeader).Where(CouldBeHeader).ToList()
            : [.. sample.Where(row => grid.Width(row) == dataWidth).Take(1)];
        var firstData = HasNumbers ? sample.FirstOrDefault(IsData) : grid.Rows;
        var preamble =
            dataWidth > 1
            && candidates.Count > 0
            && candidates[0] > firstData
            && candidates[0] + 1 < grid.Rows
            && sample.Take(candidates[0]).All(row => IsText(row, 0) && numericColumns[0] == 0);
        firstData = preamble ? candidates[0] + 1 : firstData;
        candidates = headerWanted is { } wanted
            ? (wanted && grid.Rows > 0 ? [0] : [])
            : [.. candidates.Where(row => row < firstData).Reverse()];
        HeaderRows = [.. candidates];
        HeaderRow = candidates.Count > 0 ? candidates[0] : -1;
        FirstDataRow = (HeaderRow, headerWanted) switch
        {
            (>= 0, _) => HeaderRow + 1,
            (_, false) => 0,
            _ => Math.Min(firstData, grid.Rows),
        };

        // R's write.table gives the row names no heading.
        rowNames = bySpaces && HeaderRow >= 0 && grid.Width(HeaderRow) == dataWidth - 1 ? 1 : 0;
        Width = (HeaderRow, bySpaces) switch
        {
            (< 0, _) => body.Select(grid.Width).DefaultIfEmpty().Max(),
            (_, true) => dataWidth,
            _ => grid.Width(HeaderRow),
        };
        HeaderFits = !bySpaces || HeaderRow < 0 || grid.Width(HeaderRow) + rowNames == dataWidth;
    }

    public int Width { get; }

    public bool HasNumbers { get; }

    /// <summary>The row just above the data, or -1.</summary>
    public int HeaderRow { get; }

    /// <summary>
    /// All rows that could be the header, the likeliest first. The name that a study asks for settles it.
    /// </summary>
    public int[] HeaderRows { get; }

    public int FirstDataRow { get; }

    /// <summary>False where names with spaces in them have been split like the columns.</summary>
    public bool HeaderFits { get; }

    public string Name(int headerRow, int column)
    {
        if (headerRow < 0)
        {
            return Invariant($"column{column + 1}");
        }

        return column < rowNames ? "" : CellText.Shown(grid[headerRow, column - rowNames]).ToString();
    }

    private bool IsDatum(int row, int column) => CellText.IsNumber(grid[row, column]);

    private bool IsText(int row, int column) => !CellText.IsMissing(grid[row, column]) && !IsDatum(row, column);
}
