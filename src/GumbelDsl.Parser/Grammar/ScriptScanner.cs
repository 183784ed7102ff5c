namespace GumbelDsl.Parser.Grammar;

/// <summary>Knows just enough C# to tell a brace of code from one in a comment, a character or any kind of string.</summary>
internal static class ScriptScanner
{
    private const int DeepestInterpolation = 32;

    /// <returns>The position after the brace that closes the one at <paramref name="open"/>, or null.</returns>
    public static int? EndOfBlock(string text, int open)
    {
        var end = Code(text, open + 1, 0);
        return end <= text.Length ? end : null;
    }

    private static int Code(string text, int i, int nesting)
    {
        for (var depth = 1; i < text.Length && nesting < DeepestInterpolation; )
        {
            var rest = text.AsSpan(i);
            depth +=
                rest[0] == '{' ? 1
                : rest[0] == '}' ? -1
                : 0;
            if (depth == 0)
            {
                return i + 1;
            }

            i =
                (rest.StartsWith("//") || rest[0] == '#') && nesting == 0 ? After(text, i, "\n")
                : rest.StartsWith("/*") ? After(text, i + 2, "*/")
                : rest is ['\'', '\\', _, ..] ? After(text, i + 3, "'")
                : rest is ['\'', _, '\'', ..] ? i + 3
                : rest[0] == '"' ? String(text, i, nesting)
                : i + 1;
        }

        return int.MaxValue;
    }

    private static int After(string text, int from, string ending) =>
        text.IndexOf(ending, from, StringComparison.Ordinal) is var found and >= 0
            ? found + ending.Length
            : int.MaxValue;

    private static int String(string text, int i, int nesting)
    {
        var prefix = text.AsSpan(0, i)[(text.AsSpan(0, i).LastIndexOfAnyExcept('$', '@') + 1)..];
        bool verbatim = prefix.Contains('@'),
            interpolated = prefix.Contains('$');
        var quotes = text.AsSpan(i).IndexOfAnyExcept('"');
        if (quotes >= 3 && !verbatim)
        {
            return After(text, i + quotes, new string('"', quotes));
        }

        for (i++; i < text.Length; )
        {
            var rest = text.AsSpan(i);
            var pair = verbatim ? rest.StartsWith("\"\"") : rest[0] == '\\';
            if (!pair && (rest[0] == '"' || (rest[0] == '\n' && !verbatim)))
            {
                return i + 1;
            }

            i =
                pair || (interpolated && rest.StartsWith("{{")) ? i + 2
                : interpolated && rest[0] == '{' ? Code(text, i + 1, nesting + 1)
                : i + 1;
        }

        return int.MaxValue;
    }
}
