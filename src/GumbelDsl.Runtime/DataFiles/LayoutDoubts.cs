using GumbelDsl.Parser.Diagnostics;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>The guesses about a table that leave rows out, or that could have gone another way.</summary>
internal sealed class LayoutDoubts(string name, TableLayout layout)
{
    private readonly CellGrid grid = layout.Grid;
    private readonly RowShapes shapes = layout.Shapes;
    private readonly ReadOptions options = layout.Options;
    private readonly int header = layout.HeaderRow;
    private readonly List<int> rows = [.. layout.Rows.Take(RowShapes.Sampled)];

    public IEnumerable<Doubt?> All() =>
        [
            If(
                options is { Separator: null, DecimalMark: null } && MayBeDecimalCommas(),
                "has no header, and is read as two columns; its commas could also be decimal marks",
                "say which with separator = \",\" or decimal = \",\""
            ),
            If(
                layout.Heading == Heading.LikelyRowNames,
                "has rows with one cell more than its header, and the first is taken as the row's name",
                "row_names = true says so; row_names = false leaves the last column without a name instead"
            ),
            About(
                layout.Remarks.Where(_ => options.RowNames is null),
                "has a flag or a remark after the last column, and such rows are read like the others",
                _ => $"{layout.Name(layout.UsualWidth)} holds it; row_names = false says that this column has no name"
            ),
            If(
                options.Header is null && header < 0 && rows.Count > 2 && (HasAnEmptyCorner() || StandsApart(rows[0])),
                "has a first row that is read as data, but is unlike the others and may be a header",
                "say which with header = true or header = false"
            ),
            About(
                Above(layout.FirstDataRow).Where(_ => header < 0 && Above(layout.FirstDataRow).Any(MayBeData)),
                "has no header, and what stands above its data is left out",
                _ => Invariant($"header = false, skip = {layout.Settle(options).Skip} says so")
            ),
            About(
                Above(header + 1).TakeLast(header > 0 && IsRival(header - 1) ? 2 : 0),
                "has two rows that could be its header, and the second is taken",
                row => $"say which with {HeaderAt(header)}, or {HeaderAt(row)}, units = 1"
            ),
            About(
                grid.Rows.Skip(layout.EndRow).Where(_ => options.Footer is null),
                $"ends in a summary or a note, '{FootLabel()}', which is left out",
                row => Invariant($"footer = {grid.Count - row} says so, and footer = 0 reads it as data")
            ),
            About(
                layout.Rows.Where(row => options.Footer is null && layout.HasData && MayBeASummary(row)),
                "may hold a total or another summary, which is read as data",
                _ => "footer = 1 leaves the last row out, t[mask] any other, and footer = 0 says that all are data"
            ),
            About(
                layout.Rows.Where(RepeatsTheHeader),
                "has its header again, and what follows is read into the same columns, whatever it names",
                row => Invariant($"{HeaderAt(row)} starts there, and footer = {grid.Count - row} ends before it")
            ),
            About(
                layout.Rows.Where(MayRunOn).Where(HoldsRows),
                "has quotes that run over several lines, which look like rows and are read as one cell",
                _ => "if they are rows, remove the stray quotes"
            ),
            layout.Rows.Where(row => grid.Is(row, RowTrait.Hidden)).ToList() is [_, ..] hidden
                ? new(
                    $"{name} hides {grid.Lines(hidden)}; what is hidden is read like the rest",
                    "a spreadsheet's filter does not carry over; choose rows here, as in t.hours[t.batch == \"A\"]",
                    Code.HiddenRows
                )
                : null,
        ];

    private Doubt? If(bool holds, string message, string hint) => holds ? new($"{name} {message}", hint) : null;

    /// <param name="hint">Of the first of the rows.</param>
    private Doubt? About(IEnumerable<int> some, string message, Func<int, string> hint) =>
        some.ToList() is [var first, ..] all ? new($"{name} {message}: {grid.Lines(all)}", hint(first)) : null;

