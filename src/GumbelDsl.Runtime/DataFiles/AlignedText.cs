using System.Text.RegularExpressions;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>
/// Splits columns that are lined up with spaces, at the gaps that run through every line. So a cell may hold spaces,
/// or nothing.
/// </summary>
internal static partial class AlignedText
{
    /// <summary>Stands for this way of splitting.</summary>
    public const char Separator = '\u001F';

    private const int LatestHeader = 50;
    private const int LongestLine = 10_000;

    /// <returns>Null if the lines are not such a table.</returns>
    public static CellGrid? TrySplit(Func<TextReader> open, ReadOptions options, int mostRows)
    {
        var lines = Lines(open, options).Skip(options.Skip).Where(line => !line.IsBlank).Take(mostRows);
        var plain = lines.Where(line => !line.IsComment);
        var sample = plain.Take(RowShapes.Sampled).ToList();

        // A title may come first, but no row of data is ever passed over as one.
        for (var first = 0; first < Math.Min(sample.Count - 1, LatestHeader); first++)
        {
            var words = sample[first].Text.Split(' ', StringSplitOptions.RemoveEmptyEntries);
            var mayHead =
                first == 0
                || !Array.Exists(words, word => CellText.IsDatumOrDate(word) || word is "NA" or "NaN" or "-");
            if (mayHead && Columns(sample.Skip(first)) is not null)
            {
                var table = lines.Where(line => line.Number >= sample[first].Number);
                return Columns(plain.Skip(first)) is { } columns ? Grid(table, columns) : null;
            }

            if (CellText.IsDatumOrDate(words[0]))
            {
                break;
            }
        }

        return null;
    }

    private static IEnumerable<Line> Lines(Func<TextReader> open, ReadOptions options)
    {
        using var reader = open();
        for (var number = 1; reader.ReadLine() is { } text; number++)
        {
            var isComment = options.Comments != false && CommentLines.TraitOf(text) == RowTrait.StartsAsComment;
            yield return new(number, text.TrimEnd(), isComment, text.Trim() == "" || RowShapes.Rule().IsMatch(text));
        }
    }

    private static List<Range>? Columns(IEnumerable<Line> table)
    {
        var lines = table.Select(line => line.Text);
        var header = lines.First();
        var ink = new string(' ', LongestLine).ToCharArray();
        foreach (var line in lines)
        {
            if (line.Length > LongestLine || line.AsSpan().ContainsAny('\t', '"'))
            {
                return null;
            }

            for (var i = 0; i < line.Length; i++)
            {
                ink[i] = line[i] == ' ' ? ink[i] : 'x';
            }
        }

        // R prints single gaps, and leaves the row names without a heading. Elsewhere a single gap may be chance.
        List<Range> Runs(string pattern) =>
            [.. Regex.Matches(new(ink), pattern).Select(run => run.Index..(run.Index + run.Length))];
        bool AreCells(List<Range> columns) =>
            columns.Count > 1
            && columns.Skip(1).All(column => !Cell(header, column).IsEmpty)
            && lines.All(line => columns.TrueForAll(column => !SeveralCells().IsMatch(Cell(line, column))));
        List<Range>[] ways = [Runs("x+( x+)*"), Cell(header, Runs("x+")[0]).IsEmpty ? Runs("x+") : []];
        return Array.Find(ways, AreCells);
    }

    private static ReadOnlySpan<char> Cell(string line, Range column) =>
        line.AsSpan()[Math.Min(column.Start.Value, line.Length)..Math.Min(column.End.Value, line.Length)].Trim();

    private static CellGrid Grid(IEnumerable<Line> lines, List<Range> columns)
    {
        var size = lines.Aggregate((Rows: 0, Text: 0), (sum, line) => (sum.Rows + 1, sum.Text + line.Text.Length));
        var grid = new CellGrid(Separator, size.Text, size.Rows, size.Text);
        var ends = columns.Skip(1).Select(column => column.Start).Append(int.MaxValue);
        var gaps = columns.Zip(ends, (column, end) => column.End..end);
        foreach (var (number, text, isComment, _) in lines)
        {
            var linesUp = !isComment || gaps.All(gap => Cell(text, gap).IsEmpty);
            (linesUp ? columns : [new(0, text.Length)]).ForEach(column => grid.Add(Cell(text, column)));
            grid.EndRow(number, isComment ? RowTrait.StartsAsComment : RowTrait.None);
        }

        return grid;
    }

    [GeneratedRegex(@"  |^[-+<>]?[\d.,]+ [-+<>]?[\d.,]+( |$)")]
    private static partial Regex SeveralCells();

    private sealed record Line(int Number, string Text, bool IsComment, bool IsBlank);
}
