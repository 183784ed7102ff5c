using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Runtime.Basics;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>What a row's cells no longer show of how it was written.</summary>
[Flags]
internal enum RowTraits : byte
{
    None = 0,

    /// <summary>The line starts as a comment does.</summary>
    Hashed = 1,

    /// <summary>The first cell was in quotes.</summary>
    Quoted = 2,

    /// <summary>A spreadsheet does not show it.</summary>
    Hidden = 4,
}

/// <summary>
/// A file's cells as trimmed text, packed into one array. Empty rows, and empty cells at a row's end, are dropped.
/// </summary>
internal sealed class CellGrid(int expectedCharacters = 0, int expectedRows = 0, int expectedCells = 0)
{
    private char[] text = new char[expectedCharacters];
    private int[] cellStarts = new int[1 + expectedCells];
    private Row[] rows = new Row[expectedRows];
    private int cells;
    private int rowStart;

    public int Rows { get; private set; }

    public int MostColumns { get; init; } = Limits.FileColumns;

    /// <summary>The cells that only continue a merged one to their left.</summary>
    public HashSet<(int Line, int Column)> Continued { get; private init; } = [];

    public ReadOnlySpan<char> this[int row, int column]
    {
        get
        {
            var cell = rows[row].FirstCell + column;
            return column < Width(row) ? text.AsSpan(cellStarts[cell]..cellStarts[cell + 1]) : [];
        }
    }

    public int Width(int row) => rows[row].Width;

    /// <summary>With the empty cells at its end.</summary>
    public int WrittenWidth(int row) => rows[row].WrittenWidth;

    public int Line(int row) => rows[row].Line;

    public bool Is(int row, RowTraits trait) => (rows[row].Traits & trait) != 0;

    public bool AnyCell(int row, Func<int, bool> holds) => Enumerable.Range(0, Width(row)).Any(holds);

    /// <summary>Some of the rows. They share this grid's text, so neither may grow.</summary>
    /// <param name="keeps">Says which.</param>
    /// <param name="dropsHashCell">Whether a first cell that is only a comment's mark goes too.</param>
    public CellGrid Where(Func<int, bool> keeps, bool dropsHashCell = false)
    {
        var kept = new CellGrid(expectedRows: Rows) { Continued = Continued };
        kept.text = text;
        kept.cellStarts = cellStarts;
        foreach (var index in Enumerable.Range(0, Rows).Where(keeps))
        {
            var row = rows[index];
            var drops = dropsHashCell && Is(index, RowTraits.Hashed) && this[index, 0].IndexOfAnyExcept('#') < 0;
            kept.rows[kept.Rows++] = drops ? row with { FirstCell = row.FirstCell + 1, Width = row.Width - 1 } : row;
        }

        return kept;
    }

    public void Add(ReadOnlySpan<char> cell)
    {
        cell = cell.Trim();
        cell = cell is ['\uFEFF' or '\u200B', ..] or [.., '\u001A' or '\u200B']
            ? cell.Trim("\uFEFF\u200B\u001A ")
            : cell;
        var start = cellStarts[cells];
        if (cells >= Limits.FileCells)
        {
            throw Limits.Exceeded(null, "the file has too many cells", Limits.FileCells);
        }

        if (start > Limits.FileBytes)
        {
            throw Limits.Exceeded(null, "the file holds too much text", Limits.FileBytes);
        }

        cell.CopyTo(Buffers.Reserve(ref text, start + cell.Length)[start..]);
        cells++;
        Buffers.Reserve(ref cellStarts, cells + 1)[cells] = start + cell.Length;
    }

    public void EndRow(int line, RowTraits traits = RowTraits.None)
    {
        var written = (ushort)Math.Min(cells - rowStart, ushort.MaxValue);
        while (cells > rowStart && cellStarts[cells] == cellStarts[cells - 1])
        {
            cells--;
        }

        var width = cells - rowStart;
        if (width > MostColumns && !traits.HasFlag(RowTraits.Hashed))
        {
            var fault = Invariant($"line {line} has {width:N0} columns, which is too many");
            throw Limits.Exceeded(null, fault, MostColumns, "give each unit a row of its own");
        }

        if (width > 0)
        {
            Rows++;
            Buffers.Reserve(ref rows, Rows)[^1] = new(rowStart, width, line, written, traits);
        }

        rowStart = cells;
    }

    private readonly record struct Row(int FirstCell, int Width, int Line, ushort WrittenWidth, RowTraits Traits);
}
