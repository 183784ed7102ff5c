using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Text;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>
/// One column of a table, or some of its rows. Its cells are read only when, and as, a study uses them.
/// </summary>
internal sealed class DataColumn(DataTable table, string name, int index, int firstRow, int[]? picked)
{
    private const int Stretch = 50_000;

    private readonly MissingCodes codes = table.Options.Missing;
    private (double[] Numbers, Side[]? Sides)? read;
    private DecimalMarks? marks;
    private bool? isNumeric;

    public string Name => name;

    public int Count { get; } = picked?.Length ?? (table.Grid.Rows - firstRow);

    public DataTable Table => table;

    public Doubt? HeaderDoubt { get; init; }

    /// <summary>What its use should warn of. A spreadsheet keeps a number as text when it cannot read it.</summary>
    public IEnumerable<Doubt> Doubts
    {
        get
        {
            var hasTextNumbers = table.Separator is null && Marks is { DoubtfulRow: >= 0, IsLikely: true };
            Doubt?[] doubts = [HeaderDoubt, hasTextNumbers ? Marks.Describe(this) : null];
            return doubts.OfType<Doubt>();
        }
    }

    public bool IsNumeric =>
        isNumeric ??= Enumerable.Range(0, Count).All(row => IsMissing(row) || CellText.IsNumber(Cell(row)));

    /// <summary>Whether most cells are not numbers. A few such cells are more likely slips.</summary>
    public bool IsText
    {
        get
        {
            var filled = Enumerable.Range(0, Count).Take(1000).Where(row => !IsMissing(row)).ToList();
            return 2 * filled.Count(row => !CellText.IsNumber(Cell(row))) >= Math.Max(1, filled.Count);
        }
    }

    /// <summary>The cells as numbers, if they are all plain ones.</summary>
    public double[]? Known => read?.Numbers ?? (Marks.IsLikely && IsNumeric ? Read(null).Numbers : null);

    private DecimalMarks Marks => marks ??= DecimalMarks.Of(this, table);

    public ReadOnlySpan<char> Cell(int row) => table.Grid[GridRow(row), index];

    public bool IsMissing(int row) =>
        CellText.IsMissing(Cell(row)) || (!codes.AreNone && codes.Match(Cell(row), Marks.Mark));

    /// <summary>The cell's own line, which an earlier cell of its row may have pushed down.</summary>
    public int Line(int row)
    {
        var before = Enumerable.Range(0, table.Separator is null ? 0 : index);
        return table.Grid.Line(GridRow(row))
            + before.Sum(column => CellText.LineBreaks(table.Grid[GridRow(row), column]));
    }

    public string Place(int row) => Invariant($"{table.LineWord} {Line(row)} of {table.Name}");

    /// <summary>The place as a message starts with it.</summary>
    public string Where(int row) =>
        Invariant($"{table.Name}, {table.LineWord} {Line(row)}")
        + (table.Separator is null ? Invariant($" (cell {Letters(index)}{Line(row)})") : "");

    public string Text(int row) => CellText.Shown(Cell(row)).ToString();

    /// <summary>
    /// Each cell as it is read in any use: as missing, as text, as a date, or as a number or a limit.
    /// </summary>
    public IEnumerable<string> Readings() =>
        Enumerable.Range(0, Count).Select(Reading).Prepend($"dates {table.Options.Dates}");

    public DataColumn Rows(int[] rows) =>
        new(table, name, index, firstRow, Array.ConvertAll(rows, row => picked?[row] ?? row));

