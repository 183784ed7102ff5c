using System.Globalization;
using System.Text;

namespace GumbelDsl.Runtime.Reports;

/// <summary>A table as it is laid out, with its footnotes in the last rows.</summary>
internal static class CsvReport
{
    public static string Render(Table table)
    {
        var text = new StringBuilder();
        void Row(IEnumerable<string> fields) => text.AppendJoin(',', fields).Append('\n');
        Row(table.Columns.Select(column => LongTable.Field(column.FullHeader)));
        table.Rows.ForEach(row => Row(row.Cells.Select(Entry)));
        foreach (var (note, mark) in table.MarksOfNotes)
        {
            Row([LongTable.Field($"[{mark}] {note}"), .. table.Columns.Skip(1).Select(_ => "")]);
        }

        return text.ToString();
    }

    // A negative number is no formula, and needs no apostrophe.
    private static string Entry(TableCell cell) =>
        double.TryParse(cell.Marked, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
        && double.IsFinite(number)
            ? cell.Marked.Trim()
            : LongTable.Field(cell.Marked);
}
