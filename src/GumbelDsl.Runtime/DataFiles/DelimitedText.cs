using System.Text;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Runtime.Basics;
using nietras.SeparatedValues;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>Splits a text file into cells, working out its separator.</summary>
internal sealed class DelimitedText(byte[] bytes, Encoding encoding, int skip)
{
    /// <summary>Stands for a file of one column.</summary>
    public const char NoSeparator = '~';

    private const int SampledRows = 300;

    public (CellGrid Grid, char Separator) Read(char? given)
    {
        using var reader = Open();
        var head = new char[200_000];
        var sample = new string(head, 0, reader.ReadBlock(head));
        if (sample.Contains('\0', StringComparison.Ordinal))
        {
            throw new DiagnosticException(
                Code.UnreadableFile,
                null,
                "it is neither text nor an Excel workbook",
                "save it as CSV or xlsx"
            );
        }

        // Excel's hint.
        var declared = sample.AsSpan().TrimStart("\"\uFEFF")
            is ['s' or 'S', 'e' or 'E', 'p' or 'P', '=', var mark and (>= ' ' and < '~' or '\t') and not '"', ..]
            ? mark
            : (char?)null;
        var separator = given
            ?? declared
            ?? "\t;|, ~"
                .Select(candidate => (Separator: candidate, Score: Score(sample, candidate)))
                .MaxBy(entry => entry.Score)
                .Separator;
        var first = Math.Max(skip, declared is null ? 0 : 1);
        var rows = bytes.AsSpan().Count((byte)'\n') + 1;
        var cells = (long)rows + bytes.AsSpan().Count((byte)separator);
        return (
            Split(Open, separator, first, int.MaxValue, () =>
                new(
                    encoding.IsSingleByte || encoding is UTF8Encoding ? bytes.Length : bytes.Length / 2,
                    (int)Math.Min(rows, Limits.FileCells / 4),
                    (int)Math.Min(cells, Limits.FileCells)
                )
            ),
            separator
        );
    }

    private static CellGrid Split(
        Func<TextReader> open,
        char separator,
        int skip,
        int mostRows,
        Func<CellGrid> create
    ) =>
        TrySplit(open(), separator, skip, mostRows, create(), quotes: true)
        ?? TrySplit(open(), separator, skip, mostRows, create(), quotes: false)
        ?? throw Limits.Exceeded(null, "a line is too long", 16_000_000);

    private static ReadOnlySpan<char> Unquoted(ReadOnlySpan<char> inside) =>
        inside.Contains('"') ? inside.ToString().Replace("\"\"", "\"", StringComparison.Ordinal) : inside;

    /// <returns>Null if a stray quote, as in 5" pipe, has run lines together.</returns>
    private static CellGrid? TrySplit(
        TextReader text,
        char separator,
        int skip,
        int mostRows,
        CellGrid grid,
        bool quotes
    )
    {
        try
        {
            using var reader = Sep.New(separator)
                .Reader(options =>
                    options with
                    {
                        HasHeader = false,
                        DisableColCountCheck = true,
                        DisableQuotesParsing = !quotes,
                    }
                )
                .From(text);
            while (grid.Rows < mostRows && reader.MoveNext())
            {
                var row = reader.Current;
                if (row.LineNumberFrom <= skip || row.Span is ['#', ' ' or '#', ..] or ['#'])
                {
                    continue;
                }

                if (separator == NoSeparator ? !Add(grid, row.Span, quotes) : !AddCells(grid, row, separator, quotes))
                {
                    return null;
                }

                grid.EndRow(row.LineNumberFrom);
            }

            return grid;
        }
        catch (NotSupportedException)
        {
            return null;
        }
    }

    private static bool AddCells(CellGrid grid, SepReader.Row row, char separator, bool quotes)
    {
        for (var column = 0; column < row.ColCount; column++)
        {
            var cell = row[column].Span;
            if (separator == ' ' && !cell.Contains('"'))
            {
                // Runs of spaces and tabs are one separator.
                foreach (var part in cell.Split('\t'))
                {
                    _ = cell[part].IsEmpty || Add(grid, cell[part], quotes);
                }
            }
            else if (!Add(grid, cell, quotes))
            {
                return false;
            }
        }

        return true;
    }

    private static bool Add(CellGrid grid, ReadOnlySpan<char> cell, bool quotes)
    {
        cell = cell.Trim();
        cell = cell is ['=', '"', .., '"'] ? cell[1..] : cell;
        var quoted = cell is ['"', .., '"'];
        grid.Add(quoted ? Unquoted(cell[1..^1]) : cell);
        return quoted || !quotes || !cell.Contains('"');
    }

    private StreamReader Open() =>
        new(new MemoryStream(bytes), encoding, detectEncodingFromByteOrderMarks: true, bufferSize: 1 << 16);

    /// <summary>The right separator gives rows of numbers that are all as wide as the header above them.</summary>
    private double Score(string sample, char separator)
    {
        if (separator != NoSeparator && !sample.Contains(separator, StringComparison.Ordinal))
        {
            return double.NegativeInfinity;
        }

        try
        {
            var grid = Split(() => new StringReader(sample), separator, skip, SampledRows, () => new());
            var layout = new TableLayout(grid, headerWanted: null, bySpaces: separator == ' ');
            var rows = Enumerable.Range(layout.FirstDataRow, grid.Rows - layout.FirstDataRow).ToList();
            if (
                rows.Count == 0
                || (
                    layout.Width == 1
                    && separator != NoSeparator
                    && !sample.Contains($"{separator}\n", StringComparison.Ordinal)
                    && !sample.Contains($"{separator}\r", StringComparison.Ordinal)
                )
            )
            {
                return separator == NoSeparator ? -5 : -10;
            }

            // A decimal comma splits a number, and leaves the true separator inside a cell.
            double Worth(int row, int column)
            {
                if (CellText.IsNumber(grid[row, column]) || CellText.IsMissing(grid[row, column]))
                {
                    return 1;
                }

                return grid[row, column].ContainsAny(";\t|") ? -1 : 0;
            }
            var numeric = rows.Average(row => Enumerable.Range(0, layout.Width).Average(column => Worth(row, column)));
            var fitting = rows.Average(row =>
            {
                if (grid.Width(row) == layout.Width)
                {
                    return 1;
                }

                if (grid.Width(row) > layout.Width || separator == ' ')
                {
                    return 0;
                }

                return layout.HeaderRow >= 0 ? 0.9 : 0.5;
            });
            var header = layout switch
            {
                { HeaderRow: >= 0, Width: > 1, HeaderFits: true } => 1,
                { HeaderRow: >= 0 } => 0.5,
                { FirstDataRow: > 0 } => -0.5,
                _ => 0,
            };
            return (2 * fitting)
                + numeric
                + header
                + (layout.HasNumbers ? 2 : 0)
                + (
                    separator switch
                    {
                        '\t' or ';' or '|' => 0.7,
                        ' ' => -0.01,
                        NoSeparator => -0.02,
                        _ => 0,
                    }
                );
        }
        catch (DiagnosticException)
        {
            return separator == NoSeparator ? -5 : -10;
        }
    }
}
