using System.Buffers.Binary;
using System.Collections.Concurrent;
using System.Text;
using ExcelDataReader;
using OpenMcdf;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>
/// Reads an xls file. ExcelDataReader gives errors as empty, so they are found among the records of [MS-XLS].
/// </summary>
internal static class Xls
{
    private const int FormulaRecord = 0x0006;
    private const int EndRecord = 0x000A;
    private const int SheetRecord = 0x0085;
    private const int BooleanOrErrorRecord = 0x0205;
    private const int BeginRecord = 0x0809;

    private static readonly byte[] ErrorCodes = [0x00, 0x07, 0x0F, 0x17, 0x1D, 0x24, 0x2A];
    private static readonly string[] Errors = ["#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A"];

    /// <summary>All at once, as a sheet of this kind has at most 65,536 rows.</summary>
    public static List<Sheet> Sheets(byte[] file)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        using var reader = ExcelReaderFactory.CreateBinaryReader(new MemoryStream(file));
        using var root = RootStorage.Open(new MemoryStream(file));
        using var stream = root.OpenStream(root.ContainsEntry("Workbook") ? "Workbook" : "Book");
        var book = new byte[Math.Min(stream.Length, file.Length)];
        stream.ReadExactly(book);
        var sheets = new List<Sheet>();
        foreach (var (_, entry) in Records(book, 0).Where(own => own is (SheetRecord, [_, _, _, _, _, 0, ..])))
        {
            var merges = (reader.MergeCells ?? []).Select(own => new Merge(
                own.FromRow,
                own.ToRow,
                own.FromColumn,
                own.ToColumn
            ));
            var rows = Rows(reader).ToList();
            foreach (var (type, data) in Records(book, BinaryPrimitives.ReadInt32LittleEndian(entry)))
            {
                if (Error(type, data) is { } error)
                {
                    rows[Word(data, 0)].Cells[Word(data, 2)] = CellText.Faulty + error;
                }
            }

            sheets.Add(new(reader.Name, reader.VisibleState is null or "visible", merges, rows));
            reader.NextResult();
        }

        return sheets;
    }

    private static IEnumerable<SheetRow> Rows(IExcelDataReader reader)
    {
        var formats = new ConcurrentDictionary<string, CellFormat>();
        CellFormat Format(int column) =>
            formats.GetOrAdd(reader.GetNumberFormatString(column) ?? "", code => new(code));
        string Text(int column) =>
            reader.GetValue(column) switch
            {
                double number => Format(column).Apply(number),
                int number => Format(column).Apply(number),
                TimeSpan span => Format(column).Apply(span.TotalDays),
                DateTime date => Format(column).Apply(date.Year < 1900 ? DateTime.MinValue + date.TimeOfDay : date),
                var other => CellText.Written(Invariant($"{other}")),
            };
        for (var row = 0; reader.Read(); row++)
        {
            yield return new(row, [.. Enumerable.Range(0, reader.FieldCount).Select(Text)], reader.RowHeight == 0);
        }
    }

    /// <summary>As a spreadsheet shows it; null if the record holds none.</summary>
    private static string? Error(int type, ArraySegment<byte> data) =>
        (type, data) switch
        {
            (BooleanOrErrorRecord, [_, _, _, _, _, _, var code, 1, ..]) => Spelt(code),
            (FormulaRecord, [_, _, _, _, _, _, 2, _, var code, _, _, _, 0xFF, 0xFF, ..]) => Spelt(code),
            _ => null,
        };

    private static string Spelt(byte code) => Errors.ElementAtOrDefault(Array.IndexOf(ErrorCodes, code)) ?? "#ERROR";

    private static int Word(ReadOnlySpan<byte> bytes, int at) => BinaryPrimitives.ReadUInt16LittleEndian(bytes[at..]);

    /// <summary>Those of one part of the workbook, within which a chart may begin and end.</summary>
    private static IEnumerable<(int Type, ArraySegment<byte> Data)> Records(byte[] bytes, int at)
    {
        for (var depth = 1; depth > 0 && (at += 4 + Word(bytes, at + 2)) + 4 <= bytes.Length; )
        {
            var type = Word(bytes, at);
            depth += (type == BeginRecord ? 1 : 0) - (type == EndRecord ? 1 : 0);
            if (depth == 1)
            {
                yield return (type, new(bytes, at + 4, Word(bytes, at + 2)));
            }
        }
    }
}
