namespace GumbelDsl.Parser.Text;

/// <summary>A study's text, and the name under which its errors are reported.</summary>
internal sealed class SourceText(string name, string text)
{
    public const int MostCharacters = 4_000_000;

    private int[]? lineStarts;

    public string Name { get; } = name;

    public string Text { get; } = text;

    /// <summary>The folder against which the text's paths are resolved.</summary>
    public string Folder { get; init; } = "";

    /// <summary>How many lines came before this text, if it is a piece of a longer input.</summary>
    public int LinesBefore { get; init; }

    public int LineCount => LineStarts.Length;

    private int[] LineStarts =>
        lineStarts ??= [
            0,
            .. Enumerable
                .Range(1, Text.Length)
                .Where(i => Text[i - 1] == '\n' || (Text[i - 1] == '\r' && (i == Text.Length || Text[i] != '\n'))),
        ];

    /// <summary>Both count from zero.</summary>
    public (int Line, int Column) Locate(int position)
    {
        var found = Array.BinarySearch(LineStarts, position);
        var line = found >= 0 ? found : ~found - 1;
        return (line, position - LineStarts[line]);
    }

    public int PositionOf(int line, int column) =>
        line >= LineCount
            ? Text.Length
            : LineStarts[Math.Max(line, 0)] + Math.Clamp(column, 0, Line(Math.Max(line, 0)).Length);

    public ReadOnlySpan<char> Line(int line) =>
        Text.AsSpan()[LineStarts[line]..(line + 1 < LineCount ? LineStarts[line + 1] : Text.Length)].TrimEnd("\r\n");
}

internal readonly record struct TextSpan(SourceText Source, int Start, int End)
{
    public string Text => Source.Text[Start..End];

    public TextSpan To(TextSpan last) => this with { End = last.End };

    public bool Touches(int position) => Start <= position && position <= End;
}
