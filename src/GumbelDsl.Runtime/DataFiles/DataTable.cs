using System.Text;
using System.Text.RegularExpressions;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Text;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>
/// A rectangle of named columns: a text file, a sheet, a sample or a result. Nothing that is asked of it changes it.
/// </summary>
/// <param name="name">The file, and for a workbook the sheet.</param>
/// <param name="doubts">What its reader was unsure of.</param>
internal sealed partial class DataTable(string name, TableLayout layout, ReadOptions options, params Doubt?[] doubts)
{
    private readonly Lazy<int> unevenRow = new(() => layout.UnevenRow);

    public string Name => name;

    public TableLayout Layout => layout;

    public ReadOptions Options => options;

    public string? Sheet { get; init; }

    public Encoding? Encoding { get; init; }

    public bool? SkipsComments { get; init; }

    public IEnumerable<DataTable> OtherSheets { get; init; } = [];

    public bool IsComputed => layout.Separator is null && Sheet is null;

    public List<Doubt> Doubts =>
        field ??= [.. new LayoutDoubts(name, layout, options).All(), .. doubts.OfType<Doubt>()];

    public DataColumn[] Columns =>
        field ??= [.. Enumerable.Range(0, layout.Width).Select(index => new DataColumn(this, index))];

    public List<string> Names => [.. Columns.Select(column => column.Name).Where(own => own != "")];

    /// <summary>All that was given or guessed. What is in doubt, or differs between columns, stays open.</summary>
    public ReadOptions Settled =>
        layout.Settled with
        {
            Sheet = Sheet is null ? null : new(Sheet),
            Encoding = Encoding,
            Comments = SkipsComments,
            Dates = Only(Columns.Select(column => column.OwnDateOrder)),
            DecimalMark = Array.Exists(Columns, column => !column.Marks.IsLikely)
                ? null
                : Only(Columns.Select(column => column.Marks.Shown)),
        };

    /// <summary>A table that the study computed. Each cell is a number, text or null.</summary>
    public static DataTable Of(string name, IEnumerable<string> names, IEnumerable<IEnumerable<object?>> rows)
    {
        var grid = new CellGrid();
        foreach (var (line, row) in rows.Prepend(names).Index())
        {
            foreach (var cell in row)
            {
                grid.Add(cell is double number ? CellText.Stored(number) : CellText.Written(cell as string));
            }

            grid.EndRow(line);
        }

        var options = new ReadOptions
        {
            Header = true,
            Units = 0,
            Footer = 0,
        };
        return new(name, new(grid, null, options), options);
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
        var found = Find(wanted);
        if (found.Count > 0 || layout.Heading == Heading.Ambiguous)
        {
            return (Single(wanted, found, span), null);
        }

        var readings = layout.OtherHeaders.Select(own => new DataTable(
            name,
            new(layout.Grid, layout.Separator, own),
            own
        )
        {
            Sheet = Sheet,
            Encoding = Encoding,
        });
        var holders = OtherSheets.Concat(readings).Where(other => other.Find(wanted).Count > 0).ToList();
        if (holders.Count == 0)
        {
            throw new DiagnosticException(
                Code.UnknownColumn,
                span,
                $"{name} has no column '{wanted}'",
                WhyNoColumn(wanted)
            );
        }

        var other = holders[0];
        var arguments =
            other.Sheet == Sheet
                ? new ReadOptions { HeaderLine = other.Options.HeaderLine }
                : new() { Sheet = new(other.Sheet) };
        var place =
            other.Sheet == Sheet
                ? Invariant($"{other.Columns[0].LineWord} {arguments.HeaderLine}")
                : $"sheet {other.Sheet}";
        var remedy = $"say read(..., {string.Join(", ", arguments.Arguments())})";
        return holders.Count > 1 || other.Names.Exists(own => Find(own).Count > 0)
            ? throw new DiagnosticException(
                Code.AmbiguousFile,
                span,
                $"{name} has no column '{wanted}', though {place} names one",
                $"to read that, {remedy}"
            )
            : (
                other.Single(wanted, other.Find(wanted), span),
                new(Code.DoubtfulFile, $"{name} has no column '{wanted}', so it is taken from {place}", remedy)
            );
    }

