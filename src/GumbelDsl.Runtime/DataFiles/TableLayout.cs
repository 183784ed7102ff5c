using System.Text.RegularExpressions;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>Tells a grid's titles, header, units, data and foot apart, once.</summary>
internal sealed partial class TableLayout
{
    private const int LongestFoot = 12;

    public TableLayout(CellGrid grid, ReadOptions options)
    {
        Grid = grid;
        Options = options;
        Shapes = new(grid, options);
        var firstData = Shapes.Sample.FirstOrDefault(row => Shapes.IsData(row) && !Shapes.IsDetail(row));
        var given = options.Header == true ? Shapes.Sample.FirstOrDefault(-1) : -1;
        HeaderRow = options.Header is null ? GuessHeader(firstData) : given;
        var units = options.Units ?? grid.Rows.Skip(HeaderRow + 1).TakeWhile(Shapes.IsUnits).Count();
        var firstUnheaded = options.Header is null ? firstData : 0;
        FirstDataRow = Math.Min(HeaderRow < 0 ? firstUnheaded : HeaderRow + 1 + units, grid.Count);
        EndRow = Math.Max(FirstDataRow, grid.Count - (options.Footer ?? GuessFooter()));

        var names = HeaderRow < 0 ? Shapes.WrittenWidth : grid.Width(HeaderRow);
        var named = grid.BySpaces ? Math.Min(names, Shapes.Width) : names;
        var longer = Rows.Where(row => grid.Width(row) > named && grid.Separator is not null).ToList();
        var mayHaveRemarks = !options.RowNames ?? named >= Shapes.Width;
        Remarks = mayHaveRemarks && longer.TrueForAll(row => IsRemark(row, named)) ? longer : [];
        Heading = HeaderRow < 0 || (Remarks.Count > 0 && named == names) ? Heading.Plain : HeaderFit.Of(this);
        UsualWidth = Heading is Heading.Plain ? named : (Heading is Heading.Misfit ? Shapes.Width : names + 1);
        Width = HeaderRow < 0 ? Rows.Select(grid.Width).DefaultIfEmpty().Max() : UsualWidth + Math.Sign(Remarks.Count);
    }

    public CellGrid Grid { get; }

    /// <summary>What the study said.</summary>
    public ReadOptions Options { get; }

    public RowShapes Shapes { get; }

    public int Width { get; }

    /// <summary>Without the column of remarks.</summary>
    public int UsualWidth { get; }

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
        || Grid.Is(HeaderRow, RowTrait.StartsAsComment)
        || (Grid.BySpaces ? Shapes.IsNumberedHeader(HeaderRow) : Heading != Heading.Plain || Options.RowNames == false);

    /// <summary>A row that would put values in the wrong columns, or -1.</summary>
    public int UnevenRow => Rows.FirstOrDefault(IsUneven, -1);

    /// <summary>Nothing hints at spaces inside cells, as an uneven row or a word among numbers would.</summary>
    public bool IsSettled =>
        Heading is Heading.Plain or Heading.RowNames
        && (HeaderRow < 0 ? FirstDataRow == 0 : !Shapes.HasDatum(HeaderRow))
        && UnevenRow < 0
        && !Enumerable.Range(0, Width).Any(IsMixed)
        && !Grid.Rows.Take(FirstDataRow + 1).Any(Shapes.IsRule);

    /// <summary>The other rows that could be the header, each as the layout that it gives.</summary>
    public IEnumerable<TableLayout> OtherHeaders =>
        from row in Shapes.Sample.TakeWhile(row => row < FirstDataRow + LongestFoot && Options.Header is null)
        where row != HeaderRow
        where Shapes.CouldBeHeader(row) || Shapes.IsNumberedHeader(row) || (HeaderRow < 0 && row == FirstDataRow)
        select new TableLayout(Grid, Options with { Header = true, HeaderLine = Grid.Line(row) });

    private bool HasRowNames => Heading is Heading.RowNames or Heading.LikelyRowNames;

    public static string ByPosition(int column) => Invariant($"column{column + 1}");

    /// <summary>The options, with what was guessed here.</summary>
    public ReadOptions Settle(ReadOptions options) =>
        options with
        {
            Separator = Grid.Separator,
            Header = HeaderRow >= 0,
            HeaderLine = HeaderRow < 0 ? null : Grid.Line(HeaderRow),
            Skip = FirstDataRow < Grid.Count ? Grid.Line(FirstDataRow) - 1 : options.Skip,
            Units = HeaderRow < 0 ? null : FirstDataRow - HeaderRow - 1,
            Footer = Grid.Count - EndRow,
            RowNames = HasRowNames || Remarks.Count > 0 ? HasRowNames : null,
        };

