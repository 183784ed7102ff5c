using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Syntax;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime.Basics;
using GumbelDsl.Runtime.Results;

namespace GumbelDsl.Runtime.Reports;

/// <summary>A table as a study lays it out.</summary>
internal sealed record OwnTable(string Name, TextSpan Place, RowChoice Choice)
{
    private const int WidestPage = 125;

    public Listed? Measures { get; init; }

    public Listed? Across { get; init; }

    public Listed? Down { get; init; }

    public int? Decimals { get; init; }

    public bool ShowsErrors { get; init; } = true;

    public bool MarksBest { get; init; }

    public string? Caption { get; init; }

    public string? Label { get; init; }

    public void Require(Outline outline)
    {
        Choice.Require(outline);
        Across?.RequireAmong(Dimensions(outline), "way to divide the rows called");
        Down?.RequireAmong(Dimensions(outline), "way to divide the rows called");
        if (Down?.Names.Intersect(Across?.Names ?? []).FirstOrDefault() is { } twice)
        {
            throw new DiagnosticException(Code.Duplicate, Down.Span, $"'{twice}' cannot run both down and across");
        }
    }

    /// <summary>One table, or several if it is too wide for a page.</summary>
    public List<Table> Lay(IReadOnlyList<Result> results)
    {
        var outline = Outline.Together([.. results.Select(Outline.Of)]);
        Require(outline);
        var entries = new OwnEntries(this, results).All();
        if (entries.Count is 0 or > Limits.TableEntries)
        {
            var fault = entries.Count == 0 ? "no row has all that it asks for" : "it has too many entries";
            throw new DiagnosticException(Code.BadValue, Place, $"table {Name} cannot be laid out: {fault}");
        }

        // What is the same throughout is said once, in the caption.
        string[] across = Across?.Names ?? (Down?.Names.Contains("method") == true ? [] : ["method"]);
        var others = Dimensions(outline).Except([.. across, .. Down?.Names ?? []]).ToList();
        var constant = others.FindAll(name => entries.DistinctBy(entry => entry[name]).Count() == 1);
        string[] down = [.. Down?.Names ?? [], .. others.Except(constant)];
        var facts = constant.Select(name => entries[0].Heading(name)).Where(fact => fact != "");
        var errors =
            ShowsErrors && entries.Exists(entry => entry.Text.EndsWith(')'))
                ? $" ({(results[0].Kind == BlockKind.Simulate ? "Monte Carlo" : "standard")} errors)"
                : "";
        return Pages(Caption ?? string.Join(", ", facts.DefaultIfEmpty(Name)) + errors, entries, down, across);
    }

    private static List<string> Dimensions(Outline outline) =>
        ["result", .. outline.Varied, "target", "measure", "method"];

    /// <summary>
    /// The entries by the values that some names have, each name in the order in which it was asked for or met.
    /// </summary>
    private List<IGrouping<string, OwnEntry>> Divide(List<OwnEntry> entries, string[] names)
    {
        IEnumerable<OwnEntry> ordered = entries;
        foreach (var name in Enumerable.Reverse(names))
        {
            string[] asked = name switch
            {
                "method" => Choice.Methods?.Names ?? [],
                "target" => Choice.Targets?.Names ?? [],
                _ => [],
            };
            var places = asked
                .Concat(entries.Select(entry => entry[name]))
                .Distinct()
                .Index()
                .ToDictionary(own => own.Item, own => own.Index);
            ordered = [.. ordered.OrderBy(entry => places[entry[name]])];
        }

        return [.. ordered.GroupBy(entry => string.Join('\0', names.Select(name => entry[name])))];
    }

    private List<Table> Pages(string caption, List<OwnEntry> entries, string[] down, string[] across)
    {
        var (lines, pages) = (Divide(entries, down), new List<List<IGrouping<string, OwnEntry>>>());
        int Width(IEnumerable<OwnEntry> column) =>
            2 + column.Max(entry => Math.Max(entry.Text.Length, Header(entry, across).Header.Length));
        var room = Math.Max(WidestPage - down.Sum(name => 2 + entries.Max(entry => entry[name].Length)), 40);
        foreach (
            var group in Divide(entries, across)
                .GroupBy(column => Header(column.First(), across) is { Group: not "" } head ? head.Group : column.Key)
        )
        {
            foreach (
                var unit in group.Sum(Width) <= room
                    ?
                    [
                        [.. group],
                    ]
                    : group.Chunk(1)
            )
            {
                if (pages.Count == 0 || pages[^1].Concat(unit).Sum(Width) > room)
                {
                    pages.Add([]);
                }

                pages[^1].AddRange(unit);
            }
        }

        return
        [
            .. pages.Select(
                (columns, page) =>
                    Fill(page == 0 ? caption : $"{caption} (continued)", page, lines, columns, (down, across))
            ),
        ];
    }

    private static Column Header(OwnEntry entry, string[] across) =>
        across switch
        {
            [] => new("value"),
            ["method"] when entry.Stem is { } stem => new(entry.Row.Method[(stem.Length + 1)..], stem),
            _ => new(
                entry.Heading(across[^1]),
                string.Join(", ", across[..^1].Select(entry.Heading).Where(part => part != ""))
            ),
        };

    private Table Fill(
        string caption,
        int page,
        List<IGrouping<string, OwnEntry>> lines,
        List<IGrouping<string, OwnEntry>> columns,
        (string[] Down, string[] Across) names
    )
    {
        Column[] heads =
        [
            .. names.Down.Select(name => new Column(name, IsNumeric: false)),
            .. columns.Select(column => Header(column.First(), names.Across)),
        ];
        var table = new Table(caption, heads) { Label = page == 0 ? Label ?? $"tab:{Name}" : null };
        var places = columns
            .Index()
            .SelectMany(column => column.Item, (column, entry) => (entry, column.Index))
            .ToDictionary();
        OwnEntry? previous = null;
        foreach (var line in lines.Where(line => line.Any(places.ContainsKey)))
        {
            var first = line.First();
            var repeated = previous is null ? 0 : names.Down.TakeWhile(name => previous[name] == first[name]).Count();
            TableCell[] cells =
            [
                .. names.Down.Select((name, i) => new TableCell(i < repeated ? "" : first[name])),
                .. columns.Select(_ => new TableCell("")),
            ];
            foreach (var entry in line.Where(places.ContainsKey))
            {
                cells[names.Down.Length + places[entry]] = new(entry.Text, table.Mark(entry.Note))
                {
                    IsBold = entry.IsBest,
                };
            }

            table.Rows.Add(
                new(
                    cells,
                    StartsGroup: previous is not null
                        && repeated == 0
                        && lines.DistinctBy(own => own.First()[names.Down[0]]).Count() < lines.Count
                )
            );
            previous = first;
        }

        return table;
    }
}
