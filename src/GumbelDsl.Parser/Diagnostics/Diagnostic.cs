using System.Text;
using GumbelDsl.Parser.Text;

namespace GumbelDsl.Parser.Diagnostics;

/// <summary>An error, warning or note, with the place in a study if it has one.</summary>
internal sealed record Diagnostic(Code Code, TextSpan? Span, string Message, string? Hint = null)
{
    private const int WidestExcerpt = 120;

    public bool IsError => Code < Code.RowsLeftOut;

    public string Severity =>
        Code switch
        {
            < Code.RowsLeftOut => "error",
            < Code.SavedByEarlierRelease => "warning",
            _ => "note",
        };

    public string Id => Invariant($"GUM{(int)Code}");

    /// <summary>Control characters in a user's text must not reach the terminal.</summary>
    public static string Printable(ReadOnlySpan<char> text) =>
        string.Concat(
            text.ToArray()
                .Select(letter =>
                {
                    if (letter is '\t' or '\n' or '\r')
                    {
                        return ' ';
                    }

                    return char.IsControl(letter) ? '\uFFFD' : letter;
                })
        );

    public override string ToString()
    {
        var text = new StringBuilder();
        var headline = $"{Severity} {Id}: {Printable(Message)}\n";
        if (Span is not { } span)
        {
            text.Append("gumbel: ").Append(headline);
        }
        else
        {
            var (line, column) = span.Source.Locate(span.Start);
            var whole = span.Source.Line(line);
            var first = Math.Min(column > WidestExcerpt - 20 ? column - (WidestExcerpt / 2) : 0, whole.Length);
            var shown = whole[first..Math.Min(whole.Length, first + WidestExcerpt)];
            var (lead, tail) = (first > 0 ? "..." : "", first + shown.Length < whole.Length ? "..." : "");
            var width = Math.Max(1, Math.Min(span.End - span.Start, first + shown.Length - column));
            text.Append(Invariant($"{Printable(span.Source.Name)}:{span.Source.LinesBefore + line + 1}:{column + 1}: "))
                .Append(headline)
                .Append("  ")
                .Append(lead)
                .Append(Printable(shown))
                .Append(tail)
                .Append('\n')
                .Append(' ', 2 + lead.Length + column - first)
                .Append('^', width)
                .Append('\n');
        }

        return (Hint is null ? text : text.Append("  hint: ").Append(Printable(Hint)).Append('\n')).ToString();
    }
}
