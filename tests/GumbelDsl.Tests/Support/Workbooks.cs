using System.IO.Compression;
using System.Security;

namespace GumbelDsl.Tests.Support;

/// <summary>Writes small xlsx files, part by part, so that a test can hold what no spreadsheet would save.</summary>
internal static class Workbooks
{
    private const string Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    private const string Schemas = "http://schemas.openxmlformats.org";

    // The styles of a cell, from 1.
    private static readonly string[] Formats =
    [
        "[h]:mm",
        "yyyy-mm-dd",
        "h:mm",
        "[mm]:ss",
        "[$-409]mm:ss",
        "\"<\"0.0",
        "[<0.5]\"<0.5\";0.00",
        "0\"+\"",
        "0.0 \"hours\"",
        "0.00E+00",
        "+0;-0",
        "[Red]\\>0",
    ];

    /// <summary>
    /// Rows on lines, with cells between bars. A cell that starts with a space or a > is its own XML.
    /// </summary>
    public static string Rows(string table) =>
        string.Concat(
            table
                .Split('\n')
                .Select(
                    (line, row) =>
                    {
                        var cells = line.TrimStart('~')
                            .Split('|')
                            .Select((cell, column) => Cell(cell, $"{(char)('A' + column)}{row + 1}"));
                        var hidden = line.StartsWith('~') ? " hidden='1'" : "";
                        return $"<row r='{row + 1}'{hidden}>{string.Concat(cells)}</row>";
                    }
                )
        );

    public static string Sheet(string rows, params string[] merged) =>
        $"<worksheet xmlns='{Main}'><sheetData>{rows}</sheetData>"
        + (
            merged.Length == 0
                ? ""
                : $"<mergeCells>{string.Concat(merged.Select(range => $"<mergeCell ref='{range}'/>"))}</mergeCells>"
        )
        + "</worksheet>";

    public static byte[] Xlsx(string[] sheets, string calculation = "")
    {
        var numbers = Enumerable.Range(1, sheets.Length).ToList();
        var listed = string.Concat(numbers.Select(n => $"<sheet name='S{n}' sheetId='{n}' r:id='r{n}'/>"));
        var links = string.Concat(numbers.Select(n => $"<Relationship Id='r{n}' Target='worksheets/sheet{n}.xml'/>"));
        var formats = string.Concat(
            Formats.Select((code, i) => $"<numFmt numFmtId='{164 + i}' formatCode='{SecurityElement.Escape(code)}'/>")
        );
        var styles = string.Concat(Formats.Select((_, i) => $"<xf numFmtId='{164 + i}' applyNumberFormat='1'/>"));
        (string Name, string Xml)[] parts =
        [
            (
                "workbook.xml",
                $"<workbook xmlns='{Main}' xmlns:r='{Schemas}/officeDocument/2006/relationships'>"
                    + $"<sheets>{listed}</sheets>{calculation}</workbook>"
            ),
            (
                "_rels/workbook.xml.rels",
                $"<Relationships xmlns='{Schemas}/package/2006/relationships'>{links}</Relationships>"
            ),
            (
                "styles.xml",
                $"<styleSheet xmlns='{Main}'><numFmts>{formats}</numFmts>"
                    + $"<cellXfs><xf numFmtId='0'/>{styles}</cellXfs></styleSheet>"
            ),
            .. numbers.Select(n => ($"worksheets/sheet{n}.xml", sheets[n - 1])),
        ];
        using var bytes = new MemoryStream();
        using (var archive = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            foreach (var (name, xml) in parts)
            {
                var entry = archive.CreateEntry($"xl/{name}");
                entry.LastWriteTime = new(2020, 1, 1, 0, 0, 0, TimeSpan.Zero);
                using var writer = new StreamWriter(entry.Open());
                writer.Write(xml);
            }
        }

        return bytes.ToArray();
    }

    public static byte[] Xlsx(string table, params string[] merged) => Xlsx([Sheet(Rows(table), merged)]);

    private static string Cell(string text, string place) =>
        text switch
        {
            "" => "",
            [' ' or '>', ..] when text.EndsWith('>') => $"<c r='{place}'{text}</c>",
            _ when double.TryParse(text, null, out _) => $"<c r='{place}'><v>{text}</v></c>",
            _ => $"<c r='{place}' t='inlineStr'><is><t>{SecurityElement.Escape(text.TrimStart('\''))}</t></is></c>",
        };
}
