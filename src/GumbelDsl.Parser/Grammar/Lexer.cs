using System.Globalization;
using System.Text;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Syntax;
using GumbelDsl.Parser.Text;

namespace GumbelDsl.Parser.Grammar;

/// <summary>Splits any text into tokens, comments included. What is no token becomes a bad one.</summary>
internal sealed class Lexer(SourceText source)
{
    private static readonly string[] Symbols =
    [
        "..",
        "==",
        "!=",
        "<=",
        ">=",
        "+",
        "-",
        "*",
        "/",
        "^",
        "<",
        ">",
        "=",
        "~",
        "(",
        ")",
        "[",
        "]",
        "{",
        "}",
        ",",
        ";",
        ":",
        ".",
    ];

    private readonly string text = source.Text;
    private int position;

    public static IReadOnlyList<string> Keywords { get; } = ["and", "or", "not", "if", "then", "else"];

    public static bool IsName(string text) =>
        new Lexer(new("", text)).Tokens() is [{ Kind: TokenKind.Name } name, _] && name.Text == text;

    /// <summary>The text as a string literal.</summary>
    public static string Quote(string text) =>
        $"\"{text.Replace("\\", "\\\\", StringComparison.Ordinal).Replace("\"", "\\\"", StringComparison.Ordinal)}\"";

    public List<Token> Tokens()
    {
        var tokens = new List<Token>();
        Token? last = null;
        while (true)
        {
            var startsLine = position == 0;
            for (
                ;
                position < text.Length && (char.IsWhiteSpace(text[position]) || text[position] == '\uFEFF');
                position++
            )
            {
                startsLine |= text[position] is '\n' or '\r';
            }

            var start = position;
            var (kind, value, fault) = Next(
                afterScriptWord: last?.Is("csharp") == true
                    && (last.StartsLine || (tokens.Count > 1 && tokens[^2].Is(";")))
            );
            var span = new TextSpan(source, start, position);
            tokens.Add(
                new(kind, span, value ?? span.Text, startsLine || kind == TokenKind.End)
                {
                    Fault = fault is null ? null : fault with { Span = span },
                }
            );
            last = kind == TokenKind.Comment ? last : tokens[^1];
            if (kind == TokenKind.End)
            {
                return tokens;
            }
        }
    }

    private static (TokenKind, string?, Diagnostic?) Bad(Code code, string message, string? hint = null) =>
        (TokenKind.Bad, null, new(code, null, message, hint));

    private char At(int offset) => position + offset < text.Length ? text[position + offset] : '\0';

    private (TokenKind Kind, string? Value, Diagnostic? Fault) Next(bool afterScriptWord)
    {
        var start = position;
        if (position == text.Length)
        {
            return (TokenKind.End, null, null);
        }

        if (At(0) == '#')
        {
            var length = text.AsSpan(start).IndexOfAny('\r', '\n');
            position = length >= 0 ? start + length : text.Length;
            return (TokenKind.Comment, text[start..position].TrimEnd(), null);
        }

        if (At(0) == '{' && afterScriptWord)
        {
            var end = ScriptScanner.EndOfBlock(text, start);
            position = end ?? text.Length;
            return end is null
                ? Bad(Code.Unclosed, "this csharp block is never closed", "add the missing '}'")
                : (TokenKind.Script, null, null);
        }

        if (char.IsAsciiDigit(At(0)) || (At(0) == '.' && char.IsAsciiDigit(At(1))))
        {
            return Number();
        }

        while (
            position < text.Length
            && Rune.TryGetRuneAt(text, position, out var rune)
            && IsPartOfName(rune, first: position == start)
        )
        {
            position += rune.Utf16SequenceLength;
        }

        if (position > start)
        {
            return (Keywords.Contains(text[start..position]) ? TokenKind.Keyword : TokenKind.Name, null, null);
        }

        return At(0) == '"' ? String() : Symbol();
    }

    private static bool IsPartOfName(Rune rune, bool first) =>
        Rune.IsLetter(rune)
        || rune.Value == '_'
        || (
            !first
            && (
                Rune.IsDigit(rune)
                || rune.Value is >= '₀' and <= '₉'
                || Rune.GetUnicodeCategory(rune)
                    is UnicodeCategory.NonSpacingMark
                        or UnicodeCategory.SpacingCombiningMark
            )
        );

    private (TokenKind, string?, Diagnostic?) Number()
    {
        var start = position;
        SkipDigits();
        if (At(0) == '.' && At(1) != '.' && !char.IsLetter(At(1)))
        {
            position++;
            SkipDigits();
        }

        var marker = At(1) is '+' or '-' ? 2 : 1;
        if (At(0) is 'e' or 'E' && char.IsAsciiDigit(At(marker)))
        {
            position += marker;
            SkipDigits();
        }

        var digits = text[start..position].Replace("_", "", StringComparison.Ordinal);
        return double.IsFinite(double.Parse(digits, CultureInfo.InvariantCulture))
            ? (TokenKind.Number, digits, null)
            : Bad(
                Code.BadNumber,
                "this number is too large for double precision",
                "the largest is about 1.8e308; infinity is written inf"
            );
    }

    private void SkipDigits()
    {
        while (char.IsAsciiDigit(At(0)) || (At(0) == '_' && char.IsAsciiDigit(At(1))))
        {
            position++;
        }
    }

    // A backslash escapes only a quote or another backslash, so Windows paths and LaTeX stay as typed.
    private (TokenKind, string?, Diagnostic?) String()
    {
        var value = new StringBuilder();
        for (position++; position < text.Length && At(0) is not ('"' or '\n' or '\r'); position++)
        {
            position += At(0) == '\\' && At(1) is '"' or '\\' ? 1 : 0;
            value.Append(At(0));
        }

        if (At(0) != '"')
        {
            return Bad(Code.Unterminated, "this string has no closing quote on its line");
        }

        position++;
        return (TokenKind.String, value.ToString(), null);
    }

    private (TokenKind, string?, Diagnostic?) Symbol()
    {
        foreach (var symbol in Symbols)
        {
            if (text.AsSpan(position).StartsWith(symbol))
            {
                position += symbol.Length;
                return (TokenKind.Symbol, symbol, null);
            }
        }

        var letter = text[position];
        var shown =
            char.IsControl(letter)
            || char.IsSurrogate(letter)
            || char.GetUnicodeCategory(letter) == UnicodeCategory.Format
                ? Invariant($"U+{(int)letter:X4}")
                : $"'{letter}'";
        position += char.IsSurrogatePair(letter, At(1)) ? 2 : 1;
        return Bad(
            Code.UnexpectedCharacter,
            $"the character {shown} has no meaning here",
            letter switch
            {
                '−' or '–' or '—' => "use the plain minus sign '-'",
                '\'' or '“' or '”' or '‘' or '’' => "put strings in plain double quotes",
                '×' or '·' => "multiply with '*'",
                '²' or '³' => "write powers with '^'",
                '&' or '|' or '!' => "the logical operators are 'and', 'or' and 'not'",
                '$' => "take a column with a dot, as in table.hours",
                '%' => "write a share as a fraction, such as 0.95",
                '\uFFFD' or '\0' => "save the study as UTF-8 text",
                _ => null,
            }
        );
    }
}
