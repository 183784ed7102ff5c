using System.IO.Compression;
using ExcelDataReader.Exceptions;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Grammar;
using GumbelDsl.Runtime.Basics;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>Chooses a sheet of an xlsx or xls file.</summary>
internal sealed class Workbook(string name, byte[] bytes, ReadOptions options)
{
    private const string Damaged = "it is damaged, or is not an Excel workbook";

    private readonly Dictionary<Sheet, TableLayout> layouts = [];

    /// <summary>By its contents, as files are often misnamed.</summary>
    public static bool Is(byte[] bytes) => bytes is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..];

    /// <summary>The sheet that the study names, or else the first visible one with data, or with any cells.</summary>
    public DataTable Read()
    {
        var sheets = Guarded(() => bytes[0] == 'P' ? Packed() : Xls.Sheets(bytes));
        var shown = sheets.Find(sheet => sheet.IsVisible) ?? sheets.FirstOrDefault() ?? throw Unreadable(Damaged);
        DataTable Table(Sheet sheet, IEnumerable<DataTable> others, Doubt? doubt = null)
        {
            var title = sheets.Count > 1 ? $"{name} (sheet {sheet.Name})" : name;
            return new(title, Layout(sheet), options with { Sheet = new(sheet.Name) }, doubt) { OtherSheets = others };
        }

        if (options.Sheet is { } choice)
        {
            var named = sheets.Find(own => CellText.IsAny(own.Name.Trim(), [choice.Name?.Trim() ?? ""]));
            var lack = $"it has no sheet {choice.Name ?? Invariant($"{choice.Position}")}";
            var names = $"its sheets are {string.Join(", ", sheets.Select(sheet => sheet.Name))}";
            var chosen = choice.Name is null ? sheets.ElementAtOrDefault(choice.Position - 1) : named;
            return Table(chosen ?? throw new DiagnosticException(Code.UnreadableFile, choice.Span, lack, names), []);
        }

        var filled = sheets.Where(sheet => sheet.IsVisible && Layout(sheet).Grid.Count > 0);
        var serving = filled.Where(sheet => Layout(sheet).HasData).Take(2).ToList();
        var first = serving.Concat(filled).FirstOrDefault(shown);
        var others = filled.Where(sheet => sheet != first).Select(sheet => Table(sheet, []));
        var rivals = serving
            .Skip(1)
            .Select(second => new Doubt(
                $"{name} has data on sheet {first.Name}, which is read, and also on sheet {second.Name}",
                $"say which, as in read(..., sheet = {Lexer.Quote(first.Name)})"
            ));
        return Table(first, others, rivals.FirstOrDefault());
    }

    private static DiagnosticException Unreadable(string fault) =>
        new(Code.UnreadableFile, null, fault, "open it in a spreadsheet, and save it as xlsx or CSV");

    // A damaged file brings exceptions of every kind.
    private static T Guarded<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not (DiagnosticException or OutOfMemoryException))
        {
            throw Unreadable(error is InvalidPasswordException ? "the workbook has a password" : Damaged);
        }
    }

    private TableLayout Layout(Sheet sheet) =>
        layouts.GetValueOrDefault(sheet) ?? (layouts[sheet] = new(Guarded(() => sheet.Cells(options.Skip)), options));

    private List<Sheet> Packed()
    {
        const string Fault = "unpacked, the workbook has too many bytes";
        var archive = new ZipArchive(new MemoryStream(bytes));
        if (archive.Entries.Sum(entry => (double)entry.Length) > Limits.FileBytes)
        {
            throw Limits.Exceeded(null, Fault, Limits.FileBytes, "save the sheet as CSV");
        }

        var kind = archive.GetEntry("content.xml") is null ? "xlsb" : "OpenDocument";
        var isOther = (archive.GetEntry("content.xml") ?? archive.GetEntry("xl/workbook.bin")) is not null;
        return isOther
            ? throw Unreadable($"it is an {kind} file, a kind that is not read")
            : new Xlsx(archive).Sheets();
    }
}
