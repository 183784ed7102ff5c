using System.Text.RegularExpressions;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Text;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>The table of a text file or of one sheet, whose columns are found by their names.</summary>
/// <param name="fileName">The file, and for a workbook the sheet.</param>
/// <param name="layout">The cells and their arrangement.</param>
/// <param name="options">What the study says of the file.</param>
internal sealed partial class DataTable(string fileName, TableLayout layout, ReadOptions options)
{
    private readonly Dictionary<(int Row, int Column), DataColumn> columns = [];

    public string Name => fileName;

    public CellGrid Grid => layout.Grid;

    public ReadOptions Options => options;

    /// <summary>Null for a workbook.</summary>
    public char? Separator => layout.Separator;

    public string? Sheet { get; init; }

    public IReadOnlyList<string> AllSheets { get; init; } = [];

    /// <summary>Whether the text is in an unknown code page.</summary>
    public bool EncodingIsGuess { get; init; }

    /// <summary>What its reader was unsure of.</summary>
    public Doubt? FormatDoubt { get; init; }

    public List<Doubt> Doubts =>
        field ??= [.. new LayoutDoubts(Name, layout, options).All().Append(FormatDoubt).OfType<Doubt>()];

    public string LineWord => Separator is null ? "row" : "line";

    public List<string> Names =>
        [
            .. Enumerable
                .Range(0, layout.Width)
                .Select(column => layout.Name(layout.HeaderRow, column))
                .Where(name => name != ""),
        ];

    public bool Has(string name) => Find(name).Columns.Count > 0;

    public DataColumn Column(string name, TextSpan span)
    {
        var (row, found) = Find(name);
        if (layout.Heading == Heading.Ambiguous && (row >= 0 || found.Count == 0))
        {
            throw OneCellMore(span);
        }

        var index = found switch
        {
            [var only] => only,
            [] => throw new DiagnosticException(
                Code.UnknownColumn,
                span,
                $"{Name} has no column '{name}'",
                WhyNoColumn(name)
            ),
            _ => throw new DiagnosticException(
                Code.AmbiguousFile,
                span,
                Invariant($"{Name} has {found.Count} columns called '{name}'"),
                "rename one of them"
            ),
        };
        if (!columns.TryGetValue((row, index), out var column))
        {
            var first = layout.FirstRowUnder(row);
            RequireEvenRows(first, span);
            var doubt = row < 0 ? new LayoutDoubts(Name, layout, options).OfFirstRow() : null;
            columns[(row, index)] = column = new(this, name, index, first, null) { HeaderDoubt = doubt };
        }

        return column;
    }

    public IEnumerable<string> Spellings(string text) =>
        EncodingIsGuess ? TextEncodings.Misreadings(text).Prepend(text) : [text];

    /// <summary>The decimal mark that the file's first rows show beyond doubt, if they agree.</summary>
    public char? EvidentDecimalMark()
    {
        var marks = new HashSet<char>();
        for (var row = layout.FirstDataRow; row < Math.Min(Grid.Rows, 5000); row++)
        {
            for (var column = 0; column < Grid.Width(row); column++)
            {
                marks.Add(DecimalMarks.ShownBy(CensoredText.Unmarked(Grid[row, column])) ?? ' ');
            }
        }

        marks.Remove(' ');
        return marks.Count == 1 ? marks.First() : null;
    }

    /// <summary>All that decides how it is read, then each row's length and the text of its cells.</summary>
    public IEnumerable<string> Cells()
    {
        yield return Invariant($"{layout.HeaderRow} {layout.FirstDataRow} {layout.Heading} {options.Missing}");
        yield return Invariant($"{options.DecimalMark} {options.Dates} {Separator} {EncodingIsGuess}");
        for (var row = 0; row < Grid.Rows; row++)
        {
            yield return Invariant($"{Grid.Width(row)}");
            for (var column = 0; column < Grid.Width(row); column++)
            {
                yield return Grid[row, column].ToString();
            }
        }
    }