    private IEnumerable<int> Above(int end) => grid.Rows.Take(options.Header is null ? end : 0);

    private string HeaderAt(int row) => Invariant($"header = {grid.Line(row)}");

    private string FootLabel() => layout.EndRow < grid.Count ? Spelling.Shorten(new(layout.Label(layout.EndRow))) : "";

    private IEnumerable<double> Values(IEnumerable<int> some, int column) =>
        some.Select(row => CellText.Number(grid[row, column])).Where(double.IsFinite);

    private bool MayBeData(int row) =>
        shapes.HasDatum(row) || shapes.IsBlank(row, 0) || grid.WrittenWidth(row) >= Math.Max(shapes.Width, 2);

    private bool HasAnEmptyCorner() => rows.TrueForAll(row => grid[row, 0].IsEmpty == (row == rows[0]));

    private bool RepeatsTheHeader(int row) =>
        header >= 0
        && layout.HasData
        && grid[row, 0] is [_, ..] first
        && first.SequenceEqual(grid[header, 0])
        && !shapes.IsData(row);

    private bool MayRunOn(int row) => row + 1 == grid.Count || grid.Line(row + 1) > grid.Line(row) + 1;

    private bool HoldsRows(int row) =>
        grid.Columns(row)
            .Select(column => new string(grid[row, column]))
            .Where(cell => grid.Separator is not null && CellText.LineBreaks(cell) > 0)
            .Select(cell => cell.Split(grid.Separator!.Value, '\n', '\r'))
            .Any(parts => parts.Length > shapes.Width && Array.Exists(parts, part => CellText.IsDatum(part)));

    private bool IsRival(int row) =>
        layout.Width > 1
        && grid.Width(row) == grid.Width(row + 1)
        && grid.Line(row) == grid.Line(row + 1) - 1
        && shapes.CouldBeHeader(row)
        && !shapes.HasDatum(row);

    private bool MayBeASummary(int row) =>
        layout.IsSummary(row) || (row == layout.EndRow - 1 && rows.Count > 4 && IsUnlikeTheRest(row));

    /// <summary>It has a word for its number, or has none and holds the others' sum or mean.</summary>
    private bool IsUnlikeTheRest(int last) =>
        shapes.IsLabelled(last)
        || ((layout.Width == 1 || !shapes.IsDatum(last, 0)) && shapes.DataColumns.Any(EndsInItsSummary));

    private bool EndsInItsSummary(int column)
    {
        var own = CellText.Number(grid[layout.EndRow - 1, column]);
        var others = Values(layout.Rows.SkipLast(1).Take(own > 1 ? grid.Count : 0), column).DefaultIfEmpty();
        var isMean = layout.Width > 1 && Math.Abs(others.Average() - own) < 1e-4 * own && others.Max() > 1.1 * own;
        return own > 1 && (isMean || Math.Abs(others.Sum() - own) < 1e-6 * own);
    }

    private bool MayBeDecimalCommas() =>
        layout is { Grid.Separator: ',', Width: 2 }
        && (header < 0 || grid.Is(header, RowTrait.StartsAsComment))
        && rows.TrueForAll(row => CellText.IsDigits(grid[row, 0].TrimStart('-')) && CellText.IsDigits(grid[row, 1]))
        && rows.Exists(row => grid[row, 1] is not ['0' or '1']);

    /// <summary>It holds rising whole numbers, such as years, each far from the rest of its column.</summary>
    private bool StandsApart(int first)
    {
        var names = Array.ConvertAll(shapes.DataColumns, column => CellText.Number(grid[first, column]));
        bool IsFar(double own, int place) =>
            Values(rows.Skip(1), shapes.DataColumns[place]).ToList() is { Count: >= 4 } others
            && Math.Max(others.Min() - own, own - others.Max()) > 0.5 * (others.Max() - others.Min());
        return names.Length >= 2 && names.SequenceEqual(names.Where(IsFar).Where(double.IsInteger).Distinct().Order());
    }
}
