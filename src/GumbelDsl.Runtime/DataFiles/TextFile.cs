using System.Text;
using GumbelDsl.Parser.Diagnostics;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>Reads a text file's table, trying each separator on its start.</summary>
internal sealed class TextFile(string name, byte[] bytes, ReadOptions options)
{
    private const int SampledBytes = 200_000;

    private readonly Encoding encoding = options.Encoding ?? TextEncodings.Detect(bytes);

    public DataTable Read()
    {
        var sampled = Math.Min(bytes.Length, SampledBytes);
        using var reader = Open(sampled);
        var sample = reader.ReadToEnd();
        if (sample.Contains('\0', StringComparison.Ordinal))
        {
            const string Fault = "it is neither text nor an Excel workbook";
            throw new DiagnosticException(Code.UnreadableFile, null, Fault, "save it as CSV or xlsx");
        }

        // Excel's hint.
        var hint = sample.AsSpan().TrimStart("\"\uFEFF");
        var isDeclared = hint is ['s' or 'S', 'e' or 'E', 'p' or 'P', '=', (>= ' ' and < '~' or '\t') and not '"', ..];
        var own = options with { Skip = Math.Max(options.Skip, isDeclared ? 1 : 0) };
        var trial = own with { Header = null, HeaderLine = null, Footer = null };
        var given = options.Separator ?? (isDeclared ? hint[4] : null);
        var scores = (
            from candidate in given is null ? "\t;|, ~" : ""
            where candidate == SeparatedText.NoSeparator || sample.Contains(candidate, StringComparison.Ordinal)
            let score = SeparatorScore.Of(Split(candidate, trial, sampled, RowShapes.Sampled).Layout, sample)
            orderby score.IsEven descending, score.Merit + score.Odds descending
            select score
        ).ToList();
        var split = Split(given ?? scores[0].Separator, own, bytes.Length, int.MaxValue);
        split.Layout.Grid.RefuseIfTooWide();
        var rival =
            scores is [var best, { IsEven: true } next, ..] && next.Merit >= best.Merit
                ? $"{name} could be split at '{best.Separator}' or at '{next.Separator}', and the first is taken"
                : null;
        Doubt?[] doubts = [split.Doubt(name), rival is null ? null : new(rival, "say which with separator = \"...\"")];
        return new(name, split.Layout, own with { Encoding = encoding, Comments = split.AreSkipped }, doubts);
    }

    private StreamReader Open(int length) => new(new MemoryStream(bytes, 0, length), encoding, true, 1 << 16);

    /// <param name="length">How many of the bytes.</param>
    private CommentLines Split(char separator, ReadOptions own, int length, int mostRows)
    {
        using var reader = Open(length);
        var grid = SeparatedText.Split(reader, bytes.AsSpan(0, length), separator, own.Skip, mostRows);
        var split = new CommentLines(grid, own);
        CellGrid? Lined(int rows) => AlignedText.TrySplit(() => Open(length), own, rows);

        // A cell of two words and an empty one can give a line the right number of words by chance.
        var top = grid.BySpaces ? Lined(RowShapes.Sampled) : null;
        var isChance = top?.Width(0) == split.Layout.Width && top.Rows.Any(top.HasSpaces);
        var lined = top is not null && (isChance || !split.Layout.IsSettled) ? Lined(mostRows) : null;
        return lined is null ? split : new(lined, own);
    }
}
