using System.Text.RegularExpressions;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>Tells a grid's titles, header, units and data apart, from its first rows.</summary>
internal sealed partial class TableLayout
{
    private const int Sampled = 300;
    private const int LatestHeader = 50;

    private readonly List<int> sample;
    private readonly List<int> body;
    private readonly HashSet<int> durationColumns;
    private readonly int dataWidth;

    /// <param name="grid">The cells.</param>
    /// <param name="separator">Null for a workbook. Between spaces, a title may have any number of cells.</param>
    /// <param name="options">What the study says.</param>
    public TableLayout(CellGrid grid, char? separator, ReadOptions options)
    {
        (Grid, Separator) = (grid, separator);
        sample = [.. Enumerable.Range(0, Math.Min(grid.Rows, Sampled))];
        var timed = sample.SelectMany(row =>
            Enumerable.Range(0, grid.Width(row)).Where(column => CellText.TryDuration(grid[row, column], out _))
        );
        durationColumns =
        [
            .. timed
                .CountBy(column => column)
                .Where(entry => 2 * entry.Value >= sample.Count)
                .Select(entry => entry.Key),
        ];
        var withNumbers = sample.FindAll(row => grid.AnyCell(row, column => IsDatum(row, column)));
        body = withNumbers.Count > 0 ? withNumbers : sample;
        dataWidth = body.CountBy(grid.Width).DefaultIfEmpty().MaxBy(entry => (entry.Value, entry.Key)).Key;
        NumericColumns = [.. Enumerable.Range(0, dataWidth).Where(IsMostlyData)];
        var (candidates, firstData) = FindHeaders();
        HeaderRows = options.Header switch
        {
            null => candidates,
            true when grid.Rows > 0 => [0],
            _ => [],
        };
        HeaderRow =
            HeaderRows is [var lower, var upper, ..] && upper == lower - 1 && IsUnits(lower)
                ? upper
                : HeaderRows.FirstOrDefault(-1);
        FirstDataRow = (HeaderRow, options.Header) switch
        {
            (>= 0, _) => HeaderRow + (IsUnits(HeaderRow + 1) ? 2 : 1),
            (_, false) => 0,
            _ => Math.Min(firstData, grid.Rows),
        };
        var mayBeNames =
            options.Header is null && FirstDataRow < grid.Rows && (HeaderRow < 0 || IsNumberedHeader(FirstDataRow));
        NumberedHeaderRow = mayBeNames ? FirstDataRow : null;
        Heading = HeaderRow < 0 ? Heading.Plain : MatchHeader(options.RowNames);
        Width = (HeaderRow, Heading) switch
        {
            (< 0, _) => body.Select(grid.Width).DefaultIfEmpty().Max(),
            (_, Heading.Plain) => grid.Width(HeaderRow),
            (_, Heading.Misfit) => dataWidth,
            _ => grid.Width(HeaderRow) + 1,
        };
    }

    public CellGrid Grid { get; }

    public char? Separator { get; }

    public int Width { get; }

    public int[] NumericColumns { get; }

    public bool HasNumbers => NumericColumns.Length > 0;

    /// <summary>The row that names the columns, or -1.</summary>
    public int HeaderRow { get; }

    /// <summary>
    /// All rows that could be the header, the likeliest first. The name that a study asks for settles it.
    /// </summary>
    public int[] HeaderRows { get; }

    /// <summary>A row that is taken as data unless the study asks for one of its cells as a name.</summary>
    public int? NumberedHeaderRow { get; }

    public int FirstDataRow { get; }

    public Heading Heading { get; }

    /// <summary>Whether column1, column2 and so on name the columns, as they do where a header is in doubt.</summary>
    public bool HasPositionalNames =>
        HeaderRow < 0
        || Grid.Is(HeaderRow, RowTraits.Hashed)
        || (BySpaces ? IsNumberedHeader(HeaderRow) : Heading != Heading.Plain);

    /// <summary>Whether every row is as wide as the table, and the header is beyond doubt.</summary>
    public bool IsSettled =>
        Heading is Heading.Plain or Heading.RowNames or Heading.LastUnnamed
        && (HeaderRow >= 0 || FirstDataRow == 0)
        && Enumerable.Range(FirstDataRow, Grid.Rows - FirstDataRow).All(row => Grid.Width(row) == Width);

    private bool BySpaces => Separator == ' ';

    /// <param name="headerRow">-1 for the names by position.</param>
    /// <param name="column">From 0.</param>
    public string Name(int headerRow, int column)
    {
        if (headerRow < 0 || (Heading == Heading.LastUnnamed && column == Width - 1))
        {
            return Invariant($"column{column + 1}");
        }

        column -= Heading is Heading.RowNames or Heading.LikelyRowNames ? 1 : 0;
        return column < 0 || Grid.Continued.Contains((Grid.Line(headerRow), column))
            ? ""
            : CellText.Shown(Grid[headerRow, column]).ToString();
    }

    public int FirstRowUnder(int headerRow) => headerRow < 0 || headerRow == HeaderRow ? FirstDataRow : headerRow + 1;

