using System.Text.RegularExpressions;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>What the first rows of a grid look like: which columns hold data, and so what each row can be.</summary>
internal sealed partial class RowShapes
{
    public const int Sampled = 300;

    private readonly CellGrid grid;
    private readonly MissingCodes codes;

    public RowShapes(CellGrid grid, ReadOptions options)
    {
        this.grid = grid;
        codes = options.Missing;
        Sample = [.. grid.Rows.SkipWhile(row => grid.Line(row) < options.HeaderLine).Take(Sampled)];
        var body = Sample.Exists(HasDatum) ? Sample.FindAll(HasDatum) : Sample;
        int Commonest(Func<int, int> width) =>
            body.CountBy(width).DefaultIfEmpty().MaxBy(own => (own.Value, own.Key)).Key;
        Width = Commonest(grid.Width);
        WrittenWidth = Math.Max(Width, Commonest(grid.WrittenWidth));
        bool HoldsData(int column) => body.Count(row => IsDatum(row, column)) > body.Count(row => IsText(row, column));
        DataColumns = [.. Enumerable.Range(0, Width).Where(HoldsData)];
    }

    public List<int> Sample { get; }

    /// <summary>That of most rows.</summary>
    public int Width { get; }

    public int WrittenWidth { get; }

    /// <summary>The columns that mostly hold numbers, dates or times.</summary>
    public int[] DataColumns { get; }

    public bool IsDatum(int row, int column) => CellText.IsDatumOrDate(grid[row, column]);

    public bool IsBlank(int row, int column) =>
        CellText.IsMissing(grid[row, column]) || CellText.IsAny(grid[row, column], codes.Words);

    public bool HasDatum(int row) => grid.Columns(row).Any(column => IsDatum(row, column));

    /// <summary>Text that is no mistyped number, as l210 is.</summary>
    public bool IsWord(int row, int column) =>
        IsText(row, column)
        && grid[row, column].ToString() is var text
        && text.Count(char.IsLetter) > text.Count(char.IsDigit);

    /// <summary>A word stands where the others start with a number, as in "Gauge, 4711" or "Total, 3395".</summary>
    public bool IsLabelled(int row) =>
        grid[row, 0] is [.., ':' or '='] || IsCornerOfR(row) || (DataColumns is [0, ..] && IsWord(row, 0));

    /// <summary>A name and its value above a wider table, as in "Area, 52"; or a title above a narrower one.</summary>
    public bool IsDetail(int row) =>
        IsWord(row, 0)
        && (
            (grid.WrittenWidth(row) == 2 && Width > 2)
            || (grid.Width(row) > WrittenWidth && row + 1 < grid.Count && !IsData(row + 1))
        );

    /// <summary>Between spaces a title may have numbers anywhere, so data there have no word in their place.</summary>
    public bool IsData(int row) =>
        DataColumns.Any(column => IsDatum(row, column) || grid[row, column] is [CellText.Faulty, ..])
        && !IsLabelled(row)
        && !(grid.BySpaces && DataColumns.Any(column => IsWord(row, column)));

    public bool CouldBeHeader(int row)
    {
        bool IsWider(int own) => own < grid.Count && grid.Width(own) > WrittenWidth;
        var isAFact = grid[row, 0] is [.., ':'] && grid[row, 1] is [.., not ':'];
        var isAlone = grid.WrittenWidth(row) == 1 && Width > 1 && grid.Separator == '\t' && grid.Is(row, RowTrait.None);
        var isATitle =
            (isAlone && grid[row, 0].Contains(' '))
            || (IsWider(row) && (HasDatum(row) || (!grid.BySpaces && IsWider(row + 1))));
        var isCorner = DataColumns.Length > 1 && grid[row, 0].IsEmpty;
        var namesData = DataColumns.All(column => IsText(row, column) || (column == 0 && isCorner));
        var isOneShort =
            grid.Width(row) == Width - 1
            && grid.Separator is not null
            && !IsData(row)
            && !IsDatum(row, 0)
            && (grid.BySpaces || Texts(row).Count == Width - 1)
            && (Width > 2 || (grid.Is(row, RowTrait.StartsInQuotes) && !grid.BySpaces));
        return !isAFact && !isATitle && (namesData || isOneShort);
    }

    /// <summary>Such as year,1,6,24, unless it ends a run of such rows, which are details of the station.</summary>
    public bool IsNumberedHeader(int row) =>
        row >= 0
        && row + 1 < grid.Count
        && grid.Width(row) == Width
        && !(row > 0 && grid.Width(row - 1) == Width && HasDatum(row - 1) && IsLabelled(row - 1))
        && DataColumns.Any(column => IsDatum(row, column))
        && (
            IsCornerOfR(row)
            || (
                DataColumns.Any(column => IsWord(row, column))
                && grid.Columns(row).All(column => !grid[row, column].IsEmpty)
            )
        );

    /// <summary>Names are all different. Units, formats and rules repeat, leave gaps, or are known by sight.</summary>
    public bool IsUnits(int row)
    {
        if (row < 1 || row >= grid.Count - 1 || HasDatum(row))
        {
            return false;
        }

        var texts = Texts(row);
        var areKnown = 2 * texts.Count(Unit().IsMatch) > texts.Count && (Width > 1 || texts[0][0] is '(' or '[');
        var isSparse = texts.Count > 1 && texts.Distinct().Count() < Width - (grid.BySpaces ? 1 : 0);
        var areUnits = areKnown || (isSparse && (Texts(row - 1).Distinct().Count() >= Width || IsUnits(row - 1)));
        return IsRule(row) || (areUnits && DataColumns.Any(column => IsText(row, column)));
    }

    /// <summary>A line drawn across the table. A dash or three alone are a missing value.</summary>
    public bool IsRule(int row) =>
        Rule().IsMatch(string.Join(' ', grid.Columns(row).Select(column => grid[row, column].ToString())));

    private List<string> Texts(int row) =>
        [.. from column in grid.Columns(row) where IsText(row, column) select grid[row, column].ToString()];

    /// <summary>R heads its row names with a pair of quotes.</summary>
    private bool IsCornerOfR(int row) => row == 0 && grid[row, 0].IsEmpty && grid.Is(row, RowTrait.StartsInQuotes);

    private bool IsText(int row, int column) =>
        !IsBlank(row, column) && !IsDatum(row, column) && grid[row, column][0] != CellText.Faulty;

    [GeneratedRegex(
        @"^#?(\d+[sdnSDN]|[sdn]|[(\[]\D.*[)\]]|[\p{L}%]+\^?[\d²³]?/\p{L}+\^?[\d²³]?|(°|deg ?)[CFT]?"
            + "|h|hrs?|hours|min|mn|sec|dy|days|mo|yr|years|cycles|[kcm]?m|ft|mi|cfs|pp[mb]|%|k?V|[hkM]?Pa)$"
    )]
    private static partial Regex Unit();

    [GeneratedRegex(@"^(?=.*(--|==))[-=:+ ]{4,}$|^```")]
    public static partial Regex Rule();
}
