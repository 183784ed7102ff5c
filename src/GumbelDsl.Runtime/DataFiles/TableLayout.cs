using System.Text.RegularExpressions;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>Tells a grid's titles, header, units, data and foot apart, once.</summary>
internal sealed partial class TableLayout
{
    private const int LongestFoot = 12;

    private readonly ReadOptions options;

    /// <param name="separator">Null for a workbook.</param>
    public TableLayout(CellGrid grid, char? separator, ReadOptions options)
    {
        Grid = grid;
        Separator = separator;
        this.options = options;
        var top = Enumerable.Range(0, grid.Rows).FirstOrDefault(row => grid.Line(row) >= options.HeaderLine);
        Shapes = new(grid, top, separator, options.Missing);
        var firstData = Shapes.Sample.FirstOrDefault(Shapes.IsData, top);
        HeaderRow = options.Header switch
        {
            null => GuessHeader(firstData),
            true when grid.Rows > 0 => top,
            _ => -1,
        };
        var units = options.Units ?? Enumerable.Range(HeaderRow + 1, grid.Rows).TakeWhile(Shapes.IsUnits).Count();
        var firstUnheaded = options.Header is null ? firstData : 0;
        FirstDataRow = Math.Min(HeaderRow < 0 ? firstUnheaded : HeaderRow + 1 + units, grid.Rows);
        EndRow = Math.Max(FirstDataRow, grid.Rows - (options.Footer ?? GuessFooter()));

        var isMisfit = BySpaces && HeaderRow >= 0 && grid.Width(HeaderRow) > Shapes.Width;
        var named = HeaderRow < 0 || isMisfit ? Shapes.Width : grid.Width(HeaderRow);
        var longer = Rows.Where(row => grid.Width(row) > named && separator is not null).ToList();
        Remarks =
            named >= Shapes.Width && options.RowNames != true && longer.TrueForAll(row => IsRemark(row, named))
                ? longer
                : [];
        Heading = HeaderRow < 0 || (Remarks.Count > 0 && !isMisfit) ? Heading.Plain : MatchHeader();
        Width = (HeaderRow, Heading) switch
        {
            _ when Remarks.Count > 0 => named + 1,
            (< 0, _) => Rows.Take(Shapes.Sample.Count).Select(grid.Width).DefaultIfEmpty().Max(),
            (_, Heading.Plain) => named,
            (_, Heading.Misfit) => Shapes.Width,
            _ => named + 1,
        };
    }

    public CellGrid Grid { get; }

    public char? Separator { get; }

    public RowShapes Shapes { get; }

    public int Width { get; }

    /// <summary>Without the column of remarks.</summary>
    public int UsualWidth => Width - Math.Sign(Remarks.Count);

    public bool HasData => Shapes.DataColumns.Length > 0;

    /// <summary>The row that names the columns, or -1.</summary>
    public int HeaderRow { get; }

    public int FirstDataRow { get; }

    /// <summary>The first row of the foot.</summary>
    public int EndRow { get; }

    public IEnumerable<int> Rows => Enumerable.Range(FirstDataRow, EndRow - FirstDataRow);

    /// <summary>The rows that go on with a flag or a remark, which makes a last column with no name.</summary>
    public List<int> Remarks { get; }

    public Heading Heading { get; }

    /// <summary>Whether column1, column2 and so on name the columns, as they do where a header is in doubt.</summary>
    public bool HasPositionalNames =>
        HeaderRow < 0
        || Heading == Heading.Misfit
        || Grid.Is(HeaderRow, RowTraits.Hashed)
        || (BySpaces ? Shapes.IsNumberedHeader(HeaderRow) : Heading != Heading.Plain);

    /// <summary>
    /// A row that does not line up with the header, and would put values in the wrong columns; or -1.
    /// </summary>
    public int UnevenRow =>
        Rows.FirstOrDefault(
            row =>
                Remarks.Count > 0
                    ? BySpaces && Grid.Width(row) < UsualWidth
                    : (Separator is not null && Grid.Width(row) > Width) || (BySpaces && Grid.Width(row) < Width),
            -1
        );

    /// <summary>Whether every row is as wide as the table, and the header is beyond doubt.</summary>
    public bool IsSettled =>
        Heading is Heading.Plain or Heading.RowNames or Heading.LastUnnamed
        && (HeaderRow >= 0 || FirstDataRow == 0)
        && UnevenRow < 0;

    /// <summary>What was given, with what was guessed.</summary>
    public ReadOptions Settled =>
        options with
        {
            Separator = Separator,
            Header = HeaderRow >= 0,
            HeaderLine = HeaderRow < 0 ? null : Grid.Line(HeaderRow),
            Skip = FirstDataRow < Grid.Rows ? Grid.Line(FirstDataRow) - 1 : options.Skip,
            Units = HeaderRow < 0 ? null : FirstDataRow - HeaderRow - 1,
            Footer = Grid.Rows - EndRow,
            RowNames = Heading switch
            {
                Heading.RowNames or Heading.LikelyRowNames => true,
                _ when Heading == Heading.LastUnnamed || Remarks.Count > 0 => false,
                _ => null,
            },
        };

