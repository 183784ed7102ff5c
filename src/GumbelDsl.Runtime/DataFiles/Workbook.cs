using System.IO.Compression;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Grammar;
using GumbelDsl.Runtime.Basics;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>Chooses a sheet of an xlsx or xls file.</summary>
internal sealed class Workbook(string name, byte[] bytes, ReadOptions options)
{
    private const string Remedy = "open it in a spreadsheet, and save it as xlsx or CSV";

    private readonly Dictionary<Sheet, TableLayout> layouts = [];

    /// <summary>By its contents, as files are often misnamed.</summary>
    public static bool Is(byte[] bytes) => bytes is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..];

    /// <summary>The sheet that the study names, or else the first visible one with data, or with any cells.</summary>
    public DataTable Read()
    {
        var sheets = Guarded(() => bytes[0] == 'P' ? Packed() : Xls.Sheets(bytes));
        DataTable Table(Sheet sheet, IEnumerable<DataTable> others, Doubt? doubt = null) =>
            new(sheets.Count > 1 ? $"{name} (sheet {sheet.Name})" : name, Layout(sheet), options, doubt)
            {
                Sheet = sheet.Name,
                OtherSheets = others,
            };
        if (options.Sheet is { } choice)
        {
            return Table(
                sheets.Where((sheet, index) => choice.Matches(sheet.Name, index + 1)).FirstOrDefault()
                    ?? throw new DiagnosticException(
                        Code.UnreadableFile,
                        choice.Span,
                        $"it has no sheet {choice.Name ?? Invariant($"{choice.Position}")}",
                        $"its sheets are {string.Join(", ", sheets.Select(sheet => sheet.Name))}"
                    ),
                []
            );
        }

        var filled = sheets.Where(sheet => sheet.IsVisible && Layout(sheet).Grid.Rows > 0);
        var serving = filled.Where(sheet => Layout(sheet).HasData).Take(2).ToList();
        var first = serving.Concat(filled).FirstOrDefault()
            ?? throw new DiagnosticException(Code.UnreadableFile, null, "it is empty");
        var rival = serving is [_, var second]
            ? new Doubt(
                Code.DoubtfulFile,
                $"{name} has data on sheet {first.Name}, which is read, and also on sheet {second.Name}",
                $"say which, as in read(..., sheet = {Lexer.Quote(first.Name)})"
            )
            : null;
        return Table(first, filled.Where(sheet => sheet != first).Select(sheet => Table(sheet, [])), rival);
    }

    private TableLayout Layout(Sheet sheet) =>
        layouts.GetValueOrDefault(sheet)
        ?? (layouts[sheet] = new(Guarded(() => sheet.Cells(options.Skip)), null, options));

    private List<Sheet> Packed()
    {
        var archive = new ZipArchive(new MemoryStream(bytes));
        if (archive.Entries.Sum(entry => (double)entry.Length) > Limits.FileBytes)
        {
            throw Limits.Exceeded(
                null,
                "unpacked, the workbook has too many bytes",
                Limits.FileBytes,
                "save the sheet as CSV"
            );
        }

        var other = archive
            .Entries.Select(entry =>
                entry.FullName switch
                {
                    "xl/workbook.bin" => "xlsb",
                    "content.xml" => "OpenDocument",
                    _ => null,
                }
            )
            .FirstOrDefault(kind => kind is not null);
        if (other is not null)
        {
            throw new DiagnosticException(
                Code.UnreadableFile,
                null,
                $"it is an {other} file, a kind that is not read",
                Remedy
            );
        }

        return new Xlsx(archive).Sheets().ToList() is { Count: > 0 } sheets ? sheets : throw new InvalidDataException();
    }

    // A damaged file brings exceptions of every kind.
    private static T Guarded<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not (DiagnosticException or OutOfMemoryException))
        {
            var fault =
                error is ExcelDataReader.Exceptions.InvalidPasswordException
                    ? "the workbook has a password"
                    : "it is damaged, or is not an Excel workbook";
            throw new DiagnosticException(Code.UnreadableFile, null, fault, Remedy);
        }
    }
}
