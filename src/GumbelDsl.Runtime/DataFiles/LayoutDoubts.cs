using GumbelDsl.Parser.Diagnostics;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>The guesses about a table that leave rows out, or that could have gone another way.</summary>
internal sealed class LayoutDoubts(string name, TableLayout layout, ReadOptions options)
{
    private readonly CellGrid grid = layout.Grid;
    private readonly RowShapes shapes = layout.Shapes;
    private readonly List<int> rows = [.. layout.Rows.Take(300)];

    public IEnumerable<Doubt> All()
    {
        Doubt Of(string message, string hint) => new(Code.DoubtfulFile, $"{name} {message}", hint);
        var header = layout.HeaderRow;
        if (options is { Separator: null, DecimalMark: null } && MayBeDecimalCommas())
        {
            yield return Of(
                "has no header, and is read as two columns; its commas could also be decimal marks",
                "say which with separator = \",\" or decimal = \",\""
            );
        }

        if (layout.Heading == Heading.LikelyRowNames)
        {
            yield return Of(
                "has rows with one cell more than its header, and the first is taken as the row's name",
                "row_names = true says so; row_names = false leaves the last column without a name instead"
            );
        }

        if (layout.Remarks.Count > 0 && options.RowNames is null)
        {
            yield return Of(
                $"has a flag or a remark after the last column, on {Lines(layout.Remarks)}; such rows are "
                    + "read like the others",
                $"{layout.Name(layout.Width - 1)} holds it; row_names = false says that the last column has no name"
            );
        }

        if (
            options.Header is null
            && header < 0
            && rows.Count > 0
            && (HasAnEmptyCorner() || StandsApart(layout.FirstDataRow))
        )
        {
            yield return Of(
                "has a first row that is read as data, but is unlike the others and may be a header",
                "say which with header = true or header = false"
            );
        }

        if (options.Header is null && header < 0 && Enumerable.Range(0, layout.FirstDataRow).Any(shapes.HasDatum))
        {
            yield return Of(
                "has no header, and what stands above its data is left out: "
                    + $"{Lines(Enumerable.Range(0, layout.FirstDataRow))}",
                Invariant($"header = false, skip = {layout.Settled.Skip} says so")
            );
        }

        if (options.Header is null && header > 0 && IsRival(header - 1))
        {
            yield return Of(
                $"has two rows that could be its header, and the second is taken: {Lines([header - 1, header])}",
                Invariant(
                    $"say which with header = {grid.Line(header)}, or header = {grid.Line(header - 1)}, units = 1"
                )
            );
        }

        if (options.Footer is null && layout.EndRow < grid.Rows)
        {
            var foot = Enumerable.Range(layout.EndRow, grid.Rows - layout.EndRow).ToList();
            yield return Of(
                $"ends in a summary or a note, '{Spelling.Shorten(layout.Label(foot[0]).ToString())}', which is "
                    + $"left out: {Lines(foot)}",
                Invariant($"footer = {foot.Count} says so, and footer = 0 reads it as data")
            );
        }

        if (options.Footer is null && layout.Rows.Where(MayBeASummary).ToList() is { Count: > 0 } totals)
        {
            yield return Of(
                $"may hold a total or another summary, which is read as data: {Lines(totals)}",
                "footer = 1 leaves the last row out, t[mask] any other, and footer = 0 says that all are data"
            );
        }

        if (header >= 0 && layout.Rows.Where(RepeatsTheHeader).ToList() is { Count: > 0 } repeats)
        {
            yield return Of(
                $"has its header again on {Lines(repeats)}; what follows is read into the same "
                    + "columns, whatever it names",
                Invariant($"header = {grid.Line(repeats[0])} starts there, and footer = ")
                    + Invariant($"{grid.Rows - repeats[0]} ends before it")
            );
        }

        if (layout.Rows.Where(row => grid.Is(row, RowTraits.Hidden)).ToList() is { Count: > 0 } hidden)
        {
            yield return new(
                Code.HiddenRows,
                $"{name} hides {Lines(hidden)}; what is hidden is read like the rest",
                "a filter in the spreadsheet does not carry over; choose rows here, as in t.hours[t.batch == \"A\"]"
            );
        }
    }

