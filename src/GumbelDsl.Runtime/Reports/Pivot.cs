using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Results;
using GumbelDsl.Parser.Syntax;
using GumbelDsl.Runtime.Results;

namespace GumbelDsl.Runtime.Reports;

/// <summary>One method's rows in one cell: a line of a table.</summary>
internal sealed class Line(IGrouping<(Cell Cell, string Method), ResultRow> rows)
{
    private readonly Dictionary<(string? Target, Measure Measure), ResultRow> byName = rows.ToDictionary(row =>
        (row.Target, row.Measure)
    );

    public Cell Cell => rows.Key.Cell;

    public string Method => rows.Key.Method;

    public IEnumerable<ResultRow> Rows => rows;

    public ResultRow? this[string? target, Measure measure] => byName.GetValueOrDefault((target, measure));

    public bool Has(Measure measure) => rows.Any(row => row.Measure == measure);
}

/// <summary>A column, and how to fill it for a line.</summary>
internal sealed record Field(Column Column, Func<Line, (string Text, string? Note)> Show);

internal static class Pivot
{
    private const int WidestTable = 112;

    public static List<Line> Lines(IEnumerable<ResultRow> rows) =>
        [.. rows.GroupBy(row => (row.Cell, row.Method)).Select(group => new Line(group))];

    public static List<string> Targets(IEnumerable<Line> lines) =>
        [
            .. lines
                .SelectMany(line => line.Rows)
                .Where(row => row.Measure != Measure.Covariance)
                .Select(row => row.Target)
                .OfType<string>()
                .Distinct(),
        ];

    public static IEnumerable<Table> Of(Result result) =>
        result.Kind switch
        {
            BlockKind.Fit => FitTables.Of(result),
            BlockKind.Compare => FitTables.OfComparison(result),
            BlockKind.Plan => PlanTables.Of(result),
            _ => SimulationTables.Of(result),
        };

    /// <summary>
    /// Lays lines against fields, in as many tables as it takes to fit a page. A group of fields is split only if it
    /// must be.
    /// </summary>
    public static IEnumerable<Table> Tables(
        string caption,
        List<Line> lines,
        IEnumerable<Field> fields,
        string? methodHeader = "method"
    )
    {
        if (lines.Count == 0)
        {
            yield break;
        }

        // A route that all lines share is said once.
        var route = lines.DistinctBy(line => line.Rows.First().Route).Count() == 1 ? lines[0].Rows.First().Route : null;
        caption += route is null ? "" : $"; {route}";
        int Width(Field field) =>
            2
            + Math.Max(
                field.Column.Header.Length,
                lines.Max(line => field.Show(line) is var (text, note) ? text.Length + (note is null ? 0 : 3) : 0)
            );
        List<Field> labels =
        [
            .. lines[0]
                .Cell.Entries.Select(
                    (entry, i) =>
                        new Field(new(entry.Name, IsNumeric: false), line => (line.Cell.Entries[i].Value.Show(), null))
                ),
        ];
        var cellColumns = labels.Count;
        if (methodHeader is not null)
        {
            labels.Add(
                new(new(methodHeader, IsNumeric: false), line =>
                    (line.Method, route is null ? line.Rows.First().Route : null)
                )
            );
        }
        var (page, room, pages) = (new List<Field>(), Math.Max(WidestTable - labels.Sum(Width), 40), 0);
        var units = fields
            .Index()
            .GroupBy(
                entry => entry.Item.Column.Group == "" ? (object)entry.Index : entry.Item.Column.Group,
                entry => entry.Item
            )
            .SelectMany(group =>
                group.Sum(Width) <= room
                    ?
                    [
                        [.. group],
                    ]
                    : group.Select(field => (Field[])[field])
            );
        foreach (var unit in units)
        {
            if (page.Count > 0 && page.Concat(unit).Sum(Width) > room)
            {
                yield return Fill(
                    pages++ == 0 ? caption : $"{caption}, continued",
                    lines,
                    [.. labels, .. page],
                    cellColumns
                );
                page.Clear();
            }

            page.AddRange(unit);
        }

        yield return Fill(pages == 0 ? caption : $"{caption}, continued", lines, [.. labels, .. page], cellColumns);
    }

    public static string Level(Result result) =>
        result.Confidence switch
        {
            null => "intervals",
            (var level, Sides.Both) => Invariant($"{100 * level:G6}% intervals"),
            var (level, sides) => Invariant($"{100 * level:G6}% {sides.ToString().ToLowerInvariant()} bounds"),
        };

    private static Table Fill(string caption, List<Line> lines, Field[] fields, int cellColumns)
    {
        var table = new Table(caption, Array.ConvertAll(fields, field => field.Column));
        var several = lines.DistinctBy(line => line.Method).Count() > 1;
        foreach (var (index, line) in lines.Index())
        {
            var sameCell = index > 0 && lines[index - 1].Cell == line.Cell;
            table.Rows.Add(
                new(
                    [
                        .. fields.Select(
                            (field, column) =>
                            {
                                if (sameCell && column < cellColumns)
                                {
                                    return new TableCell("");
                                }

                                return field.Show(line) is var (text, note) ? new(text, table.Mark(note)) : default;
                            }
                        ),
                    ],
                    StartsGroup: index > 0 && !sameCell && several
                )
            );
        }

        return table;
    }
}
