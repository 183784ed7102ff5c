using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Runtime.Basics;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>What a row's cells no longer show of how it was written.</summary>
internal enum RowTrait : byte
{
    None,
    StartsAsComment,
    StartsInQuotes,
    Hidden,
}

/// <summary>
/// A file's cells as trimmed text, packed into one array. Empty rows, and empty cells at a row's end, are dropped.
/// </summary>
/// <param name="separator">Null for a workbook or a computed table.</param>
internal sealed class CellGrid(char? separator, int expectedCharacters = 0, int expectedRows = 0, int expectedCells = 0)
{
    private char[] text = new char[expectedCharacters];
    private int[] cellStarts = new int[1 + Math.Min(expectedCells, Limits.FileCells)];
    private Row[] rows = new Row[Math.Min(expectedRows, Limits.FileCells / 4)];
    private int cells;
    private int rowStart;

    public char? Separator => separator;

    public bool BySpaces => separator == ' ';

    public string LineWord => separator is null ? "row" : "line";

    public int Count { get; private set; }

    public IEnumerable<int> Rows => Enumerable.Range(0, Count);

    /// <summary>The cells that only continue a merged one to their left.</summary>
    public HashSet<(int Line, int Column)> Continued { get; } = [];

    public ReadOnlySpan<char> this[int row, int column] =>
        column < Width(row) && rows[row].FirstCell + column is var cell
            ? text.AsSpan(cellStarts[cell]..cellStarts[cell + 1])
            : [];

    public int Width(int row) => rows[row].Width;

    /// <summary>With the empty cells at its end.</summary>
    public int WrittenWidth(int row) => rows[row].WrittenWidth;

    public int Line(int row) => rows[row].Line;

    public string Lines(IEnumerable<int> some) => Doubt.Listing(LineWord, some.Select(Line));

    public bool Is(int row, RowTrait trait) => rows[row].Trait == trait;

    public IEnumerable<int> Columns(int row) => Enumerable.Range(0, Width(row));

    public bool HasSpaces(int row) => Is(row, RowTrait.None) && Columns(row).Any(own => this[row, own].Contains(' '));

    /// <summary>Some of the rows. They share this grid's text, so neither may grow.</summary>
    public CellGrid Where(Func<int, bool> keeps)
    {
        var kept = (CellGrid)MemberwiseClone();
        kept.rows = [.. Rows.Where(keeps).Select(row => rows[row])];
        kept.Count = kept.rows.Length;
        return kept;
    }

    public void Add(ReadOnlySpan<char> cell)
    {
        var isPadded = cell.Trim() is ['\uFEFF' or '\u200B', ..] or [.., '\u001A' or '\u200B'];
        cell = isPadded ? cell.Trim().Trim("\uFEFF\u200B\u001A ") : cell.Trim();
        var start = cellStarts[cells++];
        if (cells > Limits.FileCells || start > Limits.FileBytes)
        {
            throw cells > Limits.FileCells
                ? Limits.Exceeded(null, "the file has too many cells", Limits.FileCells)
                : Limits.Exceeded(null, "the file holds too much text", Limits.FileBytes);
        }

        cell.CopyTo(Buffers.Reserve(ref text, start + cell.Length)[start..]);
        Buffers.Reserve(ref cellStarts, cells + 1)[cells] = start + cell.Length;
    }

    public void EndRow(int line, RowTrait trait = RowTrait.None)
    {
        var written = (ushort)Math.Min(cells - rowStart, ushort.MaxValue);
        while (cells > rowStart && cellStarts[cells] == cellStarts[cells - 1])
        {
            cells--;
        }

        if (cells > rowStart)
        {
            Count++;
            Buffers.Reserve(ref rows, Count)[^1] = new(rowStart, cells - rowStart, line, written, trait);
        }

        rowStart = cells;
    }

    public void RefuseIfTooWide()
    {
        if (Rows.FirstOrDefault(row => Width(row) > Limits.FileColumns, -1) is >= 0 and var wide)
        {
            var fault = Invariant($"line {Line(wide)} has {Width(wide):N0} columns, which is too many");
            throw Limits.Exceeded(null, fault, Limits.FileColumns, "give each unit a row of its own");
        }
    }

    private readonly record struct Row(int FirstCell, int Width, int Line, ushort WrittenWidth, RowTrait Trait);
}