    private static bool IsDigits(ReadOnlySpan<char> cell) => !cell.ContainsAnyExceptInRange('0', '9');

    private string Lines(IEnumerable<int> some) =>
        Doubt.Listing(layout.Separator is null ? "row" : "line", [.. some.Select(grid.Line)]);

    private double Value(int row, int column) =>
        CellText.TryNumber(grid[row, column], '.', out var value)
        || CellText.TryNumber(grid[row, column], ',', out value)
            ? value
            : double.NaN;

    private bool HasAnEmptyCorner() =>
        rows.Count > 2 && grid[rows[0], 0].IsEmpty && rows.Skip(1).All(row => !grid[row, 0].IsEmpty);

    private bool RepeatsTheHeader(int row) =>
        layout.HasData
        && !grid[row, 0].IsEmpty
        && grid[row, 0].SequenceEqual(grid[layout.HeaderRow, 0])
        && !shapes.IsData(row);

    private bool IsRival(int row) =>
        layout.Width > 1
        && grid.Width(row) == grid.Width(row + 1)
        && grid.Line(row) == grid.Line(row + 1) - 1
        && shapes.CouldBeHeader(row)
        && !shapes.HasDatum(row);

    private bool MayBeASummary(int row) =>
        layout.HasData
        && (layout.IsSummary(row) || (row == layout.EndRow - 1 && rows.Count > 4 && IsUnlikeTheRest(row)));

    /// <summary>
    /// Whether the last row has a word for its number, or has none and holds the others' sum or mean.
    /// </summary>
    private bool IsUnlikeTheRest(int last)
    {
        bool Summarises(int column)
        {
            var others = layout
                .Rows.SkipLast(1)
                .Select(row => Value(row, column))
                .Where(double.IsFinite)
                .DefaultIfEmpty();
            var own = Value(last, column);
            var isMean = layout.Width > 1 && Math.Abs(others.Average() - own) < 1e-4 * own && others.Max() > 1.1 * own;
            return own > 1 && (isMean || Math.Abs(others.Sum() - own) < 1e-6 * own);
        }

        return shapes.IsLabelled(last)
            || ((layout.Width == 1 || !shapes.IsDatum(last, 0)) && Array.Exists(shapes.DataColumns, Summarises));
    }

    private bool MayBeDecimalCommas() =>
        layout is { Separator: ',', Width: 2 }
        && (layout.HeaderRow < 0 || grid.Is(layout.HeaderRow, RowTraits.Hashed))
        && rows.TrueForAll(row => IsDigits(grid[row, 0].TrimStart('-')) && IsDigits(grid[row, 1]))
        && rows.Exists(row => grid[row, 1] is not ['0' or '1']);

    /// <summary>
    /// Whether the row holds rising whole numbers, such as years, each far from the rest of its column.
    /// </summary>
    private bool StandsApart(int first)
    {
        bool IsFar(int column)
        {
            var others = rows.Skip(1).Select(row => Value(row, column)).Where(double.IsFinite).ToList();
            var own = Value(first, column);
            return others.Count >= 4
                && Math.Max(others.Min() - own, own - others.Max()) > 0.5 * (others.Max() - others.Min());
        }

        double[] names = rows.Count == 0 ? [] : Array.ConvertAll(shapes.DataColumns, column => Value(first, column));
        return names.Length >= 2
            && Array.TrueForAll(names, double.IsInteger)
            && names.Zip(names.Skip(1)).All(pair => pair.First < pair.Second)
            && Array.TrueForAll(shapes.DataColumns, IsFar);
    }
}
