using System.Text;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Runtime.Basics;
using nietras.SeparatedValues;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>Splits a text file into cells, working out its separator.</summary>
internal sealed class DelimitedText(string name, byte[] bytes, Encoding encoding, ReadOptions options)
{
    /// <summary>Stands for a file of one column.</summary>
    public const char NoSeparator = '~';

    private const int SampledRows = 300;

    public DataTable Read()
    {
        using var reader = Open();
        var head = new char[200_000];
        var sample = new string(head, 0, reader.ReadBlock(head));
        if (sample.Contains('\0', StringComparison.Ordinal))
        {
            const string Fault = "it is neither text nor an Excel workbook";
            throw new DiagnosticException(Code.UnreadableFile, null, Fault, "save it as CSV or xlsx");
        }

        // Excel's hint.
        var declared = sample.AsSpan().TrimStart("\"\uFEFF")
            is ['s' or 'S', 'e' or 'E', 'p' or 'P', '=', var mark and (>= ' ' and < '~' or '\t') and not '"', ..]
            ? mark
            : (char?)null;
        var own = options with { Skip = Math.Max(options.Skip, declared is null ? 0 : 1) };
        var given = options.Separator ?? (IsOneColumnOfDecimalCommas(sample) ? NoSeparator : declared);
        var candidates = (given is null ? "\t;|, ~" : "").Where(candidate =>
            candidate == NoSeparator || sample.Contains(candidate, StringComparison.Ordinal)
        );
        var scores = candidates
            .Select(candidate => Score(sample, candidate))
            .OrderByDescending(score => score.Rank)
            .ToList();
        var separator = given ?? scores[0].Separator;
        var rows = bytes.AsSpan().Count((byte)'\n') + 1;
        var cells = (long)rows + bytes.AsSpan().Count((byte)separator);
        CellGrid Create() =>
            new(
                encoding.IsSingleByte || encoding is UTF8Encoding ? bytes.Length : bytes.Length / 2,
                (int)Math.Min(rows, Limits.FileCells / 4),
                (int)Math.Min(cells, Limits.FileCells)
            );
        var split = Split(Open, separator, own, int.MaxValue, Create);
        var rival =
            scores is [var best, { IsEven: true } next, ..] && next.Merit >= best.Merit
                ? new Doubt(
                    Code.DoubtfulFile,
                    $"{name} could be split at '{separator}' or at '{next.Separator}', and the first is taken",
                    "say which with separator = \"...\""
                )
                : null;
        return new(name, split.Layout, options, split.Doubt, rival)
        {
            Encoding = encoding,
            SkipsComments = split.SkipsComments,
        };
    }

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
            var format = new SepReaderOptions(Sep.New(separator))
            {
                HasHeader = false,
                DisableColCountCheck = true,
                DisableQuotesParsing = !quotes,
            };
            using var reader = format.From(text);
            for (int line = 1, counted = 0; counted < mostRows && reader.MoveNext(); line++)
            {
                var row = reader.Current;
                var breaks = quotes ? CellText.LineBreaks(row.Span) : 0;
                var isHashed = CommentLines.IsHashed(row.Span);
                var before = grid.Rows;
                if (line > skip)
                {
                    var isWellQuoted =
                        separator == NoSeparator ? Add(grid, row.Span, quotes) : AddCells(grid, row, separator, quotes);
                    if (!isWellQuoted && (!isHashed || breaks > 0))
                    {
                        return null;
                    }

                    var quoted = row.Span.TrimStart(' ') is ['"', ..] ? RowTraits.Quoted : RowTraits.None;
                    grid.EndRow(line, isHashed ? RowTraits.Hashed : quoted);
                }
                else if (line + breaks > skip)
                {
                    return null;
                }

                counted += isHashed ? 0 : grid.Rows - before;
                line += breaks;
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
        var isWellQuoted = true;
        for (var column = 0; column < row.ColCount; column++)
        {
            var cell = row[column].Span;
            if (separator != ' ' || cell.Contains('"'))
            {
                isWellQuoted &= Add(grid, cell, quotes);
                continue;
            }

            // Runs of spaces and tabs are one separator.
            foreach (var part in cell.Split('\t'))
            {
                if (!cell[part].IsEmpty)
                {
                    Add(grid, cell[part], quotes);
                }
            }
        }

        return isWellQuoted;
    }

    private static bool Add(CellGrid grid, ReadOnlySpan<char> cell, bool quotes)
    {
        cell = cell.Trim();
        cell = cell is ['=', '"', .., '"'] ? cell[1..] : cell;
        var quoted = cell is ['"', .., '"'];
        grid.Add(quoted ? Unquoted(cell[1..^1]) : cell);
        return quoted || !quotes || !cell.Contains('"');
    }

    private SplitText Split(Func<TextReader> open, char separator, ReadOptions own, int mostRows, Func<CellGrid> create)
    {
        var grid = TrySplit(open(), separator, own.Skip, mostRows, create(), quotes: true)
            ?? TrySplit(open(), separator, own.Skip, mostRows, create(), quotes: false)
            ?? throw Limits.Exceeded(null, "a line is too long", 16_000_000);
        var split = new CommentLines(name, separator, own).Arrange(grid);
        var aligned = separator == ' ' && !split.Layout.IsSettled ? AlignedText.TrySplit(open, own, mostRows) : null;
        return aligned is null ? split : new CommentLines(name, AlignedText.Separator, own).Arrange(aligned);
    }

    private StreamReader Open() =>
        new(new MemoryStream(bytes), encoding, detectEncodingFromByteOrderMarks: true, bufferSize: 1 << 16);

    /// <summary>Told that commas are decimal marks, a file whose every line is one number has one column.</summary>
    private bool IsOneColumnOfDecimalCommas(string sample)
    {
        if (options.DecimalMark != ',')
        {
            return false;
        }

        const StringSplitOptions Tidily = StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries;
        var lines = sample[..Math.Min(sample.Length, 4096)].Split(['\r', '\n'], Tidily);
        var whole = lines.Skip(options.Skip).SkipLast(lines.Length > 1 ? 1 : 0);
        return lines.Length > 0 && whole.All(line => CellText.TryNumber(line.Trim('\uFEFF'), ',', out _));
    }

    private SeparatorScore Score(string sample, char separator)
    {
        // No limit applies yet, so that a table that is too wide is refused as that.
        var detecting = options with { Header = null, HeaderLine = null, Footer = null };
        var split = Split(
            () => new StringReader(sample),
            separator,
            detecting,
            SampledRows,
            () => new() { MostColumns = int.MaxValue }
        );
        var endsLines =
            sample.Contains($"{separator}\n", StringComparison.Ordinal)
            || sample.Contains($"{separator}\r", StringComparison.Ordinal);
        var score = SeparatorScore.Of(separator, split.Layout, endsLines);

        // Spaces split at tabs too, and so are even wherever those are.
        return score with
        {
            IsEven = score.IsEven && !(separator == ' ' && sample.Contains('\t', StringComparison.Ordinal)),
        };
    }
}
