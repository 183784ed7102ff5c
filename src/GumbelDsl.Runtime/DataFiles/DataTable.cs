using System.Globalization;
using System.Text.RegularExpressions;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Grammar;
using GumbelDsl.Parser.Text;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>
/// A rectangle of named columns: a text file, a sheet, a sample or a result. Nothing that is asked of it changes it.
/// </summary>
/// <param name="name">The file, and for a workbook the sheet.</param>
/// <param name="chosen">The options, with the sheet, the encoding and the comments that its reader chose.</param>
/// <param name="doubts">What its reader was unsure of.</param>
internal sealed partial class DataTable(string name, TableLayout layout, ReadOptions chosen, params Doubt?[] doubts)
{
    private readonly CellGrid grid = layout.Grid;
    private int? unevenRow;

    public string Name => name;

    public TableLayout Layout => layout;

    public string? Sheet => chosen.Sheet?.Name;

    public IEnumerable<DataTable> OtherSheets { get; init; } = [];

    public bool IsComputed => grid.Separator is null && Sheet is null;

    public List<Doubt> Doubts => field ??= [.. new LayoutDoubts(name, layout).All().Concat(doubts).OfType<Doubt>()];

    public DataColumn[] Columns =>
        field ??= [.. Enumerable.Range(0, layout.Width).Select(index => new DataColumn(this, index))];

    public List<string> Names => [.. Columns.Select(column => column.Name).Where(own => own != "")];

    /// <summary>All that was given or guessed. What is in doubt, or differs between columns, stays open.</summary>
    public ReadOptions Settled =>
        layout.Settle(chosen) with
        {
            Dates = Only(Columns.Select(column => column.OwnDateOrder)),
            DecimalMark = Columns.All(own => own.Marks.IsLikely) ? Only(Columns.Select(own => own.Marks.Shown)) : null,
        };

    /// <summary>A table that the study computed. Each cell is a number, text or null.</summary>
    public static DataTable Of(string name, IEnumerable<string> names, IEnumerable<IEnumerable<object?>> rows)
    {
        var grid = new CellGrid(null);
        foreach (var (line, row) in rows.Prepend(names).Index())
        {
            foreach (var cell in row)
            {
                grid.Add(cell is double number ? CellText.Stored(number) : CellText.Written(cell as string));
            }

            grid.EndRow(line);
        }

        return new(name, new(grid, new(Header: true, Units: 0, Footer: 0)), new());
    }

    /// <summary>The one value that some of several places show, if they agree.</summary>
    public static T? Only<T>(IEnumerable<T?> shown)
        where T : struct => shown.Where(own => own is not null).Distinct().Take(2).ToList() is [var only] ? only : null;

    /// <summary>
    /// A name that the table lacks is sought on the other sheets and in the other rows that could be the header. It is
    /// taken from there only if that gives no name a second meaning.
    /// </summary>
    public (DataColumn Column, Doubt? Doubt) Column(string wanted, TextSpan span)
    {
        if (Find(wanted).Count > 0 || layout.Heading == Heading.Ambiguous)
        {
            return (Single(wanted, span), null);
        }

        var lack = $"{name} has no column '{wanted}'";
        var others = OtherSheets.Concat(layout.OtherHeaders.Select(own => new DataTable(name, own, chosen)));
        var holders = others.Where(other => other.Find(wanted).Count > 0).ToList();
        var holder = holders.FirstOrDefault()
            ?? throw new DiagnosticException(Code.UnknownColumn, span, lack, WhyNoColumn(wanted));
        var line = holder.Layout.Options.HeaderLine;
        var place = holder.Sheet == Sheet ? Invariant($"{grid.LineWord} {line}") : $"sheet {holder.Sheet}";
        var argument = holder.Sheet == Sheet ? Invariant($"header = {line}") : $"sheet = {Lexer.Quote(holder.Sheet!)}";
        var remedy = $"say read(..., {argument})";
        var clash = new Doubt($"{lack}, though {place} names one", $"to read that, {remedy}", Code.AmbiguousFile);
        return holders.Count > 1 || holder.Names.Exists(own => Find(own).Count > 0)
            ? throw new DiagnosticException(clash.At(span))
            : (holder.Single(wanted, span), new($"{lack}, so it is taken from {place}", remedy));
    }

