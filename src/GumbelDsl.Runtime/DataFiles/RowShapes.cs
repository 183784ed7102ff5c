using System.Text.RegularExpressions;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>What the first rows of a grid look like: which columns hold data, and so what each row can be.</summary>
internal sealed partial class RowShapes
{
    private const int Sampled = 300;

    private readonly CellGrid grid;
    private readonly char? separator;
    private readonly MissingCodes codes;
    private readonly int writtenWidth;

    public RowShapes(CellGrid grid, int top, char? separator, MissingCodes codes)
    {
        this.grid = grid;
        this.separator = separator;
        this.codes = codes;
        Sample = [.. Enumerable.Range(top, Math.Min(grid.Rows - top, Sampled))];
        var withData = Sample.FindAll(HasDatum);
        var body = withData.Count > 0 ? withData : Sample;
        int Commonest(Func<int, int> width) =>
            body.CountBy(width).DefaultIfEmpty().MaxBy(entry => (entry.Value, entry.Key)).Key;
        Width = Commonest(grid.Width);
        writtenWidth = Math.Max(Width, Commonest(grid.WrittenWidth));
        DataColumns =
        [
            .. Enumerable
                .Range(0, Width)
                .Where(column => body.Count(row => IsDatum(row, column)) > body.Count(row => IsText(row, column))),
        ];
    }

    public List<int> Sample { get; }

    /// <summary>That of most rows.</summary>
    public int Width { get; }

    /// <summary>The columns that mostly hold numbers, dates or times.</summary>
    public int[] DataColumns { get; }

    private bool BySpaces => separator == ' ';

    public bool IsDatum(int row, int column) => CellText.IsDatumOrDate(grid[row, column]);

    public bool IsBlank(int row, int column) =>
        CellText.IsMissing(grid[row, column]) || CellText.IsAny(grid[row, column], codes.Words);

    public bool HasDatum(int row) => grid.AnyCell(row, column => IsDatum(row, column));

    /// <summary>
    /// Whether a word stands where the others start with a number, as in "Gauge, 4711" or "Total, 3395".
    /// </summary>
    public bool IsLabelled(int row) =>
        grid[row, 0] is [.., ':' or '='] || IsCornerOfR(row) || (DataColumns is [0, ..] && IsWord(row, 0));

    /// <summary>
    /// Between spaces a title may have numbers anywhere, so there a row of data has no text in their place.
    /// </summary>
    public bool IsData(int row) =>
        Array.Exists(DataColumns, column => IsDatum(row, column) || grid[row, column] is [CellText.Faulty, ..])
        && !IsLabelled(row)
        && !(BySpaces && Array.Exists(DataColumns, column => IsWord(row, column)));

    public bool CouldBeHeader(int row)
    {
        bool IsWider(int own) => own < grid.Rows && grid.Width(own) > writtenWidth;
        var isAFact = grid[row, 0] is [.., ':'] && grid[row, 1] is [.., not ':'];
        if (isAFact || (IsWider(row) && (HasDatum(row) || (!BySpaces && IsWider(row + 1)))))
        {
            return false;
        }

        var isCorner = DataColumns.Length > 1 && grid[row, 0].IsEmpty;
        if (Array.TrueForAll(DataColumns, column => IsText(row, column) || (column == 0 && isCorner)))
        {
            return true;
        }

        var isOneShort = grid.Width(row) == Width - 1 && separator is not null && !IsData(row);
        var isNamed = BySpaces || !grid.AnyCell(row, column => !IsText(row, column));
        return isOneShort && isNamed && (Width > 2 || (grid.Is(row, RowTraits.Quoted) && !BySpaces));
    }

    /// <summary>Such as year,1,6,24, unless it ends a run of such rows, which are details of the station.</summary>
    public bool IsNumberedHeader(int row) =>
        row >= 0
        && row + 1 < grid.Rows
        && grid.Width(row) == Width
        && !(row > 0 && grid.Width(row - 1) == Width && HasDatum(row - 1) && IsLabelled(row - 1))
        && Array.Exists(DataColumns, column => IsDatum(row, column))
        && (
            IsCornerOfR(row)
            || (
                Array.Exists(DataColumns, column => IsWord(row, column))
                && !grid.AnyCell(row, column => grid[row, column].IsEmpty)
            )
        );

    /// <summary>
    /// Names are all different. Units, formats and the like repeat, leave gaps, or are known by sight.
    /// </summary>
    public bool IsUnits(int row)
    {
        if (
            row < 1
            || row >= grid.Rows - 1
            || HasDatum(row)
            || !Array.Exists(DataColumns, column => IsText(row, column))
        )
        {
            return false;
        }

        string[] Texts(int own) =>
            [
                .. Enumerable
                    .Range(0, grid.Width(own))
                    .Where(column => IsText(own, column))
                    .Select(column => grid[own, column].ToString()),
            ];
        var texts = Texts(row);
        var areKnown =
            2 * texts.Count(text => Unit().IsMatch(text)) > texts.Length && (Width > 1 || texts[0][0] is '(' or '[');
        var isSparse = texts.Length > 1 && texts.Distinct().Count() < Width - (BySpaces ? 1 : 0);
        return areKnown || (isSparse && (Texts(row - 1).Distinct().Count() >= Width || IsUnits(row - 1)));
    }

    /// <summary>Text that is no mistyped number, as l210 is.</summary>
    public bool IsWord(int row, int column)
    {
        var text = grid[row, column].ToString();
        return IsText(row, column) && text.Count(char.IsLetter) > text.Count(char.IsDigit);
    }

    /// <summary>R heads its row names with a pair of quotes.</summary>
    private bool IsCornerOfR(int row) => row == 0 && grid[row, 0].IsEmpty && grid.Is(row, RowTraits.Quoted);

    private bool IsText(int row, int column) =>
        !IsBlank(row, column) && !IsDatum(row, column) && grid[row, column][0] != CellText.Faulty;

    [GeneratedRegex(
        @"^#?(\d+[sdnSDN]|[sdn]|[(\[]\D.*[)\]]|[\p{L}%]+\^?[\d²³]?/\p{L}+\^?[\d²³]?|(°|deg ?)[CFT]?"
            + "|h|hrs?|hours|min|mn|sec|dy|days|mo|yr|years|cycles|[kcm]?m|ft|mi|cfs|pp[mb]|%|k?V|[hkM]?Pa)$"
    )]
    private static partial Regex Unit();
}
