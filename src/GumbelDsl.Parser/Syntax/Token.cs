using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Text;

namespace GumbelDsl.Parser.Syntax;

internal enum TokenKind
{
    Name,
    Keyword,
    Number,
    String,
    Symbol,

    /// <summary>A whole C# block, from its opening brace to its closing one.</summary>
    Script,
    Comment,
    Bad,
    End,
}

/// <param name="Kind">What it is.</param>
/// <param name="Span">Where it is.</param>
/// <param name="Text">As written; for a string, its value.</param>
/// <param name="StartsLine">Whether a line ends between the previous token and this.</param>
internal sealed record Token(TokenKind Kind, TextSpan Span, string Text, bool StartsLine)
{
    /// <summary>What is wrong with a bad token.</summary>
    public Diagnostic? Fault { get; init; }

    public bool Is(string text) => Kind is TokenKind.Symbol or TokenKind.Keyword or TokenKind.Name && Text == text;
}
