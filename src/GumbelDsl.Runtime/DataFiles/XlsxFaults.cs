using System.IO.Compression;
using System.Xml;
using System.Xml.Linq;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>
/// Finds an xlsx sheet's errors, and the formulas that no spreadsheet has calculated, as programs that write workbooks
/// leave them. ExcelDataReader gives both as empty.
/// </summary>
internal static class XlsxFaults
{
    /// <returns>Each error or formula as a spreadsheet shows it, by its row and column from 0.</returns>
    public static Dictionary<(int Row, int Column), string> In(ZipArchive archive, string sheet)
    {
        var workbook = Elements(archive, "xl/workbook.xml");
        var entry = workbook.Find(own => own.Name.LocalName == "sheet" && Attribute(own, "name") == sheet);
        var link = Elements(archive, "xl/_rels/workbook.xml.rels")
            .Find(own => Attribute(own, "Id") is { } id && id == Attribute(entry, "id"));
        var target = Attribute(link, "Target") ?? "";
        if (
            Find(archive, target.StartsWith('/') ? target[1..] : $"xl/{target}") is not { } part
            || !MayHoldFaults(part)
        )
        {
            return [];
        }

        // XlsxWriter stores 0 for every formula, and asks for a calculation on opening.
        var formulas = FormulasAndErrors(part);
        var isStale =
            workbook.Exists(own => Attribute(own, "fullCalcOnLoad") is "1" or "true")
            && formulas.TrueForAll(formula => formula.Value is null or "0");
        return formulas
            .Where(formula => formula.Value is null || isStale)
            .DistinctBy(formula => formula.Place)
            .ToDictionary(formula => formula.Place, formula => formula.Text);
    }

    private static ZipArchiveEntry? Find(ZipArchive archive, string path) =>
        archive.Entries.FirstOrDefault(entry =>
            entry.FullName.Replace('\\', '/').Equals(path, StringComparison.OrdinalIgnoreCase)
        );

    private static List<XElement> Elements(ZipArchive archive, string path)
    {
        using var stream = Find(archive, path)?.Open();
        using var xml = stream is null ? null : XmlReader.Create(stream);
        return xml is null ? [] : [.. XDocument.Load(xml).Descendants()];
    }

    private static string? Attribute(XElement? element, string name) =>
        element?.Attributes().FirstOrDefault(own => own.Name.LocalName == name)?.Value;

    // Most large sheets hold none, and looking at the bytes is far quicker than parsing them again.
    private static bool MayHoldFaults(ZipArchiveEntry part)
    {
        using var stream = part.Open();
        var buffer = new byte[1 << 16];
        for (int kept = 0, count; (count = stream.Read(buffer.AsSpan(kept))) > 0; kept = 2)
        {
            var bytes = buffer.AsSpan(0, kept + count);
            var hasFormula = bytes.IndexOf("/f>"u8) >= 0 || bytes.IndexOf(":f>"u8) >= 0;
            if (bytes.Length < 2 || hasFormula || bytes.IndexOf("\"e\""u8) >= 0 || bytes.IndexOf("'e'"u8) >= 0)
            {
                return true;
            }

            bytes[^2..].CopyTo(buffer);
        }

        return false;
    }

    private static List<Stored> FormulasAndErrors(ZipArchiveEntry part)
    {
        using var stream = part.Open();
        using var xml = XmlReader.Create(stream);
        var formulas = new List<Stored>();
        var (row, column) = (-1, -1);
        while (!xml.EOF)
        {
            if (xml is { NodeType: XmlNodeType.Element, LocalName: "row" })
            {
                (row, column) = (int.TryParse(xml.GetAttribute("r"), out var number) ? number - 1 : row + 1, -1);
            }

            if (xml is not { NodeType: XmlNodeType.Element, LocalName: "c" })
            {
                xml.Read();
                continue;
            }

            var cell = (XElement)XNode.ReadFrom(xml);
            string? Child(string name) => cell.Elements().FirstOrDefault(own => own.Name.LocalName == name)?.Value;
            var letters = Attribute(cell, "r")?.TakeWhile(char.IsAsciiLetterUpper);
            column = letters is null
                ? column + 1
                : letters.Aggregate(0, (sum, letter) => (26 * sum) + letter - 'A' + 1) - 1;
            if (Attribute(cell, "t") == "e")
            {
                formulas.Add(new((row, column), Child("v") is ['#', ..] error ? error : "#ERROR", null));
            }
            else if (Child("f") is { } text)
            {
                // A formula may give empty text, and then says that it is text.
                var value = Child("v") ?? Child("is");
                formulas.Add(
                    new((row, column), $"={text}", value == "" && Attribute(cell, "t") != "str" ? null : value)
                );
            }
        }

        return formulas;
    }

    private readonly record struct Stored((int Row, int Column) Place, string Text, string? Value);
}
