using System.Globalization;
using System.IO.Compression;
using System.Text;
using ExcelDataReader;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime.Basics;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>A sheet's name, or else its position from 1.</summary>
internal sealed record SheetChoice(string? Name, int Position, TextSpan Span)
{
    public bool Matches(string name, int position) =>
        Name?.Trim().Equals(name.Trim(), StringComparison.OrdinalIgnoreCase) ?? position == Position;
}

/// <summary>Reads one sheet of an xlsx, xlsb or xls file.</summary>
internal static class Workbook
{
    /// <summary>By its contents, as files are often misnamed.</summary>
    public static bool Is(byte[] bytes) => bytes is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..];

    /// <param name="bytes">The file.</param>
    /// <param name="sheet">Null takes the first visible sheet with any cells.</param>
    /// <param name="skip">Rows to pass over.</param>
    public static (CellGrid Grid, string Sheet, string[] AllSheets) Read(byte[] bytes, SheetChoice? sheet, int skip)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        try
        {
            RefuseIfHuge(bytes);
            using var reader = ExcelReaderFactory.CreateReader(new MemoryStream(bytes));
            var names = new List<string>();
            (CellGrid Grid, string Name)? found = null;
            do
            {
                names.Add(reader.Name);
                var wanted = sheet?.Matches(reader.Name, names.Count)
                    ?? (found is not { Grid.Rows: > 0 } && reader.VisibleState is null or "visible");
                found = wanted ? (Cells(reader, skip), reader.Name) : found;
            } while (reader.NextResult());
            return found is var (grid, own)
                ? (grid, own, [.. names])
                : throw new DiagnosticException(
                    Code.UnreadableFile,
                    sheet?.Span,
                    $"it has no sheet {sheet?.Name ?? Invariant($"{sheet?.Position}")}",
                    $"its sheets are {string.Join(", ", names)}"
                );
        }
        catch (Exception error) when (error is not (DiagnosticException or OutOfMemoryException))
        {
            // The reader meets a damaged file with exceptions of every kind.
            throw new DiagnosticException(
                Code.UnreadableFile,
                null,
                error is ExcelDataReader.Exceptions.InvalidPasswordException
                    ? "the workbook has a password"
                    : "it is damaged, or is not an Excel workbook",
                "open it in a spreadsheet, and save it as xlsx or CSV"
            );
        }
    }

    private static void RefuseIfHuge(byte[] bytes)
    {
        using var archive = bytes[0] == 'P' ? new ZipArchive(new MemoryStream(bytes)) : null;
        if (archive?.Entries.Sum(entry => (double)entry.Length) > Limits.FileBytes)
        {
            throw Limits.Exceeded(
                null,
                "unpacked, the workbook has too many bytes",
                Limits.FileBytes,
                "save the sheet as CSV"
            );
        }
    }

    private static CellGrid Cells(IExcelDataReader reader, int skip)
    {
        const int MostRows = 1 << 20;
        var grid = new CellGrid();
        if (reader.RowCount > MostRows || (double)reader.RowCount * reader.FieldCount > Limits.FileCells)
        {
            throw Limits.Exceeded(
                null,
                Invariant($"the sheet spans {reader.RowCount:N0} rows and ")
                    + Invariant($"{reader.FieldCount:N0} columns, which is too many cells"),
                Limits.FileCells
            );
        }

        for (var line = 1; reader.Read(); line++)
        {
            for (var column = 0; line > skip && column < reader.FieldCount; column++)
            {
                grid.Add(
                    reader.GetValue(column) switch
                    {
                        (double or int) and var number => Invariant($"{CellText.StoredNumber}{number}"),
                        DateTime date => date.ToString(
                            date.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss",
                            CultureInfo.InvariantCulture
                        ),
                        var other => Convert
                            .ToString(other, CultureInfo.InvariantCulture)
                            ?.Replace(CellText.StoredNumber, ' '),
                    }
                );
            }

            grid.EndRow(line);
        }

        return grid;
    }
}
