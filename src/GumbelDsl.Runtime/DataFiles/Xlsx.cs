using System.Globalization;
using System.IO.Compression;
using System.Xml;
using System.Xml.Linq;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>
/// Reads the sheets of an xlsx file. ExcelDataReader misreads those of LibreOffice and the strict kind, and gives
/// errors and uncalculated formulas as empty. Elements are known by their local names, which all kinds share.
/// </summary>
internal sealed class Xlsx
{
    private readonly ZipArchive archive;
    private readonly List<XElement> workbook;
    private readonly List<string> strings = [];
    private readonly CellFormat[] formats;
    private readonly bool countsFrom1904;

    public Xlsx(ZipArchive archive)
    {
        this.archive = archive;
        workbook = Elements("xl/workbook.xml");
        countsFrom1904 = workbook.Exists(own => IsTrue(Attribute(own, "date1904")));
        var styles = Elements("xl/styles.xml");
        string Code(string? id) =>
            Attribute(
                styles.Find(own => own.Parent?.Name.LocalName == "numFmts" && Attribute(own, "numFmtId") == id),
                "formatCode"
            ) ?? CellFormat.BuiltIn(int.TryParse(id, out var number) ? number : 0);
        formats =
        [
            .. styles
                .Where(own => own.Parent?.Name.LocalName == "cellXfs")
                .Select(own => new CellFormat(Code(Attribute(own, "numFmtId")))),
        ];
        strings.AddRange(Each("xl/sharedStrings.xml", "si").Select(Text));
    }

    public IEnumerable<Sheet> Sheets()
    {
        var links = Elements("xl/_rels/workbook.xml.rels");
        foreach (var entry in workbook.Where(own => own.Name.LocalName == "sheet"))
        {
            var target = Attribute(
                links.Find(own => Attribute(own, "Id") is { } id && id == Attribute(entry, "id")),
                "Target"
            ) ?? "";
            var path = target.StartsWith('/') ? target[1..] : $"xl/{target}";
            yield return new(
                Attribute(entry, "name") ?? "",
                Attribute(entry, "state") is null or "visible",
                Merges(path),
                Rows(path)
            );
        }
    }

    private static bool IsTrue(string? flag) => flag is "1" or "true";

    private static string? Attribute(XElement? element, string name) =>
        element?.Attributes().FirstOrDefault(own => own.Name.LocalName == name)?.Value;

    // A phonetic guide is no part of the text.
    private static string Text(XElement holder) =>
        CellText.Written(
            XmlConvert.DecodeName(
                string.Concat(
                    holder
                        .Descendants()
                        .Where(own => own.Name.LocalName == "t" && own.Parent!.Name.LocalName != "rPh")
                        .Select(own => own.Value)
                )
            )
        );

    private static XElement? Child(XElement cell, string name) =>
        cell.Elements().FirstOrDefault(own => own.Name.LocalName == name);

    /// <summary>Of a place such as AB12, from 0.</summary>
    private static (int Row, int Column) Place(string place) =>
        (
            int.Parse(place.AsSpan(place.AsSpan().IndexOfAnyInRange('0', '9')), CultureInfo.InvariantCulture) - 1,
            place.TakeWhile(char.IsAsciiLetterUpper).Aggregate(0, (sum, letter) => (26 * sum) + letter - 'A' + 1) - 1
        );

    private List<XElement> Elements(string path) => [.. Each(path, null).SelectMany(root => root.Descendants())];

    /// <summary>The elements of a part that have a name, one at a time; or its root.</summary>
    private IEnumerable<XElement> Each(string path, string? name)
    {
        using var stream = archive
            .Entries.FirstOrDefault(entry =>
                entry.FullName.Replace('\\', '/').Equals(path, StringComparison.OrdinalIgnoreCase)
            )
            ?.Open();
        using var xml = stream is null ? null : XmlReader.Create(stream);
        while (xml is { EOF: false })
        {
            if (xml.NodeType == XmlNodeType.Element && (name is null || xml.LocalName == name))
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
        var isStale =
            workbook.Exists(own => IsTrue(Attribute(own, "fullCalcOnLoad")))
            && Each(path, "c").All(cell => Child(cell, "f") is null || Child(cell, "v")?.Value is null or "" or "0");
        var index = -1;
        foreach (var row in Each(path, "row"))
        {
            index = int.TryParse(Attribute(row, "r"), out var number) ? number - 1 : index + 1;
            var cells = new List<string>();
            foreach (var cell in row.Elements().Where(own => own.Name.LocalName == "c"))
            {
                var column = Attribute(cell, "r") is { } place ? Math.Min(Place(place).Column, ushort.MaxValue) : 0;
                cells.AddRange(Enumerable.Repeat("", Math.Max(column - cells.Count, 0)));
                cells.Add(Read(cell, isStale));
            }

            yield return new(index, cells, IsTrue(Attribute(row, "hidden")) || Attribute(row, "ht") == "0");
        }
    }

    private string Read(XElement cell, bool isStale)
    {
        var value = Child(cell, "v")?.Value ?? "";
        var type = Attribute(cell, "t");
        var format = int.TryParse(Attribute(cell, "s"), out var style) ? formats.ElementAtOrDefault(style) : null;
        return type switch
        {
            "e" => CellText.Faulty + (value is ['#', ..] ? value : "#ERROR"),
            "inlineStr" => Text(cell),
            _ when Child(cell, "f") is { } formula && (isStale || (value == "" && type != "str")) =>
                $"{CellText.Faulty}={formula.Value}",
            _ when value == "" => "",
            "s" => strings[int.Parse(value, CultureInfo.InvariantCulture)],
            "b" => IsTrue(value) ? "True" : "False",
            "d"
                when DateTime.TryParse(
                    value,
                    CultureInfo.InvariantCulture,
                    DateTimeStyles.AdjustToUniversal | DateTimeStyles.NoCurrentDateDefault,
                    out var date
                ) => date.Year < 1900 && format is not null
                ? format.Apply(date.Year == 1 ? date.TimeOfDay.TotalDays : date.ToOADate())
                : CellFormat.Of(date),
            null or "n" when double.TryParse(value, CultureInfo.InvariantCulture, out var number) => format?.Apply(
                number,
                countsFrom1904
            ) ?? CellText.Stored(number),
            _ => CellText.Written(value),
        };
    }
}
