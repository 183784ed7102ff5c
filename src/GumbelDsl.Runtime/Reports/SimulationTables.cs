using System.Text.RegularExpressions;
using GumbelDsl.Estimators.Fitting;
using GumbelDsl.Estimators.Simulation;
using GumbelDsl.Runtime.Results;

namespace GumbelDsl.Runtime.Reports;

internal static partial class SimulationTables
{
    public const string OffLevel = "off its level by more than chance";

    private const string Errors = " (Monte Carlo errors)";

    private static readonly string[] OfTests = ["duration", "observed"];

    public static IEnumerable<Table> Of(Result result)
    {
        var lines = Pivot.Lines(result.Rows.Where(row => row.Measure != "rank_sum"));
        var hasTruth = result.Rows.Any(row => row.Measure is "bias" or "coverage" && row.Value is not null);
        return
        [
            .. Tables(
                "Estimates",
                lines.FindAll(line => line.Has("mean")),
                Chosen(result, Performance.OfEstimates, hasTruth ? ["bias", "mse"] : ["mean", "variance"])
            ),
            .. Tables(
                Pivot.Level(result),
                lines.FindAll(line => line.Has("coverage")),
                Chosen(result, Performance.OfIntervals, ["coverage", "length"])
            ),
            .. VerdictTables.Of(result, lines),
            .. Means("Means of a test", result, result.Shown?.Intersect(OfTests) ?? (result.ShowsTests ? OfTests : [])),
            .. Means(
                "Means of the observed information",
                result,
                result.Shown?.Intersect(Information.MeasureNames) ?? []
            ),
        ];
    }

    private static IEnumerable<Table> Means(string caption, Result result, IEnumerable<string> measures)
    {
        var lines = Pivot.Lines(result.Rows.Where(row => row.Target is null && measures.Contains(row.Measure)));
        return Pivot.Tables(caption + Errors, lines, measures.Select(measure => Column(lines, null, measure)), null);
    }

    private static List<string> Chosen(Result result, IReadOnlyList<string> applicable, string[] usual) =>
        result.Shown?.Intersect(applicable).ToList() is { } shown && shown.Exists(measure => measure != "failures")
            ? shown
            : [.. usual];

    private static IEnumerable<Table> Tables(string caption, List<Line> lines, List<string> measures) =>
        Pivot.Tables(
            caption + Errors,
            lines,
            Pivot
                .Targets(lines)
                .SelectMany(target =>
                {
                    // Failures are never hidden, whatever is shown.
                    var losses = ((string[])["failures", "failed_resamples", "poorly_mixed"]).Where(measure =>
                        lines.Exists(line => line[target, measure]?.Value > 0)
                    );
                    return measures.Union(losses).Select(measure => Column(lines, target, measure));
                })
        );

    private static Field Column(List<Line> lines, string? target, string measure)
    {
        if (measure == "failures")
        {
            // Without their counts, which the column holds, most cells share one note.
            return new(new("failed", target!), line =>
                line[target, measure] is not { } row
                    ? ("", null)
                    : (
                        new Digits(0).Show(row.Value),
                        row.Note is null
                            ? null
                            : string.Join(
                                "; ",
                                Counts().Split(row.Note).Where(reason => reason != "").Order(StringComparer.Ordinal)
                            )
                    )
            );
        }

        if (measure == "poorly_mixed")
        {
            return new(new(Measures.Title(measure), target ?? ""), line =>
                line[target, measure] is { } row ? (new Digits(0).Show(row.Value), row.Note) : ("", null)
            );
        }

        var shown = lines
            .Select(line => line[target, measure])
            .OfType<ResultRow>()
            .Where(row => !row.IsWithheld)
            .ToList();

        var digits = DigitsFor(shown);
        return new(new(Measures.Title(measure), target ?? ""), line =>
        {
            var (text, note) = line[target, measure] is { } row ? Entry(row, digits) : ("", null);
            return (text, note ?? (measure == "coverage" && line[target, "off_level"]?.Shown == 1 ? OffLevel : null));
        });
    }

    public static Digits DigitsFor(List<ResultRow> rows)
    {
        var values = rows.ConvertAll(row => row.Value);
        if (rows.TrueForAll(row => Measures.IsCount(row.Measure)))
        {
            return new(values.TrueForAll(value => double.IsInteger(value ?? 0)) ? 0 : 1);
        }

        return rows.TrueForAll(row => row.Mcse is null or 0)
            ? Digits.For(values, [], 0)
            : Digits.For(values, rows.Select(row => row.Mcse), significant: 2, leastSignificant: 1);
    }

    public static (string Text, string? Note) Entry(ResultRow row, Digits digits)
    {
        if (row is { IsWithheld: true, Value: not null })
        {
            return (Digits.None, "most replications failed, so the figure from the others is only in the JSON and CSV");
        }

        digits = digits.Fitting(row.Value, row.Mcse);
        var hasOwnReason =
            row.Value is null && row.Note?.StartsWith("every replication", StringComparison.Ordinal) == false;
        return (
            digits.Show(row.Value) + (row.Mcse is { } error ? $" ({digits.Show(error)})" : ""),
            hasOwnReason ? row.Note : null
        );
    }

    [GeneratedRegex(@"(?:^|; )\d+ × ")]
    private static partial Regex Counts();
}
