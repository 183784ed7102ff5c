using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Formatting;
using GumbelDsl.Parser.Syntax;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime.Basics;

namespace GumbelDsl.Runtime.Builtins;

/// <summary>Reads the right side of a formula as R does: a * b is a + b + a:b.</summary>
internal static class RegressionTerms
{
    /// <summary>Each term as its variables, with main effects first. The intercept is not among them.</summary>
    public static List<Expression[]> Of(Expression formula) =>
        [.. Expanded(formula).DistinctBy(Key).OrderBy(term => term.Length)];

    /// <summary>Whether a term without one of its variables is the intercept, or lies within an earlier term.</summary>
    public static bool HasMargin(List<Expression[]> terms, int position, Expression variable)
    {
        string[] rest = [.. terms[position].Except([variable]).Select(ExpressionPrinter.OnOneLine)];
        return rest.Length == 0
            || terms.Take(position).Any(term => !rest.Except(term.Select(ExpressionPrinter.OnOneLine)).Any());
    }

    private static string Key(IEnumerable<Expression> term) =>
        string.Join(':', term.Select(ExpressionPrinter.OnOneLine).Order(StringComparer.Ordinal));

    private static List<Expression[]> Expanded(Expression part) =>
        part switch
        {
            NumberSyntax { Value: 1 } => [],
            SequenceSyntax { Brackets: Brackets.Grouping } group => Expanded(group.Items[0]),
            ChainSyntax chain => chain.Rest.Aggregate(Expanded(chain.First), Joined),
            NameSyntax or CallSyntax =>
            [
                [part],
            ],
            _ => throw NoTerm(part.Span),
        };

    private static List<Expression[]> Joined(List<Expression[]> left, Link link)
    {
        if (link.Operator.Text is not ("+" or ":" or "*"))
        {
            throw NoTerm(link.Operator.Span);
        }
        var right = Expanded(link.Operand);
        var crossed = left.SelectMany(
            _ => right,
            (one, other) => one.Concat(other).DistinctBy(ExpressionPrinter.OnOneLine).ToArray()
        );
        List<Expression[]> terms = link.Operator.Text switch
        {
            "+" => [.. left, .. right],
            ":" => [.. crossed],
            _ => [.. left, .. right, .. crossed],
        };
        return terms.Count <= Limits.ModelParameters
            ? terms
            : throw Limits.Exceeded(link.Operator.Span, "the formula has too many terms", Limits.ModelParameters);
    }

    private static DiagnosticException NoTerm(TextSpan span) =>
        new(
            Code.WrongKind,
            span,
            "a formula joins conditions by +, * and :, and always has an intercept",
            "put arithmetic in a call, as in I(age^2) or I(1 / kelvin)"
        );
}
