using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Syntax;
using GumbelDsl.Parser.Text;
using Sprache;

namespace GumbelDsl.Parser.Grammar;

/// <summary>
/// A fault after the grammar has committed to a reading. Thrown, because Sprache's repetitions would swallow a partial
/// failure.
/// </summary>
internal sealed class SyntaxException(Diagnostic diagnostic, TokenInput at) : Exception(diagnostic.Message)
{
    public Diagnostic Diagnostic { get; } = diagnostic;

    public TokenInput At { get; } = at;
}

/// <summary>A parsed list. It is a class, as Sprache's code for a struct would be compiled at every start.</summary>
internal sealed record Listed<T>(ImmutableArray<T> Items, TextSpan Span = default, bool HasComma = false);

/// <summary>The grammar's primitives.</summary>
internal static class Tokens
{
    public const int DeepestNesting = 100;

    public static Parser<NameSyntax> Name { get; } =
        Where(input => input.Next.Kind == TokenKind.Name).Select(token => new NameSyntax(token.Span, token.Text));

    public static Parser<StringSyntax> Quoted { get; } =
        Where(input => input.Next.Kind == TokenKind.String).Select(token => new StringSyntax(token.Span, token.Text));

    public static Parser<Token> Where(Func<TokenInput, bool> test) =>
        input =>
            test((TokenInput)input)
                ? Result.Success(((TokenInput)input).Next, input.Advance())
                : Result.Failure<Token>(input, "", []);

    public static Parser<Token> Word(string text) => Where(input => input.Next.Is(text));

    /// <summary>One of the operators, where it carries on an expression.</summary>
    public static Parser<Token> Infix(params string[] operators) =>
        Where(input => input.Continues && Array.Exists(operators, input.Next.Is));

    /// <summary>Tries the parser only if the tokens ahead look right.</summary>
    public static Parser<T> When<T>(this Parser<T> parser, Func<TokenInput, bool> test) =>
        input => test((TokenInput)input) ? parser(input) : Result.Failure<T>(input, "", []);

    public static Parser<T> Required<T>(this Parser<T> parser, string what) =>
        input => parser(input) is { WasSuccessful: true } result ? result : throw Expected((TokenInput)input, what);

    public static Parser<Token> Expect(string text) => Word(text).Required($"'{text}'");

    /// <summary>
    /// Counts a level of nesting. The parser is made on first use, so that the grammar can refer to itself.
    /// </summary>
    public static Parser<T> Nested<T>(Func<Parser<T>> parser, bool inBrackets = false) =>
        untyped =>
        {
            var input = (TokenInput)untyped;
            if (input.Depth >= DeepestNesting)
            {
                throw TooDeep(input);
            }

            var result = parser()(input with { Depth = input.Depth + 1, InBrackets = input.InBrackets || inBrackets });
            return result.WasSuccessful
                ? Result.Success(result.Value, input with { Position = result.Remainder.Position })
                : Result.Failure<T>(input, "", []);
        };

    /// <summary>Items between brackets, separated by commas, with one more allowed at the end.</summary>
    public static Parser<Listed<T>> Bracketed<T>(string open, Parser<T> item, string close, string what)
    {
        Parser<Listed<T>> contents = untyped =>
        {
            var input = (TokenInput)untyped;
            var (opener, items, hasComma) = (input.Previous, ImmutableArray.CreateBuilder<T>(), false);
            while (!input.Next.Is(close))
            {
                var result = input.AtStatement ? null : item(input);
                input = result is { WasSuccessful: true }
                    ? (TokenInput)result.Remainder
                    : throw Unclosed(input, opener, close, what);
                items.Add(result.Value);
                hasComma |= input.Next.Is(",");
                if (!input.Next.Is(",") && !input.Next.Is(close))
                {
                    throw Unclosed(input, opener, close, $"',' or '{close}'");
                }

                input = input.Next.Is(",") ? (TokenInput)input.Advance() : input;
            }

            return Result.Success(new Listed<T>(items.ToImmutable(), HasComma: hasComma), input);
        };
        return from first in Word(open)
            from inside in Nested(() => contents, inBrackets: true)
            from last in Word(close)
            select inside with
            {
                Span = first.Span.To(last.Span),
            };
    }

    public static SyntaxException TooDeep(TokenInput input) =>
        new(
            new(
                Code.OverLimit,
                input.Next.Span,
                Invariant($"this expression is nested more than {DeepestNesting} levels deep"),
                "name some of its parts with let"
            ),
            input
        );

    public static SyntaxException Expected(TokenInput input, string what)
    {
        var (next, previous) = (input.Next, input.Previous);
        if (next.Fault is { } fault)
        {
            return new(fault, input);
        }

        var lineEnded = input.AtEnd || (next.StartsLine && input.AtStatement && input.Position > 0);
        var found = next.Kind switch
        {
            TokenKind.End => "the end of the text",
            _ when lineEnded => "the end of the line",
            TokenKind.Script => "a C# block",
            _ => $"'{Spelling.Shorten(next.Span.Text)}'",
        };
        var hint = next switch
        {
            _ when lineEnded => null,
            _ when next.Is("*") && previous.Is("*") => "write powers with '^'",
            _ when next.Is("/") && (input.Peek(1).Is("/") || previous.Is("/")) => "comments start with '#'",
            _ when next.Is("=") => "define a name with 'let name = ...', and compare with '=='",
            _ when next.Is(":") && previous.Kind == TokenKind.Number => "write a range with two dots, as in 1..10",
            { Kind: TokenKind.Name } when previous.Kind == TokenKind.Number && previous.Span.End == next.Span.Start =>
                "multiply with '*'",
            { Kind: TokenKind.Keyword } when what.Contains("name", StringComparison.Ordinal) =>
                $"'{next.Text}' is reserved",
            _ => null,
        };
        return new(
            new(
                Code.UnexpectedToken,
                lineEnded ? previous.Span with { Start = previous.Span.End } : next.Span,
                $"expected {what}, but found {found}",
                hint
            ),
            input
        );
    }

    private static SyntaxException Unclosed(TokenInput input, Token opener, string close, string what) =>
        input.AtEnd || input.Next.Is("}") || (input with { InBrackets = false }).AtStatement
            ? new(
                new(
                    Code.Unclosed,
                    opener.Span,
                    $"this '{opener.Text}' is never closed",
                    $"add '{close}', or a missing comma"
                ),
                input
            )
            : Expected(input, what);
}
