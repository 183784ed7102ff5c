using GumbelDsl.Parser.Syntax;

namespace GumbelDsl.Parser.Formatting;

/// <summary>Prints expressions. Numbers, strings and parentheses stay as the author wrote them.</summary>
internal sealed class ExpressionPrinter(LayoutWriter writer, bool wraps = true)
{
    public static string OnOneLine(Expression expression)
    {
        var flat = new LayoutWriter(expression.Span.Source, []);
        new ExpressionPrinter(flat, wraps: false).Print(expression);
        return flat.ToString();
    }

    public void Print(Expression expression)
    {
        writer.FlushComments(expression.Span.Start);
        switch (expression)
        {
            case UnarySyntax unary:
                Print(unary.Operator == "not" ? "not " : unary.Operator, unary.Operand);
                break;
            case TermsSyntax formula:
                Print(formula.Terms);
                break;
            case ChainSyntax chain:
                PrintChain(chain);
                break;
            case RangeSyntax range:
                Print(range.From);

                // A dot at the edge of a number would run into the two of the range.
                Print(
                    range.From.Span.Text.EndsWith('.') || range.To.Span.Text.StartsWith('.') ? " .. " : "..",
                    range.To
                );
                Print(" step ", range.Step);
                break;
            case IfSyntax choice:
                Print("if ", choice.Condition);
                Print(" then ", choice.Then);
                Print(" else ", choice.Else);
                break;
            case MemberSyntax member:
                Print(member.Owner);
                Print(member.Owner.Span.Text.EndsWith('.') ? " ." : ".", member.Member);
                break;
            case IndexSyntax index:
                Print(index.Owner);
                PrintItems(index, "[", [new(null, index.Index)], "]", mayEndWithComma: false);
                break;
            case CallSyntax call:
                Print(call.Callee);
                PrintItems(call, "(", call.Arguments, ")", mayEndWithComma: true);
                break;
            case SequenceSyntax sequence:
                var (open, close) = sequence.Brackets == Brackets.List ? ("[", "]") : ("(", ")");
                PrintItems(
                    sequence,
                    open,
                    [.. sequence.Items.Select(item => new Argument(null, item))],
                    close,
                    sequence.Brackets != Brackets.Grouping
                );
                break;
            default:
                writer.Write(expression.Span.Text);
                break;
        }
    }

    private void Print(string lead, Expression? expression)
    {
        if (expression is not null)
        {
            writer.Write(lead);
            Print(expression);
        }
    }

    private bool Fits(Expression expression, int extra) =>
        !wraps || writer.Column + OnOneLine(expression).Length + extra <= LayoutWriter.Width;

    private void PrintChain(ChainSyntax chain)
    {
        Print(chain.First);
        foreach (var link in chain.Rest)
        {
            var isTight = link.Operator.Text is "^" or ":";
            writer.Write(isTight ? link.Operator.Text : $" {link.Operator.Text} ");
            var breaks = !isTight && !writer.HasCommentBefore(link.Operand.Span.End) && !Fits(link.Operand, 2);
            writer.Indent += breaks ? 1 : 0;
            if (breaks)
            {
                writer.EndLine();
            }

            Print(link.Operand);
            writer.Indent -= breaks ? 1 : 0;
        }
    }

    private void PrintItems(
        Expression whole,
        string open,
        ImmutableArray<Argument> items,
        string close,
        bool mayEndWithComma
    )
    {
        var broken =
            wraps
            && (
                writer.HasCommentBefore(whole.Span.End)
                || (
                    mayEndWithComma
                    && !items.IsEmpty
                    && writer.Column
                        + items.Sum(item =>
                            OnOneLine(item.Value).Length + 2 + (item.Name is null ? 0 : item.Name.Name.Length + 3)
                        )
                        > LayoutWriter.Width
                )
            );
        var packed = broken && whole is SequenceSyntax && items.All(item => OnOneLine(item.Value).Length <= 24);
        writer.Write(open);
        writer.Indent += broken ? 1 : 0;
        foreach (var (index, item) in items.Index())
        {
            writer.FlushComments((item.Name ?? item.Value).Span.Start);
            if (broken && (index == 0 || !packed || !Fits(item.Value, 2)))
            {
                writer.EndLine();
            }

            var sign = item.Value is TermsSyntax ? "~" : "=";
            Print((index > 0 ? " " : "") + (item.Name is null ? "" : $"{item.Name.Name} {sign} "), item.Value);
            var needsComma =
                index + 1 < items.Length
                || (broken && mayEndWithComma)
                || whole is SequenceSyntax { Brackets: Brackets.Tuple, Items.Length: 1 };
            writer.Write(needsComma ? "," : "");
        }

        writer.FlushComments(whole.Span.End);
        writer.Indent -= broken ? 1 : 0;
        if (broken)
        {
            writer.EndLine();
        }

        writer.Write(close);
    }
}
