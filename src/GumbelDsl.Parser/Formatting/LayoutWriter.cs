using System.Text;
using GumbelDsl.Parser.Syntax;
using GumbelDsl.Parser.Text;

namespace GumbelDsl.Parser.Formatting;

/// <summary>Builds formatted text, putting each comment back before the first thing that followed it.</summary>
internal sealed class LayoutWriter(SourceText source, ImmutableArray<Token> comments)
{
    public const int Width = 120;

    private readonly StringBuilder text = new();
    private int nextComment,
        lineStart;
    private bool lineIsEmpty = true;

    public int Indent { get; set; }

    /// <summary>Whether nothing has yet been written on a line of its own in the file or block at hand.</summary>
    public bool IsAtTop { get; set; } = true;

    public int Column => lineIsEmpty ? 2 * Indent : text.Length - lineStart;

    public bool HasCommentBefore(int position) =>
        nextComment < comments.Length && comments[nextComment].Span.Start < position;

    public void Write(string part)
    {
        text.Append(' ', lineIsEmpty ? 2 * Indent : 0).Append(lineIsEmpty ? part.TrimStart(' ') : part);
        lineIsEmpty = false;
    }

    public void EndLine()
    {
        if (!lineIsEmpty)
        {
            TrimSpaces();
            (lineStart, lineIsEmpty) = (text.Append('\n').Length, true);
        }
    }

    /// <summary>
    /// Set between paragraphs until a blank line is written. A stray semicolon can hide the one in the source.
    /// </summary>
    public bool OwesBlankLine { get; set; }

    /// <summary>
    /// Keeps one blank line where the source had any just before the position, except at the top of a file or block.
    /// </summary>
    public void KeepBlankLine(int position, bool always = false)
    {
        var before = source.Text.AsSpan(0, position);
        if (always || (source.Locate(position).Line - source.Locate(before.TrimEnd().Length).Line > 1 && !IsAtTop))
        {
            (lineStart, OwesBlankLine) = (text.Append('\n').Length, false);
        }

        IsAtTop = false;
    }

    /// <param name="position">Comments that start before this are written.</param>
    /// <param name="betweenStatements">Blank lines are kept only there.</param>
    public void FlushComments(int position, bool betweenStatements = false)
    {
        for (; HasCommentBefore(position); nextComment++)
        {
            var comment = comments[nextComment];
            if (comment.StartsLine || lineIsEmpty)
            {
                EndLine();
                if (betweenStatements)
                {
                    KeepBlankLine(comment.Span.Start);
                }
            }

            TrimSpaces();
            Write("  " + comment.Text);
            EndLine();
        }
    }

    public override string ToString() => text.ToString();

    private void TrimSpaces()
    {
        while (text.Length > lineStart && text[^1] == ' ')
        {
            text.Length--;
        }
    }

    /// <summary>Copies source text as it is, with the comments in it.</summary>
    public void WriteVerbatim(TextSpan span)
    {
        FlushComments(span.Start);
        Write(span.Text.Replace("\r\n", "\n", StringComparison.Ordinal));
        while (HasCommentBefore(span.End))
        {
            nextComment++;
        }
    }
}
