namespace GumbelDsl.Parser.Grammar;

/// <summary>
/// Knows just enough C# to tell a brace of code from one in a comment, a character or any kind of string.
/// </summary>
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
            depth += rest[0] switch
            {
                '{' => 1,
                '}' => -1,
                _ => 0,
            };
            if (depth == 0)
            {
                return i + 1;
            }

            i = rest switch
            {
                ['/', '/', ..] or ['#', ..] when nesting == 0 => After(text, i, "\n"),
                ['/', '*', ..] => After(text, i + 2, "*/"),
                ['\'', '\\', _, ..] => After(text, i + 3, "'"),
                ['\'', _, '\'', ..] => i + 3,
                ['"', ..] => String(text, i, nesting),
                _ => i + 1,
            };
        }

        return int.MaxValue;
    }

    private static int After(string text, int from, string ending)
    {
        var found = text.IndexOf(ending, from, StringComparison.Ordinal);
        return found >= 0 ? found + ending.Length : int.MaxValue;
    }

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

            i = rest switch
            {
                _ when pair => i + 2,
                ['{', '{', ..] when interpolated => i + 2,
                ['{', ..] when interpolated => Code(text, i + 1, nesting + 1),
                _ => i + 1,
            };
        }

        return int.MaxValue;
    }
}
