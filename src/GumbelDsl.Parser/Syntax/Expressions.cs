using GumbelDsl.Parser.Text;

namespace GumbelDsl.Parser.Syntax;

internal abstract record Expression(TextSpan Span)
{
    public virtual IEnumerable<Expression> Children => [];

    /// <summary>This and everything within it.</summary>
    public IEnumerable<Expression> Descendants()
    {
        var pending = new Stack<Expression>([this]);
        while (pending.TryPop(out var next))
        {
            yield return next;
            foreach (var child in next.Children)
            {
                pending.Push(child);
            }
        }
    }
}

internal sealed record NumberSyntax(TextSpan Span, double Value) : Expression(Span);

internal sealed record StringSyntax(TextSpan Span, string Value) : Expression(Span);

internal sealed record NameSyntax(TextSpan Span, string Name) : Expression(Span);

internal enum Brackets
{
    List,
    Tuple,
    Grouping,
}

internal sealed record SequenceSyntax(TextSpan Span, Brackets Brackets, ImmutableArray<Expression> Items)
    : Expression(Span)
{
    public override IEnumerable<Expression> Children => Items;
}

internal sealed record UnarySyntax(TextSpan Span, string Operator, Expression Operand) : Expression(Span)
{
    public override IEnumerable<Expression> Children => [Operand];
}

internal sealed record Link(Token Operator, Expression Operand);

/// <summary>
/// Operators of one precedence, applied from the left. Flat, so that a long chain is not a deep tree.
/// </summary>
internal sealed record ChainSyntax(TextSpan Span, Expression First, ImmutableArray<Link> Rest) : Expression(Span)
{
    public override IEnumerable<Expression> Children => Rest.Select(link => link.Operand).Prepend(First);
}

internal sealed record RangeSyntax(TextSpan Span, Expression From, Expression To, Expression? Step) : Expression(Span)
{
    public override IEnumerable<Expression> Children => Step is null ? [From, To] : [From, To, Step];
}

internal sealed record IfSyntax(TextSpan Span, Expression Condition, Expression Then, Expression Else)
    : Expression(Span)
{
    public override IEnumerable<Expression> Children => [Condition, Then, Else];
}

/// <summary>
/// What follows the tilde in <c>weibull(scale ~ age + line)</c>. Its names may be those of conditions.
/// </summary>
internal sealed record TermsSyntax(TextSpan Span, Expression Terms) : Expression(Span)
{
    public override IEnumerable<Expression> Children => [Terms];
}

internal sealed record Argument(NameSyntax? Name, Expression Value);

internal sealed record CallSyntax(TextSpan Span, Expression Callee, ImmutableArray<Argument> Arguments)
    : Expression(Span)
{
    public override IEnumerable<Expression> Children => Arguments.Select(argument => argument.Value).Prepend(Callee);

    /// <summary>The same call without its regression formulas.</summary>
    public CallSyntax WithoutTerms() =>
        Arguments.Any(argument => argument.Value is TermsSyntax)
            ? this with
            {
                Arguments = Arguments.RemoveAll(argument => argument.Value is TermsSyntax),
            }
            : this;
}

internal sealed record MemberSyntax(TextSpan Span, Expression Owner, NameSyntax Member) : Expression(Span)
{
    public override IEnumerable<Expression> Children => [Owner];
}

internal sealed record IndexSyntax(TextSpan Span, Expression Owner, Expression Index) : Expression(Span)
{
    public override IEnumerable<Expression> Children => [Owner, Index];
}
