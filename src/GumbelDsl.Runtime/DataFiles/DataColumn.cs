using System.Globalization;
using System.Runtime.CompilerServices;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime.Basics;

namespace GumbelDsl.Runtime.DataFiles;

internal enum ColumnKind
{
    Numbers,
    Flags,
    Dates,
    Text,
}

/// <summary>One column of a table, or some of its rows. Its kind and its marks are those of the whole column.</summary>
internal sealed class DataColumn(DataTable table, int index, DataColumn? whole = null, int[]? picked = null)
{
    private readonly ReadOptions options = table.Layout.Options;
    private readonly CellGrid grid = table.Layout.Grid;
    private (double[] Numbers, Side[]? Sides)? read;
    private ColumnKind? kind;
    private bool? isNumeric;
    private StrongBox<DateOrder?>? dateOrder;

    public string Name { get; } = table.Layout.Name(index);

    public int Count { get; } = picked?.Length ?? table.Layout.Rows.Count();

    public DataTable Table => table;

    public DataColumn Whole => whole ?? this;

    public ColumnKind Kind => kind ??= whole?.Kind ?? FindKind();

    public DecimalMarks Marks => field ??= whole?.Marks ?? DecimalMarks.Of(this);

    /// <summary>What the study says, or else what the column's own dates show.</summary>
    public DateOrder? OwnDateOrder => (Whole.dateOrder ??= new(options.Dates ?? Whole.FindDateOrder())).Value;

    public DateOrder? DateOrder => OwnDateOrder ?? DataTable.Only(table.Columns.Select(column => column.OwnDateOrder));

    /// <summary>What its use should warn of. A spreadsheet keeps a number as text when it cannot read it.</summary>
    public Doubt? Doubt => grid.Separator is null && Marks.IsLikely ? Marks.Doubt : null;

    public bool IsNumeric => isNumeric ??= Positions.All(row => CellText.IsNumber(Cell(row)) || IsMissing(row));

    /// <summary>The cells as numbers, if they are all plain ones.</summary>
    public double[]? Known => read?.Numbers ?? (Marks.IsLikely && IsNumeric ? Read(null).Numbers : null);

    public IEnumerable<int> Positions => Enumerable.Range(0, Count);

    /// <summary>For each row, the first whose cell is written alike.</summary>
    private int[] Levels => field ??= FindLevels();

    /// <summary>Such as "lines 3, 4 of t.csv", or positions where there is no column.</summary>
    public static string Listing(DataColumn? column, IReadOnlyList<int> rows) =>
        Doubt.Listing(column?.grid.LineWord ?? "position", rows.Select(row => column?.Line(row) ?? row + 1), most: 50)
        + (column is null ? "" : $" of {column.Table.Name}");

    /// <summary>Without any flag after its number.</summary>
    public ReadOnlySpan<char> Cell(int row)
    {
        var cell = grid[GridRow(row), index];
        foreach (var flag in options.Flags)
        {
            if (cell.EndsWith(flag) && CellText.IsDatum(cell[..^flag.Length].TrimEnd()))
            {
                return cell[..^flag.Length].TrimEnd();
            }
        }

        return cell;
    }

    public bool IsMissing(int row) =>
        Kind == ColumnKind.Text ? CellText.IsAbsent(Cell(row)) || IsCode(row) : HasNoNumber(row);

    /// <summary>Missing where a number, a flag or a date is wanted.</summary>
    public bool HasNoNumber(int row) => CellText.IsMissing(Cell(row)) || IsCode(row);

    public string Place(int row) => Listing(this, [row]);

    /// <summary>The place as a message starts with it.</summary>
    public string Where(int row) =>
        Invariant($"{table.Name}, {grid.LineWord} {Line(row)}")
        + (table.Sheet is not null ? Invariant($" (cell {Letters(index)}{Line(row)})") : "");

    public string Text(int row) =>
        Cell(row)
            .TrimStart(CellText.Faulty)
            .ToString()
            .Replace($"{CellText.StoredNumber}", "", StringComparison.Ordinal);

    /// <summary>The cell as it was understood, with a number in its plain form.</summary>
    public string Understood(int row)
    {
        var isSpelt = Kind == ColumnKind.Numbers && !CellText.IsDigits(Cell(row)) && Marks.IsLikely;
        var number = double.Parse(Invariant($"{Number(row):G10}"), CultureInfo.InvariantCulture);
        var mark = ((string[])["", "<", ">"])[(int)CensoredText.SideOf(Cell(row))];
        var shown = isSpelt && !double.IsNaN(number) ? mark + Numerals.Show(number) : Text(row);
        return IsMissing(row) ? "" : shown;
    }