    /// <summary>In a file whose code page was guessed, a text may stand as any of them would write it.</summary>
    public IEnumerable<string> Spellings(string text) =>
        options.Encoding is null && Encoding is { IsSingleByte: true }
            ? TextEncodings.Misreadings(text).Prepend(text)
            : [text];

    private static string Squeezed(string text) => string.Concat(text.Where(letter => !char.IsWhiteSpace(letter)));

    // Some systems store é as e and a separate accent. Without Unicode's tables, any accented letter may stand for such
    // a pair.
    private static bool DifferOnlyInComposition(string one, string other) =>
        SeparateAccent().IsMatch(one + other)
        && AccentedLetter()
            .Replace(one, "?")
            .Equals(AccentedLetter().Replace(other, "?"), StringComparison.OrdinalIgnoreCase);

    [GeneratedRegex(@"\p{Mn}")]
    private static partial Regex SeparateAccent();

    [GeneratedRegex(@"\p{L}\p{Mn}+|[\u00C0-\u024F]")]
    private static partial Regex AccentedLetter();

    /// <summary>Letter case and spacing are forgiven, and so are a code page and a # before the header.</summary>
    private List<DataColumn> Find(string wanted)
    {
        var spellings = Spellings(wanted).Select(Squeezed).ToHashSet(StringComparer.OrdinalIgnoreCase);
        Func<string, bool>[] tests =
        [
            own => own == wanted,
            own => spellings.Contains(Squeezed(own)),
            own => DifferOnlyInComposition(own, wanted),
            own => own.StartsWith('#') && spellings.Contains(Squeezed(own).TrimStart('#')),
        ];
        var named = tests.Select(test => Columns.Where(column => test(column.Name)).ToList());
        var placed = Columns.Where(
            (_, index) => layout.HasPositionalNames && spellings.Contains(TableLayout.ByPosition(index))
        );
        return named.FirstOrDefault(found => found.Count > 0) ?? [.. placed];
    }

    private DataColumn Single(string wanted, List<DataColumn> found, TextSpan span)
    {
        if (found.Count != 1)
        {
            throw found.Count == 0
                ? OneCellMore(span)
                : new(
                    Code.AmbiguousFile,
                    span,
                    Invariant($"{name} has {found.Count} columns called '{wanted}'"),
                    "rename one of them"
                );
        }

        return unevenRow.Value < 0 ? found[0] : throw Uneven(unevenRow.Value, span);
    }

    private DiagnosticException OneCellMore(TextSpan span) =>
        new(
            Code.AmbiguousFile,
            span,
            Invariant($"{name} has {layout.Width} cells in a row, but {layout.Width - 1} names on line ")
                + Invariant($"{layout.Grid.Line(layout.HeaderRow)}, so it is ambiguous which column each name heads"),
            "give read() row_names = true if the first cell names the row, as R writes it, "
                + "or row_names = false if the last column has no name"
                + (layout.Separator == ',' ? "; a decimal comma needs quotes or another separator" : "")
        );

    private DiagnosticException Uneven(int row, TextSpan span) =>
        new(
            Code.BadCell,
            span,
            Invariant(
                $"{name}, line {layout.Grid.Line(row)}: there are {Spelling.Count(layout.Grid.Width(row), "cell")} "
            ) + $"where the table has {Spelling.Count(layout.Width, "column")}",
            layout.Separator == ' '
                ? "where spaces separate the columns, write NA for a missing value, and put text with spaces in quotes"
                : $"a cell that holds '{layout.Separator}' needs quotes; separator = \"...\" names another separator"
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
            _ when wanted.StartsWith("column", StringComparison.Ordinal) => Invariant(
                $"{Columns[0].LineWord} {layout.Grid.Line(layout.HeaderRow)} ({string.Join(", ", Names.Take(10))}) "
            ) + "was taken as the header; header = false reads it as data, and skip = 3 leaves three lines out",
            _ => choices + sheets,
        };
    }
}