    /// <summary>Refuses a cell whose value a spreadsheet could not give.</summary>
    public DataColumn Sound(TextSpan? use)
    {
        for (var row = 0; row < Count && table.Separator is null; row++)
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
    public (double[] Numbers, Side[]? Sides) Read(TextSpan? use)
    {
        if (read is null)
        {
            Sound(use);
            if (!Marks.IsLikely)
            {
                var doubt = Marks.Describe(this);
                throw new DiagnosticException(doubt.Code, use, doubt.Message, doubt.Hint);
            }

            var (numbers, sides) = (new double[Count], new Side[Count]);
            var firstBad = new int[(Count / Stretch) + 1];
            Parallel.For(0, firstBad.Length, stretch =>
                firstBad[stretch] = ReadStretch(stretch * Stretch, numbers, sides)
            );
            read =
                firstBad.Min() < Count
                    ? throw NotANumber(firstBad.Min(), use)
                    : (numbers, Array.Exists(sides, side => side != Side.Exact) ? sides : null);
        }

        return read.Value;
    }

    public double[] Flags(TextSpan use)
    {
        Sound(use);
        var flags = new double[Count];
        for (var row = 0; row < Count; row++)
        {
            flags[row] = double.NaN;
            if (!IsMissing(row) && !CellText.TryFlag(Cell(row), out flags[row]))
            {
                var example = IsNumeric ? Text(row) : $"\"{Text(row)}\"";
                throw BadCell(
                    row,
                    use,
                    "is not a flag (1 or 0, yes or no, true or false)",
                    $"compare the column with the value that means true, as in t.{name} == {example}"
                );
            }
        }

        return flags;
    }

    /// <summary>Ignores letter case. A missing cell gives NaN.</summary>
    public double[] Matches(string text)
    {
        var spellings = table.Spellings(text.Trim()).ToArray();
        var flags = new double[Count];
        for (var row = 0; row < Count; row++)
        {
            var matches = CellText.IsAny(CellText.Shown(Cell(row)), spellings) ? 1 : 0;
            flags[row] = IsMissing(row) ? double.NaN : matches;
        }

        return flags;
    }

    public string DescribeValues()
    {
        var values = Enumerable.Range(0, Math.Min(Count, 1000)).Select(Text).Distinct().Take(8);
        return "its values include " + string.Join(", ", values.Select(text => $"\"{Spelling.Shorten(text)}\""));
    }

    public DiagnosticException BadCell(int row, TextSpan? use, string fault, string hint, Code code = Code.BadCell) =>
        new(code, use, $"{Where(row)}: '{Spelling.Shorten(Text(row))}' in column {name} {fault}", hint);

    private static string Letters(int column) =>
        (column < 26 ? "" : Letters((column / 26) - 1)) + (char)('A' + (column % 26));

    /// <returns>The first row that is not a number, or the count of rows.</returns>
    private int ReadStretch(int start, double[] numbers, Side[] sides)
    {
        var mark = Marks.Mark;
        for (var row = start; row < Math.Min(start + Stretch, Count); row++)
        {
            var cell = Cell(row);
            numbers[row] = double.NaN;
            if (IsMissing(row) || CellText.TryNumber(cell, mark, out numbers[row]))
            {
                continue;
            }

            if (CensoredText.IsBareNonDetect(cell))
            {
                sides[row] = Side.Below;
                continue;
            }

            sides[row] = CensoredText.Split(cell, out var bound);
            if (!CellText.TryNumber(bound, mark, out numbers[row]) && !CellText.TryDuration(bound, out numbers[row]))
            {
                return row;
            }
        }

        return Count;
    }

    private int GridRow(int row) => firstRow + (picked?[row] ?? row);

    private string Reading(int row)
    {
        var isNumber = CellText.TryNumber(CensoredText.Unmarked(Cell(row)), Marks.Mark, out var number);
        return IsMissing(row) ? "missing" : Invariant($"{(isNumber ? number : double.NaN):R} {Text(row)}");
    }

    private DiagnosticException NotANumber(int row, TextSpan? use)
    {
        var cell = Cell(row);
        var hint = cell switch
        {
            _ when CellText.IsNumber(CensoredText.Unmarked(cell)) =>
                $"the column's decimal mark is '{Marks.Mark}', and this cell is written with the other",
            _ when DateText.IsDate(cell) => "days(from, to) and year(dates) make numbers of dates",
            _ when cell.ContainsAnyInRange('0', '9') || cell.ContainsAny("<>≤≥") =>
                "correct the cell; a censored value is written <0.5, >120 or 120+",
            _ => "if this only means that nothing was recorded, say "
                + $"read(..., missing = \"{Spelling.Shorten(Text(row))}\"); "
                + "a censored value is written <0.5, >120 or 120+",
        };
        return BadCell(row, use, "is not a number", hint);
    }
}
