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

    public static List<Sheet> Sheets(byte[] file)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        using var reader = ExcelReaderFactory.CreateBinaryReader(new MemoryStream(file));
        var sheets = new List<Sheet>();
        do
        {
            var merges = (reader.MergeCells ?? []).Select(own => new Merge(
                own.FromRow,
                own.ToRow,
                own.FromColumn,
                own.ToColumn
            ));
            sheets.Add(
                new(reader.Name, reader.VisibleState is null or "visible", merges, Rows(file, sheets.Count + 1))
            );
        } while (reader.NextResult());

        return sheets;
    }

    private static IEnumerable<SheetRow> Rows(byte[] file, int position)
    {
        using var reader = ExcelReaderFactory.CreateBinaryReader(new MemoryStream(file));
        for (var passed = 1; passed < position; passed++)
        {
            reader.NextResult();
        }

        var errors = Errors(file, position);
        var formats = new ConcurrentDictionary<string, CellFormat>();
        CellFormat Format(int column) =>
            formats.GetOrAdd(reader.GetNumberFormatString(column) ?? "", code => new(code));
        string Text(int row, int column) =>
            reader.GetValue(column) switch
            {
                _ when errors.TryGetValue((row, column), out var error) => CellText.Faulty + error,
                double number => Format(column).Apply(number),
                int number => Format(column).Apply(number),
                TimeSpan span => Format(column).Apply(span.TotalDays),
                DateTime { Year: < 1900 } time => Format(column).Apply(time.TimeOfDay.TotalDays),
                DateTime date => CellFormat.Of(date),
                var other => CellText.Written(Invariant($"{other}")),
            };
        for (var row = 0; reader.Read(); row++)
        {
            yield return new(
                row,
                [.. Enumerable.Range(0, reader.FieldCount).Select(column => Text(row, column))],
                reader.RowHeight == 0
            );
        }
    }

    /// <param name="file">The workbook.</param>
    /// <param name="position">Which worksheet, from 1.</param>
    /// <returns>Each error as a spreadsheet shows it, by its row and column from 0.</returns>
    private static Dictionary<(int Row, int Column), string> Errors(byte[] file, int position)
    {
        using var root = RootStorage.Open(new MemoryStream(file));
        var name = root.EnumerateEntries()
            .Select(entry => entry.Name)
            .FirstOrDefault(own => own is "Workbook" or "Book");
        var faults = new Dictionary<(int, int), string>();
        if (name is null)
        {
            return faults;
        }

        using var stream = root.OpenStream(name);
        var bytes = new byte[Math.Min(stream.Length, file.Length)];
        stream.ReadExactly(bytes);
        var sheets = Records(bytes, 0).Where(record => record is { Type: SheetRecord, Data: [_, _, _, _, _, 0, ..] });
        var start = BinaryPrimitives.ReadInt32LittleEndian(sheets.ElementAt(position - 1).Data);
        foreach (var (type, data) in Records(bytes, start))
        {
            byte? code = (type, data) switch
            {
                (BooleanOrErrorRecord, [_, _, _, _, _, _, var own, 1, ..]) => own,
                (FormulaRecord, [_, _, _, _, _, _, 2, _, var own, _, _, _, 0xFF, 0xFF, ..]) => own,
                _ => null,
            };
            if (code is { } error)
            {
                faults[(Word(data, 0), Word(data, 2))] = Spelt(error);
            }
        }

        return faults;
    }

    private static int Word(ReadOnlySpan<byte> bytes, int at) => BinaryPrimitives.ReadUInt16LittleEndian(bytes[at..]);

    /// <summary>Those of one part of the workbook, within which a chart may begin and end.</summary>
    private static IEnumerable<(int Type, ArraySegment<byte> Data)> Records(byte[] bytes, int at)
    {
        for (var depth = 0; at + 4 <= bytes.Length; )
        {
            var (type, length) = (Word(bytes, at), Word(bytes, at + 2));
            depth += (type == BeginRecord ? 1 : 0) - (type == EndRecord ? 1 : 0);
            if (depth <= 0)
            {
                yield break;
            }

            if (depth == 1)
            {
                yield return (type, new(bytes, at + 4, length));
            }

            at += 4 + length;
        }
    }

    private static string Spelt(byte error) =>
        error switch
        {
            0x00 => "#NULL!",
            0x07 => "#DIV/0!",
            0x0F => "#VALUE!",
            0x17 => "#REF!",
            0x1D => "#NAME?",
            0x24 => "#NUM!",
            0x2A => "#N/A",
            _ => "#ERROR",
        };
}