    public string Describe() =>
        $"{Name}: {Spelling.Count(Grid.Rows - layout.FirstDataRow, "row")}; columns {string.Join(", ", Names)}";

    private static string Squeezed(string name) => string.Concat(name.Where(letter => !char.IsWhiteSpace(letter)));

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
    private (int HeaderRow, List<int> Columns) Find(string name)
    {
        var spellings = Spellings(name).Select(Squeezed).ToHashSet(StringComparer.OrdinalIgnoreCase);
        Func<string, bool>[] tests =
        [
            own => own == name,
            own => spellings.Contains(Squeezed(own)),
            own => DifferOnlyInComposition(own, name),
            own => own.StartsWith('#') && spellings.Contains(Squeezed(own).TrimStart('#')),
        ];
        int[] rows =
        [
            .. layout.Heading == Heading.Misfit ? [] : layout.HeaderRows,
            .. layout.HasPositionalNames ? [-1] : (int[])[],
            .. layout.NumberedHeaderRow is { } numbered ? [numbered] : (int[])[],
        ];
        var all = Enumerable.Range(0, layout.Width).ToList();
        var tries = rows.SelectMany(
            _ => tests,
            (row, test) => (row, all.FindAll(column => test(layout.Name(row, column))))
        );
        return tries.FirstOrDefault(found => found.Item2.Count > 0, (-1, []));
    }

    private DiagnosticException OneCellMore(TextSpan span) =>
        new(
            Code.AmbiguousFile,
            span,
            Invariant($"{Name} has {layout.Width} cells in a row, but {layout.Width - 1} ")
                + Invariant($"names on line {Grid.Line(layout.HeaderRow)}, ")
                + "so it is ambiguous which column each name heads",
            "give read() row_names = true if the first cell names the row, as R writes it, "
                + "or row_names = false if the last column has no name"
                + (Separator == ',' ? "; a decimal comma needs quotes or another separator" : "")
        );

    private string WhyNoColumn(string name)
    {
        var others = string.Join(", ", AllSheets.Where(other => other != Sheet));
        var sheets = others == "" ? "" : $"; sheet = \"...\" reads another sheet: {others}";
        if (layout.FirstDataRow == Grid.Rows && others == "")
        {
            return "it has no rows of data";
        }

        if (layout.Heading == Heading.Misfit)
        {
            return "its header has more or fewer words than it has columns; "
                + "put text with spaces in quotes, line the columns up two spaces apart, or use tabs";
        }

        if (layout.HeaderRow < 0)
        {
            return $"no header was found, so {Spelling.OrChoices(name, Names, "its columns are")}; "
                + $"header = true takes the first line as one{sheets}";
        }

        return name.StartsWith("column", StringComparison.Ordinal)
            ? Invariant($"{LineWord} {Grid.Line(layout.HeaderRow)} ({string.Join(", ", Names.Take(10))}) ")
                + "was taken as the header; header = false reads it as data"
            : Spelling.OrChoices(name, Names, "its columns are") + sheets;
    }

    // A row that does not line up with the header would put values in the wrong columns without a sign.
    private void RequireEvenRows(int first, TextSpan span)
    {
        for (var row = first; row < Grid.Rows && Separator is not null; row++)
        {
            if (Grid.Width(row) > layout.Width || (Separator == ' ' && Grid.Width(row) < layout.Width))
            {
                throw new DiagnosticException(
                    Code.BadCell,
                    span,
                    Invariant($"{Name}, line {Grid.Line(row)}: there are {Spelling.Count(Grid.Width(row), "cell")} ")
                        + $"where the table has {Spelling.Count(layout.Width, "column")}",
                    Separator == ' '
                        ? "where spaces separate the columns, write NA for a "
                            + "missing value, and put text with spaces in quotes"
                        : $"a cell that holds '{Separator}' needs quotes; separator = \"...\" names another separator"
                );
            }
        }
    }
}