    /// <summary>Empty for a column that has none.</summary>
    public string Name(int column)
    {
        if (HeaderRow < 0 || Heading is Heading.Misfit or Heading.Ambiguous || column == UsualWidth)
        {
            return ByPosition(column);
        }

        column -= HasRowNames ? 1 : 0;
        var isUnnamed = column < 0 || Grid.Continued.Contains((Grid.Line(HeaderRow), column));
        return isUnnamed ? "" : CellText.Shown(Grid[HeaderRow, column]).ToString();
    }

    public ReadOnlySpan<char> Label(int row) => Grid[row, 0].IsEmpty ? Grid[row, 1] : Grid[row, 0];

    /// <summary>Its label calls it a total or the like. Max could be a name, but not among numbers.</summary>
    public bool IsSummary(int row, bool orStatistic = false) =>
        Label(row) is ([>= 'A', ..] or [.., >= 'A']) and var label
        && (Total().IsMatch(label) || (Statistic().IsMatch(label) && (orStatistic || Shapes.IsLabelled(row))));

    /// <summary>The last row above the data that has text where they have numbers, units aside.</summary>
    private int GuessHeader(int firstData)
    {
        if (!HasData)
        {
            return Shapes.Sample.FirstOrDefault(row => Grid.Width(row) == Shapes.Width, -1);
        }

        var above = Shapes.Sample.FindAll(row => row < firstData && Shapes.CouldBeHeader(row));
        if (Shapes.IsNumberedHeader(firstData - 1) && (Grid.BySpaces || above.Count == 0))
        {
            return firstData - 1;
        }

        bool IsUnderAHeader(int row) => Shapes.IsUnits(row) && (above.Contains(row - 1) || IsUnderAHeader(row - 1));
        bool IsSlip(int row) =>
            row > above[0] && !Grid.Columns(row).Any(column => Shapes.IsWord(row, column)) && Grid[row, 0].Length > 2;
        bool IsAmongDetails(int row) => Shapes.IsDetail(row) && row + 1 < firstData && Shapes.IsDetail(row + 1);
        return above.LastOrDefault(row => !IsUnderAHeader(row) && !IsSlip(row) && !IsAmongDetails(row), -1);
    }

    /// <summary>Summaries, rules, and notes such as "Source: ..." that stand in place of a row.</summary>
    private int GuessFooter()
    {
        bool IsNote(int row) =>
            Shapes.Width > 1
            && Shapes.IsWord(row, 0)
            && !Shapes.IsData(row)
            && (Grid.BySpaces ? Grid.Width(row) != Shapes.Width : Grid.Width(row) == 1 && Grid[row, 0].Contains(' '));
        bool Ends(int row, bool orStatistic) => IsSummary(row, orStatistic) || IsNote(row) || Shapes.IsRule(row);
        var last = Grid.Rows.Skip(FirstDataRow + 1).TakeLast(HasData ? LongestFoot : 0);
        return last.Reverse().TakeWhile(row => Ends(row, true)).Reverse().SkipWhile(row => !Ends(row, false)).Count();
    }

    // After a number, text cannot be the rest of a cell that wanted quotes, nor its decimals.
    private bool IsRemark(int row, int column)
    {
        bool IsNumeric(int own) => Grid[row, own] is [>= '0' and <= '9', ..] || Shapes.IsDatum(row, own);
        var followsData = column > 1 && Shapes.DataColumns.Contains(column - 1);
        return (Options.RowNames == false && Grid.Width(row) == column + 1)
            || (HeaderRow < 0 && !Grid.BySpaces)
            || (followsData && (IsNumeric(column - 1) || Shapes.IsBlank(row, column - 1)) && !IsNumeric(column));
    }

    private bool IsMixed(int column) =>
        Rows.Take(RowShapes.Sampled) is var rows
        && rows.Any(row => Shapes.IsDatum(row, column))
        && rows.Any(row => Shapes.IsWord(row, column));

    private bool IsUneven(int row) =>
        (Grid.Separator is not null && Remarks.Count == 0 && Grid.Width(row) > UsualWidth)
        || (Grid.BySpaces && Grid.Width(row) < Math.Max(UsualWidth, Shapes.Width));

    [GeneratedRegex(
        @"^((sub-?)?totals?|sum(me)?|gesamt|mean|average|avg|mt[bt]f|mittel(wert)?|durchschnitt|moyenne)\b"
            + @"|\b(total|ergebnis)\W*$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Total();

    [GeneratedRegex(@"(?i)^(median|m(in|ax)(imum)?|count|n|s\.?d|st(an)?d\w*\.? ?(dev\w*)?|variance)\W*$")]
    private static partial Regex Statistic();
}
