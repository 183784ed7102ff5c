using System.Text.RegularExpressions;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Text;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>What is known of how a file was written.</summary>
/// <param name="Name">The file, and for a workbook the sheet.</param>
/// <param name="Separator">Null for a workbook.</param>
/// <param name="DecimalMark">If the study gave it.</param>
/// <param name="EncodingIsGuess">Whether the text is in an unknown code page.</param>
/// <param name="OtherSheets">A workbook's sheets that were not read.</param>
internal sealed record FileFacts(
    string Name,
    char? Separator,
    char? DecimalMark,
    bool EncodingIsGuess,
    string[] OtherSheets
);

internal sealed partial class DataTable(CellGrid grid, TableLayout layout, FileFacts facts)
{
    private readonly Dictionary<(int Row, int Column), DataColumn> columns = [];

    public CellGrid Grid => grid;

    public FileFacts Facts => facts;

    public string LineWord => facts.Separator is null ? "row" : "line";

    public List<string> Names =>
        [
            .. Enumerable
                .Range(0, layout.Width)
                .Select(column => layout.Name(layout.HeaderRow, column))
                .Where(name => name != ""),
        ];

    /// <summary>Letter case and spacing are forgiven, and so is a code page.</summary>
    public DataColumn Column(string name, TextSpan span)
    {
        var spellings = Spellings(name).Select(Squeezed).ToList();
        foreach (var row in layout.HeaderFits ? layout.HeaderRows.DefaultIfEmpty(-1) : [])
        {
            var all = Enumerable.Range(0, layout.Width).ToList();
            var found = all.FindAll(column => layout.Name(row, column) == name);
            found =
                found.Count > 0
                    ? found
                    : all.FindAll(column =>
                        spellings.Contains(Squeezed(layout.Name(row, column)), StringComparer.OrdinalIgnoreCase)
                    );
            found =
                found.Count > 0
                    ? found
                    : all.FindAll(column => DifferOnlyInComposition(layout.Name(row, column), name));
            if (found.Count > 1)
            {
                throw new DiagnosticException(
                    Code.AmbiguousFile,
                    span,
                    Invariant($"{facts.Name} has {found.Count} columns called '{name}'"),
                    "rename one of them"
                );
            }

            if (found is [var index])
            {
                var first = row < 0 ? layout.FirstDataRow : row + 1;
                return columns.GetValueOrDefault((row, index))
                    ?? (columns[(row, index)] = new(this, name, index, first, RowCount(first, span), null));
            }
        }

        throw new DiagnosticException(
            Code.UnknownColumn,
            span,
            $"{facts.Name} has no column '{name}'",
            WhyNoColumn(name)
        );
    }

    public IEnumerable<string> Spellings(string text) =>
        facts.EncodingIsGuess ? TextEncodings.Misreadings(text).Prepend(text) : [text];

    /// <summary>The decimal mark that the file's first rows show beyond doubt, if they agree.</summary>
    public char? EvidentDecimalMark()
    {
        var marks = new HashSet<char>();
        for (var row = layout.FirstDataRow; row < Math.Min(grid.Rows, 5000); row++)
        {
            for (var column = 0; column < grid.Width(row); column++)
            {
                var byPoint = CellText.TryNumber(grid[row, column], '.', out _);
                if (byPoint != CellText.TryNumber(grid[row, column], ',', out _))
                {
                    marks.Add(byPoint ? '.' : ',');
                }
            }
        }

        return marks.Count == 1 ? marks.First() : null;
    }

    /// <summary>Where the data start, then each row's length and the text of its cells.</summary>
    public IEnumerable<string> Cells()
    {
        yield return Invariant($"{layout.HeaderRow} {layout.FirstDataRow}");
        for (var row = 0; row < grid.Rows; row++)
        {
            yield return Invariant($"{grid.Width(row)}");
            for (var column = 0; column < grid.Width(row); column++)
            {
                yield return grid[row, column].ToString();
            }
        }
    }

    public string Describe() =>
        $"{facts.Name}: {Spelling.Count(grid.Rows - layout.FirstDataRow, "row")}; columns {string.Join(", ", Names)}";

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

    private string WhyNoColumn(string name)
    {
        var sheets =
            facts.OtherSheets.Length == 0
                ? ""
                : $"; sheet = \"...\" reads another sheet: {string.Join(", ", facts.OtherSheets)}";
        if (!layout.HeaderFits)
        {
            return "its header has more or fewer words than it has columns; "
                + "put names with spaces in quotes, or use tabs";
        }

        if (layout.HeaderRow < 0)
        {
            return $"no header was found, so {Spelling.OrChoices(name, Names, "its columns are")}; "
                + $"header = true takes the first line as one{sheets}";
        }

        return name.StartsWith("column", StringComparison.Ordinal)
            ? Invariant($"{LineWord} {grid.Line(layout.HeaderRow)} ({string.Join(", ", Names.Take(10))}) ")
                + "was taken as the header; header = false reads it as data"
            : Spelling.OrChoices(name, Names, "its columns are") + sheets;
    }

    // A row that does not line up with the header would put values in the wrong columns without a sign.
    private int RowCount(int first, TextSpan span)
    {
        for (var row = first; row < grid.Rows; row++)
        {
            if (
                facts.Separator is { } separator
                && (grid.Width(row) > layout.Width || (separator == ' ' && grid.Width(row) < layout.Width))
            )
            {
                throw new DiagnosticException(
                    Code.BadCell,
                    span,
                    Invariant($"{facts.Name}, line {grid.Line(row)}: ")
                        + Invariant($"there are {Spelling.Count(grid.Width(row), "cell")} where ")
                        + Invariant($"the table has {Spelling.Count(layout.Width, "column")}"),
                    separator == ' '
                        ? "where spaces separate the columns, write NA for a missing value"
                        : $"a cell that holds '{separator}' needs quotes; separator = \"...\" names another separator"
                );
            }
        }

        return grid.Rows - first;
    }
}
