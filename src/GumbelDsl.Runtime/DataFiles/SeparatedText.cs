using GumbelDsl.Runtime.Basics;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>
/// Splits text at a separator. A quote opens a cell only at its start, and only if another closes it at its end, so
/// 5" pipe is text. CSV libraries take that quote to open a cell, or do not take runs of spaces as one separator.
/// </summary>
internal static class SeparatedText
{
    /// <summary>Stands for a file of one column.</summary>
    public const char NoSeparator = '~';

    private const int LongestRow = 1_000_000;

    /// <param name="bytes">Of the text. They tell how much room its cells need.</param>
    public static CellGrid Split(TextReader file, ReadOnlySpan<byte> bytes, char separator, int skip, int mostRows)
    {
        var rows = bytes.Count((byte)'\n') + 1;
        var grid = new CellGrid(separator, bytes.Length, rows, rows + bytes.Count((byte)separator));
        var window = new char[Math.Min(bytes.Length + 1, 2 * LongestRow)];
        var text = ((ReadOnlySpan<char>)window)[..file.ReadBlock(window)].TrimStart('\uFEFF');
        var ends = "\r\n" + (separator == NoSeparator ? "" : separator) + (grid.BySpaces ? "\t" : "");
        var padding = separator == '\t' ? " " : " \t";
        for (var line = 1; !text.IsEmpty && mostRows > 0; line++)
        {
            var rest = text[Until(text, "\r\n")..];
            if (line > skip)
            {
                var trait = CommentLines.TraitOf(text);
                var isComment = trait == RowTrait.StartsAsComment;

                // A comment's quotes end with its line. Between spaces, its mark would be a cell too many.
                var row = isComment ? text[..^rest.Length] : text;
                var mark = grid.BySpaces && isComment ? row.Length - row.TrimStart('#').Length : 0;
                rest = text[(mark + AddRow(grid, row[mark..], ends, padding, out var breaks))..];
                mostRows -= isComment || rest.Length == text.Length ? 0 : 1;
                grid.EndRow(line, trait);
                line += breaks;
            }

            text = rest[(rest is ['\r', '\n', ..] ? 2 : Math.Min(rest.Length, 1))..];
            if (text.Length < window.Length / 2 && file.Peek() >= 0)
            {
                text.CopyTo(window);
                text = rest.IsEmpty
                    ? throw Limits.Exceeded(null, "a line is too long", LongestRow)
                    : window.AsSpan(0, text.Length + file.ReadBlock(window.AsSpan(text.Length)));
            }
        }

        return grid;
    }

    /// <returns>The row's length, with the line breaks in its cells.</returns>
    private static int AddRow(CellGrid grid, ReadOnlySpan<char> text, string ends, string padding, out int breaks)
    {
        breaks = 0;
        for (var rest = text; ; rest = rest[1..])
        {
            rest = rest.TrimStart(padding);
            var closed = rest is ['"', ..] or ['=', '"', ..] ? AfterQuotes(rest) : 0;
            var length = closed + Until(rest[closed..], ends);
            length = closed == 0 || rest[closed..length].IsWhiteSpace() ? length : Until(rest, ends);
            var cell = rest[..length].TrimEnd();
            breaks += closed == 0 ? 0 : CellText.LineBreaks(cell);
            if (length > 0 || !grid.BySpaces)
            {
                grid.Add(cell is ['"', .., '"'] or ['=', '"', .., '"'] ? Undoubled(cell.TrimStart('=')[1..^1]) : cell);
            }

            rest = rest[length..];
            if (rest is [] or ['\r' or '\n', ..])
            {
                return text.Length - rest.Length;
            }
        }
    }

    private static int Until(ReadOnlySpan<char> text, string ends) =>
        text.IndexOfAny(ends) is >= 0 and var end ? end : text.Length;

    /// <summary>The place after the first quote that is not doubled, or 0.</summary>
    private static int AfterQuotes(ReadOnlySpan<char> text)
    {
        var at = text.IndexOf('"') + 1;
        while (text[at..].IndexOf('"') is >= 0 and var next)
        {
            at += next + 2;
            if (text[(at - 1)..] is not ['"', ..])
            {
                return at - 1;
            }
        }

        return 0;
    }

    private static ReadOnlySpan<char> Undoubled(ReadOnlySpan<char> inside) =>
        inside.Contains('"') ? inside.ToString().Replace("\"\"", "\"", StringComparison.Ordinal) : inside;
}
