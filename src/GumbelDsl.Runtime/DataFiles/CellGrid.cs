using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Runtime.Basics;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>
/// A file's cells as trimmed text, packed into one array. Empty rows, and empty cells at a row's end, are dropped.
/// </summary>
internal sealed class CellGrid(int expectedCharacters = 0, int expectedRows = 0, int expectedCells = 0)
{
    private char[] text = new char[expectedCharacters];
    private int[] cellStarts = new int[1 + expectedCells],
        rowStarts = new int[1 + expectedRows],
        lines = new int[expectedRows];
    private int cells;

    public int Rows { get; private set; }

    public ReadOnlySpan<char> this[int row, int column] =>
        column < Width(row)
            ? text.AsSpan(cellStarts[rowStarts[row] + column]..cellStarts[rowStarts[row] + column + 1])
            : [];

    public int Width(int row) => rowStarts[row + 1] - rowStarts[row];

    public int Line(int row) => lines[row];

    public void Add(ReadOnlySpan<char> cell)
    {
        cell = cell.Trim();
        cell = cell is ['\uFEFF' or '\u200B', ..] or [.., '\u001A' or '\u200B']
            ? cell.Trim("\uFEFF\u200B\u001A ")
            : cell;
        var start = cellStarts[cells];
        if (cells >= Limits.FileCells || start > Limits.FileBytes)
        {
            throw Limits.Exceeded(
                null,
                cells >= Limits.FileCells ? "the file has too many cells" : "the file holds too much text",
                cells >= Limits.FileCells ? Limits.FileCells : Limits.FileBytes
            );
        }

        cell.CopyTo(Buffers.Reserve(ref text, start + cell.Length)[start..]);
        Buffers.Reserve(ref cellStarts, ++cells + 1)[cells] = start + cell.Length;
    }

    public void EndRow(int line)
    {
        while (cells > rowStarts[Rows] && cellStarts[cells] == cellStarts[cells - 1])
        {
            cells--;
        }

        if (cells - rowStarts[Rows] > Limits.FileColumns)
        {
            throw Limits.Exceeded(
                null,
                Invariant($"line {line} has too many columns"),
                Limits.FileColumns,
                "give each unit a row of its own"
            );
        }

        if (cells > rowStarts[Rows])
        {
            Buffers.Reserve(ref lines, Rows + 1)[Rows] = line;
            Buffers.Reserve(ref rowStarts, ++Rows + 1)[Rows] = cells;
        }
    }
}