    /// <summary>The other rows that could be the header, each as the options that make it so.</summary>
    public IEnumerable<ReadOptions> OtherHeaders =>
        from row in Shapes.Sample.TakeWhile(row => row < FirstDataRow + LongestFoot && options.Header is null)
        where
            row != HeaderRow
            && (Shapes.CouldBeHeader(row) || Shapes.IsNumberedHeader(row) || (HeaderRow < 0 && row == FirstDataRow))
        select options with
        {
            Header = true,
            HeaderLine = Grid.Line(row),
        };

    private bool BySpaces => Separator == ' ';

    public static string ByPosition(int column) => Invariant($"column{column + 1}");

    /// <summary>Empty for a column that has none.</summary>
    public string Name(int column)
    {
        if (
            HeaderRow < 0
            || Heading is Heading.Misfit or Heading.Ambiguous
            || (column == Width - 1 && (Heading == Heading.LastUnnamed || Remarks.Count > 0))
        )
        {
            return ByPosition(column);
        }

        column -= Heading is Heading.RowNames or Heading.LikelyRowNames ? 1 : 0;
        return column < 0 || Grid.Continued.Contains((Grid.Line(HeaderRow), column))
            ? ""
            : CellText.Shown(Grid[HeaderRow, column]).ToString();
    }

    public ReadOnlySpan<char> Label(int row) => Grid[row, 0].IsEmpty ? Grid[row, 1] : Grid[row, 0];

    /// <summary>
    /// Whether a row's first cell calls it a total or the like. Max could be a name, but not among numbers.
    /// </summary>
    public bool IsSummary(int row, bool orStatistic = false)
    {
        var label = Label(row);
        return label is [>= 'A', ..] or [.., >= 'A']
            && (Total().IsMatch(label) || ((orStatistic || Shapes.IsLabelled(row)) && Statistic().IsMatch(label)));
    }

    /// <summary>The last row above the data that has text where they have numbers, units aside.</summary>
    private int GuessHeader(int firstData)
    {
        if (!HasData)
        {
            return Shapes.Sample.FirstOrDefault(row => Grid.Width(row) == Shapes.Width, -1);
        }

        var above = Shapes.Sample.FindAll(row => row < firstData && Shapes.CouldBeHeader(row));
        if (Shapes.IsNumberedHeader(firstData - 1) && (BySpaces || above.Count == 0))
        {
            return firstData - 1;
        }

        bool IsUnderAHeader(int row) => Shapes.IsUnits(row) && (above.Contains(row - 1) || IsUnderAHeader(row - 1));
        bool IsSlip(int row) =>
            row > above[0] && !Grid.AnyCell(row, column => Shapes.IsWord(row, column)) && Grid[row, 0].Length > 2;
        return above.LastOrDefault(row => !IsUnderAHeader(row) && !IsSlip(row), -1);
    }

    /// <summary>Summaries, and notes such as "Source: ..." that stand in place of a row.</summary>
    private int GuessFooter()
    {
        bool IsNote(int row) =>
            Shapes.Width > 1
            && Shapes.IsWord(row, 0)
            && !Shapes.IsData(row)
            && (BySpaces ? Grid.Width(row) != Shapes.Width : Grid.Width(row) == 1 && Grid[row, 0].Contains(' '));
        var end = Grid.Rows;
        while (
            HasData
            && end > Math.Max(FirstDataRow + 1, Grid.Rows - LongestFoot)
            && (IsSummary(end - 1, orStatistic: true) || IsNote(end - 1))
        )
        {
            end--;
        }

        return Enumerable.Range(end, Grid.Rows - end).SkipWhile(row => !IsSummary(row) && !IsNote(row)).Count();
    }

    // After a number, text cannot be the rest of a cell that wanted quotes, nor its decimals.
    private bool IsRemark(int row, int column) =>
        column > 1
        && Shapes.DataColumns.Contains(column - 1)
        && (
            Grid[row, column - 1] is [>= '0' and <= '9', ..]
            || Shapes.IsDatum(row, column - 1)
            || Shapes.IsBlank(row, column - 1)
        )
        && Grid[row, column] is not [>= '0' and <= '9', ..]
        && !Shapes.IsDatum(row, column);

    private Heading MatchHeader()
    {
        var names = Grid.Width(HeaderRow);
        var rows = Rows.Take(Shapes.Sample.Count).ToList();
        var isShort = options.RowNames is null
            ? names == Shapes.Width - 1
            : rows.Exists(row => Grid.Width(row) == names + 1);
        if (!isShort || Separator is null or AlignedText.Separator)
        {
            return BySpaces && names != Shapes.Width ? Heading.Misfit : Heading.Plain;
        }

        var heading = options.RowNames switch
        {
            true => Heading.RowNames,
            false => Heading.LastUnnamed,
            null => RowNames.Weigh(Grid, HeaderRow, rows, Separator.Value),
        };

        // One name over two cells is as likely a column of decimal commas, which the rows' widths will show.
        return heading == Heading.Ambiguous && !BySpaces && names == 1 ? Heading.Plain : heading;
    }

    [GeneratedRegex(
        @"^((sub-?)?totals?|sum(me)?|gesamt|mean|average|avg|mt[bt]f|mittel(wert)?|durchschnitt|moyenne)\b"
            + @"|\b(total|ergebnis)\W*$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Total();

    [GeneratedRegex(
        @"^(median|m(in|ax)(imum)?|count|n|s\.?d|st(an)?d\w*\.? ?(dev\w*)?|variance)\W*$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Statistic();
}
