using System.Text;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Runtime.Results;

namespace GumbelDsl.Runtime.Reports;

internal static class MarkdownReport
{
    public static string Render(Result result)
    {
        var text = new StringBuilder(
            $"## {result.Word} {Escape(result.Name)}\n\n{Escape(result.Headline)}"
                + $"{(result.Data is null ? "" : $". {result.Data}")}"
                + $"{string.Concat(result.Courses.Select(course => $"; {Escape(course)}"))}.\n\n"
        );
        void Row(IEnumerable<string> cells) => text.Append("| ").AppendJoin(" | ", cells).Append(" |\n");
        foreach (var table in Pivot.Of(result))
        {
            text.Append("**").Append(table.Caption).Append("**\n\n");
            Row(
                table.Columns.Select(column =>
                    Escape(column.Group == "" ? column.Header : $"{column.Group}: {column.Header}")
                )
            );
            Row(table.Columns.Select(column => column.IsNumeric ? "--:" : ":--"));
            foreach (var row in table.Rows)
            {
                Row(
                    row.Cells.Zip(table.Columns, (cell, column) =>
                        (column.IsNumeric ? cell.Text : Escape(cell.Text))
                        + (cell.Note == "" ? "" : $" <sup>{cell.Note}</sup>")
                    )
                );
            }

            text.Append('\n')
                .AppendJoin("", table.MarksOfNotes.Select(note => $"<sup>{note.Value}</sup> {Escape(note.Key)}\n\n"));
        }

        return text.ToString();
    }

    public static string Escape(string text) =>
        string.Concat(
            Diagnostic
                .Printable(text)
                .Select(letter =>
                    letter switch
                    {
                        '<' => "&lt;",
                        '>' => "&gt;",
                        '&' => "&amp;",
                        '\\' or '`' or '*' or '_' or '[' or ']' or '|' or '$' or '~' or '#' => $"\\{letter}",
                        _ => letter.ToString(),
                    }
                )
        );
}
