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

    private const int SampledLines = 300;
    private const int LatestHeader = 50;
    private const int LongestLine = 10_000;

    /// <returns>Null if the lines are not such a table.</returns>
    public static CellGrid? TrySplit(Func<TextReader> open, ReadOptions options, int mostRows)
    {
        bool IsComment(string text) => options.Comments != false && CommentLines.IsHashed(text);
        var lines = Lines(open, options.Skip).Where(line => !IsRule(line.Text)).Take(mostRows);
        var sample = lines.Where(line => !IsComment(line.Text)).Take(SampledLines).ToList();

        // A title may come first, but no row of data is ever passed over as one.
        for (var first = 0; first < Math.Min(sample.Count - 1, LatestHeader); first++)
        {
            var (top, header) = sample[first];
            var table = lines.Where(line => line.Number >= top);
            if (first > 0 && header.Split(' ').Any(word => CellText.IsNumber(word)))
            {
                continue;
            }

            if (Columns(header, sample.Skip(first).Select(line => line.Text)) is not null)
            {
                var columns = Columns(header, table.Select(line => line.Text).Where(text => !IsComment(text)));
                return columns is null ? null : Grid(table, columns, IsComment);
            }

            if (CellText.IsNumber(header.TrimStart().Split(' ')[0]))
            {
                return null;
            }
        }

        return null;
    }

    private static IEnumerable<(int Number, string Text)> Lines(Func<TextReader> open, int skip)
    {
        using var reader = open();
        for (var number = 1; reader.ReadLine() is { } text; number++)
        {
            if (number > skip)
            {
                yield return (number, text.TrimEnd());
            }
        }
    }

    /// <summary>A blank line, or one drawn under the header.</summary>
    private static bool IsRule(string text) =>
        text.TrimStart() is [] or ['-', '-', ..] or ['=', '=', ..] && text.AsSpan().IndexOfAnyExcept("-= ") < 0;

    private static List<Range>? Columns(string header, IEnumerable<string> lines)
    {
        var used = new bool[LongestLine];
        foreach (var line in lines)
        {
            if (line.Length > LongestLine || line.AsSpan().ContainsAny('\t', '"'))
            {
                return null;
            }

            for (var i = 0; i < line.Length; i++)
            {
                used[i] |= line[i] != ' ';
            }
        }

        // R prints single gaps, and leaves the row names without a heading. Elsewhere a single gap may be chance.
        var columns = Runs(used, gap: 2);
        if (!AreCells(columns, header, lines))
        {
            columns = Runs(used, gap: 1);
            return Cell(header, columns[0]).IsEmpty && AreCells(columns, header, lines) ? columns : null;
        }

        return columns;
    }

    private static List<Range> Runs(bool[] used, int gap)
    {
        var runs = new List<Range>();
        foreach (var i in Enumerable.Range(0, used.Length).Where(i => used[i]))
        {
            if (runs.Count > 0 && i - runs[^1].End.Value < gap)
            {
                runs[^1] = runs[^1].Start..(i + 1);
            }
            else
            {
                runs.Add(i..(i + 1));
            }
        }

        return runs;
    }

    private static bool AreCells(List<Range> columns, string header, IEnumerable<string> lines) =>
        columns.Count > 1
        && columns.Skip(1).All(column => !Cell(header, column).IsEmpty)
        && lines.All(line => columns.TrueForAll(column => !SeveralCells().IsMatch(Cell(line, column))));

    private static ReadOnlySpan<char> Cell(string line, Range column) =>
        line.AsSpan()[Math.Min(column.Start.Value, line.Length)..Math.Min(column.End.Value, line.Length)].Trim();

    private static CellGrid Grid(
        IEnumerable<(int Number, string Text)> lines,
        List<Range> columns,
        Func<string, bool> isComment
    )
    {
        var grid = new CellGrid();
        foreach (var (number, text) in lines)
        {
            var isHashed = isComment(text);
            var cells = isHashed && !LinesUp(text, columns) ? [new(0, text.Length)] : columns;
            foreach (var column in cells)
            {
                grid.Add(Cell(text, column));
            }

            grid.EndRow(number, isHashed ? RowTraits.Hashed : RowTraits.None);
        }

        return grid;
    }

    private static bool LinesUp(string text, List<Range> columns) =>
        text.Length <= columns[^1].End.Value
        && columns.Zip(columns.Skip(1)).All(pair => Cell(text, pair.First.End..pair.Second.Start).IsEmpty);

    [GeneratedRegex(@"  |^[-+<>]?[\d.,]+ [-+<>]?[\d.,]+( |$)")]
    private static partial Regex SeveralCells();
}
