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
    private readonly MissingCodes codes = table.Options.Missing;
    private readonly TableLayout layout = table.Layout;
    private (double[] Numbers, Side[]? Sides)? read;
    private DecimalMarks? marks;
    private ColumnKind? kind;
    private bool? isNumeric;
    private StrongBox<DateOrder?>? dateOrder;
    private (int[] OfRows, List<int> FirstRows)? levels;

    public string Name { get; } = table.Layout.Name(index);

    public int Count { get; } = picked?.Length ?? (table.Layout.EndRow - table.Layout.FirstDataRow);

    public DataTable Table => table;

    public DataColumn Whole => whole ?? this;

    public string LineWord => layout.Separator is null ? "row" : "line";

    public ColumnKind Kind => kind ??= whole?.Kind ?? FindKind();

    public DecimalMarks Marks => marks ??= whole?.Marks ?? DecimalMarks.Of(this);

    /// <summary>What the study says, or else what the column's own dates show.</summary>
    public DateOrder? OwnDateOrder =>
        (dateOrder ??= new(table.Options.Dates ?? whole?.OwnDateOrder ?? FindDateOrder())).Value;

    public DateOrder? DateOrder => OwnDateOrder ?? DataTable.Only(table.Columns.Select(column => column.OwnDateOrder));

    /// <summary>What its use should warn of. A spreadsheet keeps a number as text when it cannot read it.</summary>
    public Doubt? Doubt =>
        layout.Separator is null && Marks is { DoubtfulRow: >= 0, IsLikely: true } ? Marks.Describe(Whole) : null;

    public bool IsNumeric =>
        isNumeric ??= Enumerable.Range(0, Count).All(row => IsMissing(row) || CellText.IsNumber(Cell(row)));

    /// <summary>The cells as numbers, if they are all plain ones.</summary>
    public double[]? Known => read?.Numbers ?? (Marks.IsLikely && IsNumeric ? Read(null).Numbers : null);

    /// <summary>Such as "lines 3, 4 of t.csv", or positions where there is no column.</summary>
    public static string Listing(DataColumn? column, IReadOnlyList<int> rows)
    {
        const int MostListed = 50;
        int[] lines = [.. rows.Take(MostListed + 1).Select(row => column?.Line(row) ?? row + 1)];
        return Doubt.Listing(column?.LineWord ?? "position", lines, MostListed)
            + (column is null ? "" : $" of {column.Table.Name}");
    }

    /// <summary>Without any flag after its number.</summary>
    public ReadOnlySpan<char> Cell(int row)
    {
        var cell = layout.Grid[GridRow(row), index];
        foreach (var flag in table.Options.Flags)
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

    /// <summary>The cell's own line, which an earlier cell of its row may have pushed down.</summary>
    public int Line(int row)
    {
        var before = Enumerable.Range(0, layout.Separator is null ? 0 : index);
        return layout.Grid.Line(GridRow(row))
            + before.Sum(column => CellText.LineBreaks(layout.Grid[GridRow(row), column]));
    }

    public string Place(int row) => Invariant($"{LineWord} {Line(row)} of {table.Name}");

    /// <summary>The place as a message starts with it.</summary>
    public string Where(int row) =>
        Invariant($"{table.Name}, {LineWord} {Line(row)}")
        + (table.Sheet is not null ? Invariant($" (cell {Letters(index)}{Line(row)})") : "");

    public string Text(int row) =>
        Cell(row)
            .ToString()
            .Replace($"{CellText.StoredNumber}", "", StringComparison.Ordinal)
            .TrimStart(CellText.Faulty);

    /// <summary>The cell as it was understood, with a number in its plain form.</summary>
    public string Understood(int row)
    {
        var side = CensoredText.Split(Cell(row), out var bare);
        if (
            IsMissing(row)
            || Kind != ColumnKind.Numbers
            || !Cell(row).ContainsAnyExceptInRange('0', '9')
            || !Marks.IsLikely
            || !CellText.TryNumber(bare, Marks.Mark, out var number)
        )
        {
            return IsMissing(row) ? "" : Text(row);
        }

        var mark = side switch
        {
            Side.Below => "<",
            Side.Above => ">",
            _ => "",
        };
        return mark + Numerals.Show(double.Parse(Invariant($"{number:G10}"), CultureInfo.InvariantCulture));
    }

    /// <summary>
    /// Each cell as it is read in any use: as missing, as text, as a date, or as a number or a limit.
    /// </summary>
    public IEnumerable<string> Readings() =>
        Enumerable
            .Range(0, Count)
            .Select(Reading)
            .Prepend($"dates {(Kind == ColumnKind.Dates ? DateOrder : table.Options.Dates)}");

    /// <summary>
    /// A function of a cell, for each row. It is found once for all the cells that are written alike.
    /// </summary>
    public double[] Map(Func<DataColumn, int, double> ofCell)
    {
        var all = Whole;
        var (ofRows, firstRows) = all.levels ??= all.FindLevels();
        var known = new Dictionary<int, double>();
        var results = new double[Count];
        var last = -1;
        for (var row = 0; row < Count; row++)
        {
            var level = ofRows[picked?[row] ?? row];
            if (level != last && !known.ContainsKey(level))
            {
                known[level] = ofCell(all, firstRows[level]);
            }

            results[row] = level == last ? results[row - 1] : known[level];
            last = level;
        }

        return results;
    }

    public DataColumn Rows(int[] rows) =>
        new(table, index, Whole, picked is null ? rows : Array.ConvertAll(rows, row => picked[row]));

    /// <summary>Refuses a cell whose value a spreadsheet could not give.</summary>
    public DataColumn Sound(TextSpan? use)
    {
        for (var row = 0; row < Count && table.Sheet is not null; row++)
        {
            if (Cell(row) is [CellText.Faulty, ..] && !IsMissing(row))
            {
                throw Text(row) is ['#', ..]
                    ? BadCell(
                        row,
                        use,
                        "is an error",
                        $"mend it in the spreadsheet; read(..., missing = \"{Text(row)}\") takes it as missing"
                    )
                    : BadCell(
                        row,
                        use,
                        "is a formula with no stored value",
                        "open the workbook in a spreadsheet, recalculate it and save it"
                    );
            }
        }

        return this;
    }

    /// <summary>NaN for a missing cell, and for a non-detect without its limit. Null sides if all are exact.</summary>
    public (double[] Numbers, Side[]? Sides) Read(TextSpan? use) =>
        read ??= new ColumnReader(Sound(use), use).Numbers();

    public double[] Flags(TextSpan use) => new ColumnReader(Sound(use), use).Flags();

    public DiagnosticException BadCell(int row, TextSpan? use, string fault, string hint, Code code = Code.BadCell) =>
        new(code, use, $"{Where(row)}: '{Spelling.Shorten(Text(row))}' in column {Name} {fault}", hint);

    private static string Letters(int column) =>
        (column < 26 ? "" : Letters((column / 26) - 1)) + (char)('A' + (column % 26));

    private int GridRow(int row) => layout.FirstDataRow + (picked?[row] ?? row);

    private bool IsCode(int row) => codes.Match(Cell(row), codes.Numbers.Length > 0 ? Marks.Mark : '.');

    /// <summary>What most of its cells are, so that a few slips do not change it. Flags are flags throughout.</summary>
    private ColumnKind FindKind()
    {
        var counts = new int[4];
        for (
            var row = 0;
            row < Count && 2 * Math.Max(counts[(int)ColumnKind.Numbers], counts[(int)ColumnKind.Text]) <= Count;
            row++
        )
        {
            var cell = Cell(row);
            var own = cell switch
            {
                _ when CellText.IsDatum(cell) || CellText.TryDuration(cell, out _) => ColumnKind.Numbers,
                _ when DateText.LooksLikeOne(cell) => ColumnKind.Dates,
                _ => CellText.IsFlagWord(cell) ? ColumnKind.Flags : ColumnKind.Text,
            };
            counts[(int)own] += HasNoNumber(row) ? 0 : 1;
        }

        var filled = counts.Sum();
        return counts switch
        {
            [var numbers, ..] when 2 * numbers > filled || filled == 0 => ColumnKind.Numbers,
            [_, _, var dates, _] when 2 * dates > filled => ColumnKind.Dates,
            [_, _, 0, 0] => ColumnKind.Flags,
            _ => ColumnKind.Text,
        };
    }

    private (int[], List<int>) FindLevels()
    {
        var seen = new Dictionary<string, int>().GetAlternateLookup<ReadOnlySpan<char>>();
        var ofRows = new int[Count];
        var firstRows = new List<int>();
        for (var row = 0; row < Count; row++)
        {
            if (!seen.TryGetValue(Cell(row), out ofRows[row]))
            {
                seen[Cell(row)] = ofRows[row] = firstRows.Count;
                firstRows.Add(row);
            }
        }

        return (ofRows, firstRows);
    }

    private DateOrder? FindDateOrder() =>
        Enumerable
            .Range(0, whole is null && Kind == ColumnKind.Dates ? Count : 0)
            .Select(row => DateText.OrderShownBy(Cell(row)))
            .FirstOrDefault(order => order is not null);

    private string Reading(int row)
    {
        var isNumber = CellText.TryNumber(CensoredText.Unmarked(Cell(row)), Marks.Mark, out var number);
        return IsMissing(row) ? "missing" : Invariant($"{(isNumber ? number : double.NaN):R} {Text(row)}");
    }
}