    /// <summary>Each cell as it is read in any use: as missing, text, a date, a number or a limit.</summary>
    public IEnumerable<string> Readings() =>
        Positions
            .Select(row => IsMissing(row) ? "missing" : Invariant($"{Number(row):R} {Text(row)}"))
            .Prepend($"dates {(Kind == ColumnKind.Dates ? DateOrder : options.Dates)}");

    /// <summary>The cell's number, or its limit; NaN if it has none.</summary>
    public double Number(int row) => CellText.Number(CensoredText.Unmarked(Cell(row)), Marks.Mark);

    /// <summary>A function of a cell, for each row. It is found once for cells that are written alike.</summary>
    public double[] Map(Func<DataColumn, int, double> ofCell)
    {
        var known = new Dictionary<int, double>();
        double Of(int level) => known.TryGetValue(level, out var value) ? value : known[level] = ofCell(Whole, level);
        return picked is null ? Array.ConvertAll(Levels, Of) : Array.ConvertAll(picked, row => Of(Whole.Levels[row]));
    }

    public DataColumn Rows(int[] rows) =>
        new(table, index, Whole, picked is null ? rows : Array.ConvertAll(rows, row => picked[row]));

    /// <summary>Refuses a cell whose value a spreadsheet could not give.</summary>
    public DataColumn Sound(TextSpan? use) => table.Sheet is null ? this : new ColumnReader(this, use).Sound();

    /// <summary>NaN for a missing cell, and for a non-detect without its limit. Null sides if all are exact.</summary>
    public (double[] Numbers, Side[]? Sides) Read(TextSpan? use) =>
        read ??= new ColumnReader(Sound(use), use).Numbers();

    public double[] Flags(TextSpan use) => [.. Positions.Select(new ColumnReader(Sound(use), use).Flag)];

    public DiagnosticException BadCell(int row, TextSpan? use, string fault, string hint, Code code = Code.BadCell) =>
        new(code, use, $"{Where(row)}: '{Spelling.Shorten(Text(row))}' in column {Name} {fault}", hint);

    private static string Letters(int column) =>
        (column < 26 ? "" : Letters((column / 26) - 1)) + (char)('A' + (column % 26));

    private int GridRow(int row) => table.Layout.FirstDataRow + (picked?[row] ?? row);

    /// <summary>The cell's own line, which an earlier cell of its row may have pushed down.</summary>
    private int Line(int row)
    {
        var before = Enumerable.Range(0, grid.Separator is null ? 0 : index);
        return grid.Line(GridRow(row)) + before.Sum(column => CellText.LineBreaks(grid[GridRow(row), column]));
    }

    private bool IsCode(int row) =>
        CellText.IsAny(CellText.Shown(Cell(row)), options.Missing.Words)
        || (options.Missing.Numbers is [_, ..] codes && codes.Contains(CellText.Number(Cell(row), Marks.Mark)));

    /// <summary>What most of its cells are, so that a few slips do not change it. Flags are flags throughout.</summary>
    private ColumnKind FindKind()
    {
        var counts = new int[4];
        for (var row = 0; row < Count && 2 * Math.Max(counts[0], counts[^1]) <= Count; row++)
        {
            var own = Cell(row) switch
            {
                var cell when CellText.IsDatum(cell) => ColumnKind.Numbers,
                var cell when DateText.LooksLikeOne(cell) => ColumnKind.Dates,
                var cell => CellText.IsFlagWord(cell) ? ColumnKind.Flags : ColumnKind.Text,
            };
            counts[(int)own] += HasNoNumber(row) ? 0 : 1;
        }

        return counts switch
        {
            [var numbers, ..] when 2 * numbers > counts.Sum() || counts.Sum() == 0 => ColumnKind.Numbers,
            [_, _, var dates, _] when 2 * dates > counts.Sum() => ColumnKind.Dates,
            [_, _, 0, 0] => ColumnKind.Flags,
            _ => ColumnKind.Text,
        };
    }

    private int[] FindLevels()
    {
        var first = new Dictionary<string, int>().GetAlternateLookup<ReadOnlySpan<char>>();
        return
        [
            .. Positions.Select(row => first.TryGetValue(Cell(row), out var level) ? level : first[Cell(row)] = row),
        ];
    }

    private DateOrder? FindDateOrder() =>
        Kind == ColumnKind.Dates
            ? Positions.Select(row => DateText.OrderShownBy(Cell(row))).FirstOrDefault(order => order is not null)
            : null;
}