    private (int[] Candidates, int FirstData) FindHeaders()
    {
        if (!HasNumbers)
        {
            return ([.. sample.Where(row => Grid.Width(row) == dataWidth).Take(1)], Grid.Rows);
        }

        var candidates = sample.Take(LatestHeader).Where(CouldBeHeader).ToList();
        var firstData = sample.FirstOrDefault(IsData);

        // A line such as "Units, 20" may come before the header, so the data start where two rows of them meet.
        var hasPreamble =
            dataWidth > 1
            && candidates.Count > 0
            && candidates[0] > firstData
            && candidates[0] + 1 < Grid.Rows
            && NumericColumns[0] == 0
            && sample.Take(candidates[0]).All(row => IsText(row, 0));
        firstData = hasPreamble ? candidates[0] + 1 : firstData;
        candidates.RemoveAll(row => row >= firstData);
        var numbered = BySpaces ? firstData - 1 : firstData;
        if (numbered >= 0 && IsNumberedHeader(numbered) && (BySpaces || candidates.Count == 0))
        {
            candidates.Add(numbered);
        }

        candidates.Reverse();
        return ([.. candidates], firstData);
    }

    private Heading MatchHeader(bool? rowNames)
    {
        var names = Grid.Width(HeaderRow);
        var rows = sample.FindAll(row => row >= FirstDataRow);
        var isShort = rowNames is null ? names == dataWidth - 1 : rows.Exists(row => Grid.Width(row) == names + 1);
        if (!isShort || Separator is null or AlignedText.Separator)
        {
            return BySpaces && names != dataWidth ? Heading.Misfit : Heading.Plain;
        }

        var heading = rowNames switch
        {
            true => Heading.RowNames,
            false => Heading.LastUnnamed,
            null => RowNames.Weigh(Grid, HeaderRow, rows, Separator.Value),
        };

        // One name over two cells is as likely a column of decimal commas, which the rows' widths will show.
        return heading == Heading.Ambiguous && !BySpaces && names == 1 ? Heading.Plain : heading;
    }

    private bool IsMostlyData(int column) =>
        2 * body.Count(row => IsDatum(row, column)) > body.Count(row => IsDatum(row, column) || IsText(row, column));

    private bool IsData(int row) =>
        Array.Exists(NumericColumns, column => IsDatum(row, column) || Grid[row, column] is [CellText.Faulty, ..])
        && !(BySpaces && Array.Exists(NumericColumns, column => IsText(row, column)));

    private bool CouldBeHeader(int row)
    {
        var isCorner = NumericColumns.Length > 1 && Grid[row, 0].IsEmpty;
        if (Array.TrueForAll(NumericColumns, column => IsText(row, column) || (column == 0 && isCorner)))
        {
            return true;
        }

        var isOneShort = Grid.Width(row) == dataWidth - 1 && Separator is not null && !IsData(row);
        var isNamed = BySpaces || !Grid.AnyCell(row, column => !IsText(row, column));
        return isOneShort && isNamed && (dataWidth > 2 || (Grid.Is(row, RowTraits.Quoted) && !BySpaces));
    }

    /// <summary>Such as year,1,6,24: a word stands where the rows have numbers, and it is no mistyped number.</summary>
    private bool IsNumberedHeader(int row)
    {
        bool IsWord(int column)
        {
            var text = Grid[row, column].ToString();
            return IsText(row, column) && text.Count(char.IsLetter) > text.Count(char.IsDigit);
        }

        return Grid.Width(row) == dataWidth
            && row + 1 < Grid.Rows
            && Array.Exists(NumericColumns, IsWord)
            && Array.Exists(NumericColumns, column => IsDatum(row, column))
            && !Grid.AnyCell(row, column => Grid[row, column].IsEmpty);
    }

    /// <summary>A row of units under the names, or of formats as in the USGS's RDB files.</summary>
    private bool IsUnits(int row) =>
        row < Grid.Rows - 1
        && Array.Exists(NumericColumns, column => IsText(row, column))
        && (dataWidth > 1 || Grid[row, 0] is ['(' or '[', ..])
        && !Grid.AnyCell(row, column =>
            !IsBlank(row, column) && (IsDatum(row, column) || !Unit().IsMatch(Grid[row, column]))
        );

    private bool IsDatum(int row, int column) =>
        CellText.IsDatum(Grid[row, column])
        || (durationColumns.Contains(column) && CellText.TryDuration(Grid[row, column], out _));

    private bool IsBlank(int row, int column) => CellText.IsMissing(Grid[row, column]);

    private bool IsText(int row, int column) =>
        !IsBlank(row, column) && !IsDatum(row, column) && Grid[row, column][0] != CellText.Faulty;

    [GeneratedRegex(
        @"^(\d*[sdn]|[(\[]\D.*[)\]]|[\p{L}%]+\^?[\d²³]?/\p{L}+\^?[\d²³]?"
            + "|h|hrs?|hours|min|days|years|cycles|[kcm]?m|ft|mi|cfs|pp[mb]|%|°[CF]|k?V|[kM]?Pa)$"
    )]
    private static partial Regex Unit();
}
