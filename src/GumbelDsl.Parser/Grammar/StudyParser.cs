using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Syntax;
using GumbelDsl.Parser.Text;

namespace GumbelDsl.Parser.Grammar;

/// <summary>
/// Parses a whole text. After an error it skips to the next statement or item, so that one run reports several.
/// </summary>
internal sealed class StudyParser
{
    private const int MostErrors = 50;

    private readonly List<Diagnostic> errors = [];
    private TokenInput input;
    private bool faultBeforeEnd;

    private StudyParser(List<Token> tokens) => input = new(tokens, 0);

    public static SyntaxTree Parse(SourceText source)
    {
        if (source.Text.Length > SourceText.MostCharacters)
        {
            var message = Invariant(
                $"the study has {source.Text.Length:N0} characters; the limit is {SourceText.MostCharacters:N0}"
            );
            return new(
                source,
                [],
                [],
                [new(Code.OverLimit, new(source, 0, 0), message, "keep data in a file, and read() it")],
                false
            );
        }

        var tokens = new Lexer(source).Tokens();
        var parser = new StudyParser(tokens.FindAll(token => token.Kind != TokenKind.Comment));
        var statements = parser.Statements(null);
        return new(
            source,
            statements,
            [.. tokens.Where(token => token.Kind == TokenKind.Comment)],
            [.. parser.errors],
            parser.errors.Count > 0 && !parser.faultBeforeEnd
        );
    }

    private ImmutableArray<Statement> Statements(BlockKind? owner)
    {
        var statements = ImmutableArray.CreateBuilder<Statement>();
        while (errors.Count < MostErrors)
        {
            while (input.Next.Is(";"))
            {
                Skip();
            }

            // A block that cannot stand inside this one shows that a brace is missing.
            var atBlock = StatementGrammar.IsAtBlock(input);
            var isDefinition = input.Next.Text is "data" or "prior" or "model" or "method";
            var isGroup = StatementGrammar.IsAtGroup(input);
            var mayNest =
                owner is null || (owner >= BlockKind.Fit && isDefinition) || (isGroup && owner != BlockKind.Group);
            if (
                input.AtEnd
                || (owner is not null && input.Next.Is("}"))
                || (atBlock && !mayNest && (input.Peek(2).Is("{") || input.Peek(2).Is("(")))
            )
            {
                break;
            }

            statements.Add(Statement(owner, atBlock && mayNest));
        }

        return statements.ToImmutable();
    }

    private Statement Statement(BlockKind? owner, bool isBlock)
    {
        var start = input;
        try
        {
            var statement = isBlock ? Block() : Run(owner is null ? StatementGrammar.InFile : StatementGrammar.InBlock);
            return input.Next.StartsLine || input.Next.Is(";") || (owner is not null && input.Next.Is("}"))
                ? statement
                : throw Tokens.Expected(input, "the end of the line");
        }
        catch (SyntaxException fault)
        {
            string[] words = owner is null
                ? ["data", "model", "method", "prior", "fit", "compare", "simulate", "loss", "let"]
                : ["estimate", "interval", "target", "vary"];
            var mayBeWord = owner is not null || start.Peek(1).Kind == TokenKind.Name;
            var mistyped = mayBeWord ? Spelling.DidYouMean(start.Next.Text, words) : null;
            Report(fault.Diagnostic with { Hint = mistyped ?? fault.Diagnostic.Hint }, fault.At);
            Recover(start, fault.At, inBlock: owner is not null);
            var name = start.Peek(1).Kind == TokenKind.Name ? start.Peek(1) : start.Next;
            return new BrokenSyntax(
                start.Next.Span.To(input.Previous.Span),
                name.Kind == TokenKind.Name ? new(name.Span, name.Text) : null
            );
        }
    }

    private BlockSyntax Block()
    {
        var block = Run(StatementGrammar.BlockHeader);
        if (block.Distribution is not null)
        {
            return block;
        }

        var brace = input.Previous;
        var items = Statements(block.Kind);
        if (input.Next.Is("}"))
        {
            Skip();
        }
        else
        {
            Report(
                new(
                    Code.Unclosed,
                    brace.Span,
                    $"the block of {block.Word} {block.Name.Name} is never closed",
                    "add the missing '}'"
                ),
                input
            );
            items = items.Add(new BrokenSyntax(input.Previous.Span, null));
        }

        return block with
        {
            Span = block.Span.To(input.Previous.Span),
            Items = items,
        };
    }

    private T Run<T>(Sprache.Parser<T> parser)
    {
        var result = parser(input);
        input = (TokenInput)result.Remainder;
        return result.Value;
    }

    private void Report(Diagnostic diagnostic, TokenInput at)
    {
        faultBeforeEnd |= !at.AtEnd && at.Next.Fault?.Code != Code.Unclosed;
        errors.Add(diagnostic);
    }

    private void Skip() => input = (TokenInput)input.Advance();

    private void Recover(TokenInput start, TokenInput fault, bool inBlock)
    {
        int brackets = 0,
            braces = 0;
        for (input = start; !input.AtEnd; Skip())
        {
            var next = input.Next;
            if (
                input.Position > start.Position
                && input.Position >= fault.Position
                && braces <= 0
                && (
                    (next.StartsLine && brackets <= 0) || input.AtStatement || next.Is(";") || (inBlock && next.Is("}"))
                )
            )
            {
                return;
            }

            var symbol = next.Kind == TokenKind.Symbol ? next.Text : "";
            brackets += symbol switch
            {
                "(" or "[" => 1,
                ")" or "]" => -1,
                _ => 0,
            };
            braces += symbol switch
            {
                "{" => 1,
                "}" => -1,
                _ => 0,
            };
        }
    }
}
