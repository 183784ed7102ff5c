using System.Globalization;
using GumbelDsl.Parser.Syntax;
using Sprache;
using static GumbelDsl.Parser.Grammar.Tokens;

namespace GumbelDsl.Parser.Grammar;

/// <summary>
/// Expressions, from the tightest binding to the loosest. No two alternatives share a prefix, so parsing is linear.
/// </summary>
internal static class ExpressionGrammar
{
    private const string AValue = "a value";

    private static readonly Parser<Expression> Inner = input => Any!(input);

    private static readonly Parser<Expression> Number = Where(input => input.Next.Kind == TokenKind.Number)
        .Select(token => new NumberSyntax(token.Span, double.Parse(token.Text, CultureInfo.InvariantCulture)));

    private static readonly Parser<Expression> List = Bracketed("[", Inner, "]", AValue)
        .Select(list => new SequenceSyntax(list.Span, Brackets.List, list.Items));

    private static readonly Parser<Expression> Parenthesised = Bracketed("(", Inner, ")", AValue)
        .Select(list => new SequenceSyntax(
            list.Span,
            list is { Items.Length: 1, HasComma: false } ? Brackets.Grouping : Brackets.Tuple,
            list.Items
        ));

    private static readonly Parser<Expression> Conditional =
        from word in Word("if")
        from condition in Operand(Nested(() => Inner))
        from then in Expect("then").Then(_ => Operand(Nested(() => Inner)))
        from otherwise in Expect("else").Then(_ => Operand(Nested(() => Inner)))
        select new IfSyntax(word.Span.To(otherwise.Span), condition, then, otherwise);

    private static readonly Parser<Expression> Primary = Number
        .XOr<Expression>(Name)
        .XOr(Quoted)
        .XOr(List)
        .XOr(Parenthesised)
        .XOr(Conditional);

    private static readonly Parser<Argument> Regression =
        from name in Name
        from _ in Word("~")
        from terms in Operand(Nested(() => Terms!))
        select new Argument(name, new TermsSyntax(terms.Span, terms));

    private static readonly Parser<Argument> Argument = (
        from name in Name
        from _ in Word("=")
        from value in Operand(Inner)
        select new Argument(name, value)
    )
        .When(input => input.Peek(1).Is("="))
        .XOr(Regression.When(input => input.Peek(1).Is("~")))
        .XOr(Inner.Select(value => new Argument(null, value)));

    private static readonly Parser<Func<Expression, Expression>> Suffix = Bracketed("(", Argument, ")", "an argument")
        .Select(list => Build(callee => new CallSyntax(callee.Span.To(list.Span), callee, list.Items)))
        .XOr(
            from open in Word("[")
            from index in Nested(() => Inner.Required("a position or a column's name"), inBrackets: true)
            from close in Expect("]")
            select Build(owner => new IndexSyntax(owner.Span.To(close.Span), owner, index))
        )
        .XOr(
            from dot in Word(".")
            from member in Name.Required("a name")
            select Build(owner => new MemberSyntax(owner.Span.To(member.Span), owner, member))
        )
        .When(input => input.Continues && input.Next.Kind == TokenKind.Symbol);

    private static readonly Parser<Expression> Postfix = Primary.Then(WithSuffixes);

    private static readonly Parser<Link> Exponent =
        from caret in Infix("^")
        from exponent in Operand(Nested(() => Signed!))
        select new Link(caret, exponent);

    private static readonly Parser<Expression> Signed = Prefixed(Word("-").XOr(Word("+")), () => Signed!)
        .XOr(
            from basis in Postfix
            from exponent in Exponent.Optional()
            select Chain(basis, exponent.IsDefined ? [exponent.Get()] : [])
        );

    private static readonly Parser<Expression> Sum = LeftToRight(LeftToRight(Signed, "*", "/"), "+", "-");

    private static readonly Parser<Expression> Terms = LeftToRight(
        LeftToRight(LeftToRight(Signed, ":"), "*", "/"),
        "+",
        "-"
    );

    private static readonly Parser<(Expression To, Expression? Step)> RestOfRange =
        from dots in Infix("..")
        from to in Operand(Sum)
        from step in Infix("step").Then(_ => Operand(Sum)).Optional()
        select (to, step.GetOrDefault());

    private static readonly Parser<Expression> Range =
        from start in Sum
        from rest in RestOfRange.Optional()
        select rest.IsEmpty
            ? start
            : new RangeSyntax(
                start.Span.To((rest.Get().Step ?? rest.Get().To).Span),
                start,
                rest.Get().To,
                rest.Get().Step
            );

    private static readonly Parser<Expression> Negation = Prefixed(Word("not"), () => Negation!)
        .XOr(LeftToRight(Range, "==", "!=", "<", "<=", ">", ">="));

    public static Parser<Expression> Any { get; } = LeftToRight(LeftToRight(Negation, "and"), "or");

    /// <summary>A value that must follow. It may be on the next line, unless that line starts a statement.</summary>
    public static Parser<Expression> Operand(Parser<Expression> parser) =>
        parser.When(input => !input.AtStatement).Required(AValue);

    private static Func<Expression, Expression> Build(Func<Expression, Expression> build) => build;

    private static Parser<Expression> WithSuffixes(Expression owner) =>
        input =>
        {
            var whole = owner;
            for (var count = 0; Suffix(input) is { WasSuccessful: true } suffix; count++)
            {
                (whole, input) =
                    count < DeepestNesting / 5
                        ? (suffix.Value(whole), suffix.Remainder)
                        : throw TooDeep((TokenInput)input);
            }

            return Result.Success(whole, input);
        };

    private static Parser<Expression> Prefixed(Parser<Token> sign, Func<Parser<Expression>> operand) =>
        from token in sign
        from value in Operand(Nested(operand))
        select (Expression)new UnarySyntax(token.Span.To(value.Span), token.Text, value);

    private static Parser<Expression> LeftToRight(Parser<Expression> operand, params string[] operators)
    {
        var required = Operand(operand);
        var links = (from token in Infix(operators) from value in required select new Link(token, value)).Many();
        return from first in operand from rest in links select Chain(first, [.. rest]);
    }

    private static Expression Chain(Expression first, ImmutableArray<Link> rest) =>
        rest.IsEmpty ? first : new ChainSyntax(first.Span.To(rest[^1].Operand.Span), first, rest);
}
