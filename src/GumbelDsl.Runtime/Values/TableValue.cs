using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Grammar;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime.Basics;
using GumbelDsl.Runtime.DataFiles;

namespace GumbelDsl.Runtime.Values;

/// <param name="Picked">The rows of the table that it holds, from 0; null for all.</param>
internal sealed record TableValue(DataTable Table, int[]? Picked = null) : Value
{
    private const int ShownRows = 6;
    private const int ShownOfComputed = 40;
    private const int WidestCell = 24;
    private const int MostColumns = 60;
    private const int MostAcross = 10;

    /// <summary>As the study wrote it, if the table is a file's.</summary>
    public string? Path { get; init; }

    /// <summary>The result whose long table it is.</summary>
    public Value? Source { get; init; }

    public override string Kind => "a table";

    public override object Identity => (Table, Picked);

    public int Count => Picked?.Length ?? Table.Layout.Rows.Count();

    public IEnumerable<DataColumn> Columns => Table.Columns.Where(column => column.Name != "").Select(Own);

    public TableValue At(int[] rows) =>
        new(Table, Picked is null ? rows : Array.ConvertAll(rows, row => Picked[row])) { Source = Source };

    public ColumnValue Column(string name, TextSpan span, DiagnosticBag diagnostics)
    {
        var (column, doubt) = Table.Column(name, span);
        foreach (var own in ((Doubt?[])[doubt, column.Doubt]).OfType<Doubt>())
        {
            diagnostics.Add(own.At(span));
        }

        return Picked is null || column.Table == Table
            ? new(Own(column))
            : throw new DiagnosticException(
                Code.UnknownColumn,
                span,
                $"these rows of {Table.Name} have no column '{name}'",
                doubt!.Hint
            );
    }

    /// <summary>Its first rows as they were understood, and the call that reads it with nothing guessed.</summary>
    public override string Show()
    {
        var isComputed = Table.IsComputed;
        int[] first = [.. Enumerable.Range(0, Math.Min(Count, isComputed ? ShownOfComputed : ShownRows))];
        var shown = Columns.Take(MostColumns).Select(column => column.Rows(first)).ToList();
        string[] Cells(DataColumn column) =>
            [
                column.Name,
                .. isComputed ? [] : (string[])[$"<{column.Kind}>".ToLowerInvariant()],
                .. first.Select(column.Understood),
            ];
        var cells = shown.ConvertAll(Cells);

        // A few long rows, such as a summary's, are easier to read downward.
        var isTurned = isComputed && first.Length is > 0 and < ShownRows && shown.Count > MostAcross;
        var columns = isTurned
            ? [.. cells[0].Select((_, line) => Aligned([.. cells.Select(own => own[line])], toTheRight: line > 0))]
            : shown.Zip(cells, (column, own) => Aligned(own, column.Kind == ColumnKind.Numbers)).ToList();
        var lines = (columns.FirstOrDefault() ?? []).Select(
            (_, line) => $"  {string.Join("  ", columns.Select(own => own[line]))}".TrimEnd()
        );
        string[] rest = Count > first.Length ? [Invariant($"  ... and {Count - first.Length:N0} more")] : [];
        string[] call = Path is null
            ? []
            : [$"read({string.Join(", ", Table.Settled.Arguments().Prepend(Lexer.Quote(Path)))})"];
        return string.Join(
            '\n',
            [
                $"{Table.Name}: {Spelling.Count(Count, "row")}, {Spelling.Count(Table.Names.Count, "column")}",
                .. lines,
                .. rest,
                .. call,
            ]
        );
    }

    public string Describe() =>
        $"{Table.Name}: {Spelling.Count(Count, "row")}; columns {string.Join(", ", Table.Names)}";

    private static string[] Aligned(string[] cells, bool toTheRight)
    {
        cells = Array.ConvertAll(cells, cell =>
            (cell.Length > WidestCell ? $"{cell[..(WidestCell - 1)]}…" : cell).ReplaceLineEndings(" ")
        );
        var width = cells.Max(cell => cell.Length);
        return Array.ConvertAll(cells, cell => toTheRight ? cell.PadLeft(width) : cell.PadRight(width));
    }

    private DataColumn Own(DataColumn column) => Picked is null ? column : column.Rows(Picked);
}
