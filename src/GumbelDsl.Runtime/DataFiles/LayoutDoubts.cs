using GumbelDsl.Parser.Diagnostics;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>Arrangements of a table that could be read in another way.</summary>
internal sealed class LayoutDoubts(string name, TableLayout layout, ReadOptions options)
{
    private readonly CellGrid grid = layout.Grid;
    private readonly List<int> rows =
    [
        .. Enumerable.Range(layout.FirstDataRow, Math.Min(layout.Grid.Rows - layout.FirstDataRow, 300)),
    ];

    public IEnumerable<Doubt> All()
    {
        if (options is { Separator: null, DecimalMark: null } && MayBeDecimalCommas())
        {
            yield return new(
                Code.DoubtfulFile,
                $"{name} has no header, and is read as two columns; its commas could also be decimal marks",
                "say which with separator = \",\" or decimal = \",\""
            );
        }

        if (layout.Heading == Heading.LikelyRowNames)
        {
            yield return new(
                Code.DoubtfulFile,
                $"{name} has rows with one cell more than its header, and the first is taken as the row's name",
                "row_names = true says so; row_names = false leaves the last column without a name instead"
            );
        }

        var hidden = Enumerable
            .Range(0, grid.Rows)
            .Where(row => row >= layout.FirstDataRow && grid.Is(row, RowTraits.Hidden));
        if (hidden.Select(grid.Line).ToList() is { Count: > 0 } lines)
        {
            yield return new(
                Code.HiddenRows,
                $"{name} hides {Doubt.Listing("row", lines)}, which "
                    + $"{(lines.Count == 1 ? "is" : "are")} read like the others",
                "a filter in the spreadsheet does not carry over; choose rows here, as in t.hours[t.batch == \"A\"]"
            );
        }
    }

    /// <summary>For a study that names columns by their position.</summary>
    public Doubt? OfFirstRow() =>
        layout is { HeaderRow: < 0, NumberedHeaderRow: { } row } && StandsApart(row)
            ? new(
                Code.DoubtfulFile,
                Invariant($"the first row of {name} is read as data, but is unlike the others and may be a header"),
                "say which with header = true or header = false"
            )
            : null;

    private bool MayBeDecimalCommas() =>
        layout is { Separator: ',', Width: 2 }
        && (layout.HeaderRow < 0 || grid.Is(layout.HeaderRow, RowTraits.Hashed))
        && rows.TrueForAll(row => IsDigits(grid[row, 0].TrimStart('-')) && IsDigits(grid[row, 1]))
        && rows.Exists(row => grid[row, 1] is not ['0' or '1']);

    private static bool IsDigits(ReadOnlySpan<char> cell) => !cell.ContainsAnyExceptInRange('0', '9');

    /// <summary>
    /// Whether the row holds rising whole numbers, such as years, each far from the rest of its column.
    /// </summary>
    private bool StandsApart(int first)
    {
        double Value(int row, int column) =>
            CellText.TryNumber(grid[row, column], '.', out var value) ? value : double.NaN;
        bool IsFar(int column)
        {
            var others = rows.Skip(1).Select(row => Value(row, column)).Where(double.IsFinite).ToList();
            var (own, low, high) = (Value(first, column), others.DefaultIfEmpty().Min(), others.DefaultIfEmpty().Max());
            return others.Count >= 4 && Math.Max(low - own, own - high) > 0.5 * (high - low);
        }

        var names = Array.ConvertAll(layout.NumericColumns, column => Value(first, column));
        return names.Length >= 2
            && Array.TrueForAll(names, double.IsInteger)
            && names.Zip(names.Skip(1)).All(pair => pair.First < pair.Second)
            && Array.TrueForAll(layout.NumericColumns, IsFar);
    }
}
