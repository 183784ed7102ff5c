using System.IO.Compression;
using System.Text;
using ExcelDataReader;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Runtime.Basics;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>The sheets of an xlsx, xlsb or xls file.</summary>
internal sealed class Workbook(string name, byte[] bytes, ReadOptions options)
{
    private List<DataTable>? others;

    /// <summary>By its contents, as files are often misnamed.</summary>
    public static bool Is(byte[] bytes) => bytes is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..];

    /// <summary>The sheet that the study names, or else the first visible one with any cells.</summary>
    public DataTable First()
    {
        var sheet = options.Sheet;
        var (tables, names) = Read(
            (reader, position, found) =>
                sheet?.Matches(reader.Name, position)
                ?? (IsVisible(reader) && !found.Exists(table => table.Grid.Rows > 0))
        );
        return tables.LastOrDefault()
            ?? throw new DiagnosticException(
                Code.UnreadableFile,
                sheet?.Span,
                $"it has no sheet {sheet?.Name ?? Invariant($"{sheet?.Position}")}",
                $"its sheets are {string.Join(", ", names)}"
            );
    }

    public List<DataTable> Others(DataTable first) =>
        others ??= Read((reader, _, _) => IsVisible(reader) && reader.Name != first.Sheet).Tables;

    private static bool IsVisible(IExcelDataReader reader) => reader.VisibleState is null or "visible";

    private Doubt? Unchecked(ZipArchive? archive) =>
        archive?.GetEntry("xl/workbook.bin") is null
            ? null
            : new(
                Code.DoubtfulFile,
                $"{name} is an xlsb file, in which an error cell reads as empty",
                "save it as xlsx"
            );

    private (List<DataTable> Tables, List<string> Names) Read(Func<IExcelDataReader, int, List<DataTable>, bool> wants)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        try
        {
            using var archive = bytes[0] == 'P' ? new ZipArchive(new MemoryStream(bytes)) : null;
            if (archive?.Entries.Sum(entry => (double)entry.Length) > Limits.FileBytes)
            {
                const string Fault = "unpacked, the workbook has too many bytes";
                throw Limits.Exceeded(null, Fault, Limits.FileBytes, "save the sheet as CSV");
            }

            using var reader = ExcelReaderFactory.CreateReader(new MemoryStream(bytes));
            var (tables, names) = (new List<DataTable>(), new List<string>());
            do
            {
                names.Add(reader.Name);
                if (wants(reader, names.Count, tables))
                {
                    var faults = archive is null
                        ? XlsFaults.In(bytes, names.Count)
                        : XlsxFaults.In(archive, reader.Name);
                    var layout = new TableLayout(new SheetCells(reader, faults).Read(options.Skip), null, options);
                    var title = reader.ResultsCount > 1 ? $"{name} (sheet {reader.Name})" : name;
                    tables.Add(
                        new(title, layout, options)
                        {
                            Sheet = reader.Name,
                            AllSheets = names,
                            FormatDoubt = Unchecked(archive),
                        }
                    );
                }
            } while (reader.NextResult());
            return (tables, names);
        }
        catch (Exception error) when (error is not (DiagnosticException or OutOfMemoryException))
        {
            // The reader meets a damaged file with exceptions of every kind.
            var fault =
                error is ExcelDataReader.Exceptions.InvalidPasswordException
                    ? "the workbook has a password"
                    : "it is damaged, or is not an Excel workbook";
            throw new DiagnosticException(
                Code.UnreadableFile,
                null,
                fault,
                "open it in a spreadsheet, and save it as xlsx or CSV"
            );
        }
    }
}
