using GumbelDsl.Estimators.Results;
using GumbelDsl.Runtime.Results;

namespace GumbelDsl.Runtime.Reports;

internal static class PlanTables
{
    public static IEnumerable<Table> Of(Result result)
    {
        var lines = Pivot.Lines(result.Rows);
        var (designs, expected) = (
            lines.FindAll(line => line.Has(Measure.Criterion)),
            lines.FindAll(line => line.Has(Measure.Duration))
        );
        var names = Pivot.Targets(designs).Select(target => target.Split('[')[0]).Distinct();
        var which = designs.Count > 0 ? " of the best design" : "";
        Measure[] measures =
        [
            Measure.Duration,
            Measure.Observed,
            Measure.Determinant,
            Measure.Trace,
            Measure.TraceInverse,
        ];
        return
        [
            .. Pivot.Tables(
                "Designs",
                designs,
                [
                    .. names.Select(Chosen),
                    Number("criterion", null, Measure.Criterion),
                    Number("efficiency", null, Measure.Efficiency),
                ],
                "design"
            ),
            .. Pivot.Tables(
                $"Large-sample standard errors{which}",
                expected,
                Pivot.Targets(expected).Select(target => Number(target, target, Measure.Se)),
                null
            ),
            .. Pivot.Tables(
                $"Expectations{which}",
                expected,
                measures.Select(measure => Number(measure.Title(), null, measure)),
                null
            ),
        ];
    }

    private static Field Chosen(string name) => new(new(name, IsNumeric: false), line =>
        {
            var rows = line.Rows.Where(row => row.Target?.Split('[')[0] == name).ToList();
            var listed = string.Join(", ", rows.Select(row => Invariant($"{row.Value:G5}")));
            return (rows.Exists(row => row.Target == name) ? listed : $"[{listed}]", rows.FirstOrDefault()?.Note);
        });

    private static Field Number(string header, string? target, Measure measure) => new(new(header), line =>
        {
            if (line[target, measure] is not { } row)
            {
                return ("", null);
            }

            var digits = row.Mcse is null
                ? Digits.For([row.Value], [], 0)
                : Digits.For([row.Value], [row.Mcse], significant: 2, leastSignificant: 1);
            return (digits.Show(row.Value) + (row.Mcse is { } error ? $" ({digits.Show(error)})" : ""), row.Note);
        });
}