    /// <summary>In a file whose code page was guessed, a text may stand as any of them would write it.</summary>
    public IEnumerable<string> Spellings(string text) =>
        layout.Options.Encoding is null && chosen.Encoding is { IsSingleByte: true }
            ? TextEncodings.Misreadings(text).Prepend(text)
            : [text];

    private static string Squeezed(string text) => string.Concat(text.Where(letter => !char.IsWhiteSpace(letter)));

    // Some systems store é as e and a separate accent. Without Unicode's tables, any accented letter may be that.
    private static bool DifferOnlyInComposition(string one, string other) =>
        (one + other).Select(char.GetUnicodeCategory).Contains(UnicodeCategory.NonSpacingMark)
        && Accented().Replace(one, "?").Equals(Accented().Replace(other, "?"), StringComparison.OrdinalIgnoreCase);

    [GeneratedRegex(@"\p{L}\p{Mn}+|[\u00C0-\u024F]")]
    private static partial Regex Accented();

    /// <summary>Letter case and spacing are forgiven, and so are a code page and a # before the header.</summary>
    private List<DataColumn> Find(string wanted)
    {
        var spellings = Spellings(wanted).Select(Squeezed).ToHashSet(StringComparer.OrdinalIgnoreCase);
        Func<DataColumn, int, bool>[] tests =
        [
            (own, _) => own.Name == wanted,
            (own, _) => spellings.Contains(Squeezed(own.Name)),
            (own, _) => DifferOnlyInComposition(own.Name, wanted),
            (own, _) => spellings.Contains(Squeezed(own.Name).TrimStart('#')),
            (_, index) => layout.HasPositionalNames && spellings.Contains(TableLayout.ByPosition(index)),
        ];
        return tests.Select(test => Columns.Where(test).ToList()).FirstOrDefault(found => found.Count > 0, []);
    }

    private DataColumn Single(string wanted, TextSpan span)
    {
        var found = Find(wanted);
        unevenRow ??= layout.UnevenRow;
        var twins = Invariant($"{name} has {found.Count} columns called '{wanted}'");
        var fault = found.Count switch
        {
            0 => OneCellMore(),
            1 => unevenRow < 0 ? null : Uneven(unevenRow.Value),
            _ => new(twins, "rename one of them", Code.AmbiguousFile),
        };
        return fault is null ? found[0] : throw new DiagnosticException(fault.At(span));
    }

    private Doubt OneCellMore() =>
        new(
            Invariant($"{name} has {layout.Width} cells in a row, but {layout.Width - 1} names on ")
                + $"{grid.Lines([layout.HeaderRow])}, so it is ambiguous which column each name heads",
            "give read() row_names = true if the first cell names the row, as R writes it, "
                + "or row_names = false if the last column has no name"
                + (grid.Separator == ',' ? "; a decimal comma needs quotes or another separator" : ""),
            Code.AmbiguousFile
        );

    private Doubt Uneven(int row) =>
        new(
            $"{name}, {grid.Lines([row])}: there are {Spelling.Count(grid.Width(row), "cell")} "
                + $"where the table has {Spelling.Count(layout.UsualWidth, "column")}",
            (
                grid.BySpaces
                    ? "between spaces, write NA for a missing value, and put text with spaces in quotes"
                    : $"a cell that holds '{grid.Separator}' needs quotes; separator = \"...\" names another separator"
            )
                + (
                    grid.Width(row) == layout.UsualWidth + 1
                        ? "; row_names = false reads a last column with no name"
                        : ""
                ),
            Code.BadCell
        );

    private string WhyNoColumn(string wanted)
    {
        var others = string.Join(", ", OtherSheets.Select(other => other.Sheet));
        var sheets = others == "" ? "" : $"; sheet = \"...\" reads another sheet: {others}";
        var choices = Spelling.OrChoices(wanted, Names, "its columns are");
        return layout switch
        {
            _ when !layout.Rows.Any() && others == "" => "it has no rows of data",
            { Heading: Heading.Misfit } => "its header has more or fewer words than it has columns; "
                + "put text with spaces in quotes, line the columns up two spaces apart, or use tabs",
            { HeaderRow: < 0 } => $"no header was found, so {choices}; header = 3 takes line 3 as one{sheets}",
            _ when wanted.StartsWith("column", StringComparison.Ordinal) =>
                $"{grid.Lines([layout.HeaderRow])} ({string.Join(", ", Names.Take(10))}) was taken as the header; "
                    + "header = false reads it as data, and skip = 3 leaves three lines out",
            _ => choices + sheets,
        };
    }
}
