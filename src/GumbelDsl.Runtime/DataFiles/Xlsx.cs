using System.Globalization;
using System.IO.Compression;
using System.Xml;
using System.Xml.Linq;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>
/// Reads the sheets of an xlsx file. ExcelDataReader misreads those of LibreOffice and the strict kind, and gives
/// errors and uncalculated formulas as empty. Elements are known by their local names, which all kinds share.
/// </summary>
internal sealed class Xlsx(ZipArchive archive)
{
    private const string Book = "xl/workbook.xml";
    private const string Styles = "xl/styles.xml";

    private static readonly CultureInfo Plain = CultureInfo.InvariantCulture;

    private List<string> Strings => field ??= [.. Each("xl/sharedStrings.xml", "si").Select(Text)];

    private List<CellFormat> Formats => field ??= [.. Each(Styles, "cellXfs").Elements().Select(FormatOf)];

    private ILookup<string?, XElement> Codes =>
        field ??= Each(Styles, "numFmts").Elements().ToLookup(own => Attribute(own, "numFmtId"));

    public List<Sheet> Sheets() =>
        [
            .. from entry in Each(Book, "sheet")
            join link in Each("xl/_rels/workbook.xml.rels", "Relationship")
                on Attribute(entry, "id") equals Attribute(link, "Id")
            let target = Attribute(link, "Target")!
            let path = target.StartsWith('/') ? target[1..] : $"xl/{target}"
            let isVisible = Attribute(entry, "state") is null or "visible"
            select new Sheet(Attribute(entry, "name") ?? "", isVisible, Merges(path), Rows(path)),
        ];

    private static bool IsTrue(string? flag) => flag is "1" or "true";

    private static string? Attribute(XElement? element, string name) =>
        element?.Attributes().FirstOrDefault(own => own.Name.LocalName == name)?.Value;

    private static IEnumerable<XElement> Children(XElement parent, string name) =>
        parent.Elements(parent.Name.Namespace + name);

    // A phonetic guide is no part of the text.
    private static string Text(XElement holder)
    {
        var runs = holder.Descendants(holder.Name.Namespace + "t").Where(own => own.Parent!.Name.LocalName != "rPh");
        return CellText.Written(XmlConvert.DecodeName(string.Concat(runs.Select(own => own.Value))));
    }

    /// <summary>Of a place such as AB12, from 0.</summary>
    private static (int Row, int Column) Place(string place) =>
        (
            int.Parse(place.AsSpan(place.AsSpan().IndexOfAnyInRange('0', '9')), Plain) - 1,
            place.TakeWhile(char.IsAsciiLetterUpper).Aggregate(0, (sum, letter) => (26 * sum) + letter - 'A' + 1) - 1
        );

    private CellFormat FormatOf(XElement style)
    {
        var id = Attribute(style, "numFmtId") ?? "0";
        return new(Attribute(Codes[id].FirstOrDefault(), "formatCode") ?? CellFormat.BuiltIn(int.Parse(id, Plain)));
    }

    /// <summary>The elements of a part that have a name, one at a time.</summary>
    private IEnumerable<XElement> Each(string path, string name)
    {
        bool IsIt(ZipArchiveEntry own) =>
            own.FullName.Replace('\\', '/').Equals(path, StringComparison.OrdinalIgnoreCase);
        using var stream = archive.Entries.FirstOrDefault(IsIt)?.Open();
        using var xml = stream is null ? null : XmlReader.Create(stream);
        while (xml is { EOF: false })
        {
            if (xml.NodeType == XmlNodeType.Element && xml.LocalName == name)
            {
                yield return (XElement)XNode.ReadFrom(xml);
            }
            else
            {
                xml.Read();
            }
        }
    }

    private IEnumerable<Merge> Merges(string path) =>
        from merge in Each(path, "mergeCell")
        let corners = Array.ConvertAll(Attribute(merge, "ref")!.Split(':'), Place)
        select new Merge(corners[0].Row, corners[^1].Row, corners[0].Column, corners[^1].Column);

    private IEnumerable<SheetRow> Rows(string path)
    {
        // XlsxWriter stores 0 for every formula, and asks for a calculation on opening.
        var results = Each(path, "c").Where(cell => Children(cell, "f").Any()).SelectMany(cell => Children(cell, "v"));
        var asksToCalculate = Each(Book, "calcPr").Any(own => IsTrue(Attribute(own, "fullCalcOnLoad")));
        var isStale = asksToCalculate && results.All(result => result.Value is "" or "0");
        var countsFrom1904 = Each(Book, "workbookPr").Any(own => IsTrue(Attribute(own, "date1904")));
        var index = -1;
        foreach (var row in Each(path, "row"))
        {
            index = int.TryParse(Attribute(row, "r"), out var number) ? number - 1 : index + 1;
            var cells = new List<string>();
            foreach (var cell in Children(row, "c"))
            {
                var column = Attribute(cell, "r") is { } place ? Math.Min(Place(place).Column, ushort.MaxValue) : 0;
                cells.AddRange(Enumerable.Repeat("", Math.Max(column - cells.Count, 0)));
                cells.Add(Read(cell, isStale, countsFrom1904));
            }

            yield return new(index, cells, IsTrue(Attribute(row, "hidden")) || Attribute(row, "ht") == "0");
        }
    }

    private string Read(XElement cell, bool isStale, bool countsFrom1904)
    {
        const DateTimeStyles Dated = DateTimeStyles.AdjustToUniversal | DateTimeStyles.NoCurrentDateDefault;
        var value = Children(cell, "v").FirstOrDefault()?.Value ?? "";
        var type = Attribute(cell, "t");
        var format = int.TryParse(Attribute(cell, "s"), out var style) ? Formats.ElementAtOrDefault(style) : null;
        return type switch
        {
            "e" => CellText.Faulty + (value is ['#', ..] ? value : "#ERROR"),
            "inlineStr" => Text(cell),
            _ when Children(cell, "f").FirstOrDefault() is { } formula && (isStale || (value == "" && type != "str")) =>
                $"{CellText.Faulty}={formula.Value}",
            _ when value == "" => "",
            "s" => Strings[int.Parse(value, Plain)],
            "b" => IsTrue(value) ? "True" : "False",
            "d" when DateTime.TryParse(value, Plain, Dated, out var date) => format?.Apply(date) ?? CellFormat.Of(date),
            null or "n" when double.TryParse(value, Plain, out var number) => format?.Apply(number, countsFrom1904)
                ?? CellText.Stored(number),
            _ => CellText.Written(value),
        };
    }
}
