using GumbelDsl.Estimators.Results;
using GumbelDsl.Runtime.Results;

namespace GumbelDsl.Runtime.Reports;

/// <summary>Which estimator is best in each cell of a simulation, and over all of them.</summary>
internal static class VerdictTables
{
    private const string Tied =
        "cannot be told from the best; the replications that would settle it follow, if the gap is as it seems";

    public static IEnumerable<Table> Of(Result result, List<Line> all)
    {
        var lines = all.FindAll(line => line.Rows.Any(row => row is { Measure: Measure.Rank, Value: not null }));
        var sums = Pivot.Lines(result.Rows.Where(row => row.Measure == Measure.RankSum));
        return
        [
            .. Pivot.Tables(
                "Verdict: rank by MSE, and gap to the best (paired Monte Carlo errors)",
                lines,
                Pivot.Targets(lines).SelectMany(target => Fields(lines, target))
            ),
            .. Pivot.Tables(
                "Sums of the ranks over the cells",
                sums,
                Pivot.Targets(sums).Select(target => Count(sums, new(target), target, Measure.RankSum))
            ),
        ];
    }

    private static IEnumerable<Field> Fields(List<Line> lines, string target)
    {
        static bool IsBest(Line line, string target) => line[target, Measure.MseGap] is { Value: 0, Mcse: 0 };
        var gaps = lines
            .Where(line => !IsBest(line, target))
            .Select(line => line[target, Measure.MseGap])
            .OfType<ResultRow>()
            .ToList();
        var digits = SimulationTables.DigitsFor(gaps);
        yield return Count(lines, new("rank", target), target, Measure.Rank);
        yield return new(new("gap", target), line =>
        {
            if (
                IsBest(line, target)
                || line[target, Measure.MseGap] is not { } gap
                || line[target, Measure.Rank]!.Value is null
            )
            {
                return ("", null);
            }

            var (text, note) = SimulationTables.Entry(gap, digits);
            return (text, line[target, Measure.Tied]!.Value == 1 ? Tied : note);
        });
        if (lines.Exists(line => line[target, Measure.ReplicationsNeeded]?.Value is not null))
        {
            yield return new(new("to settle", target), line =>
                (line[target, Measure.ReplicationsNeeded]?.Value is { } needed ? RoundedUp(needed) : "", null)
            );
        }
    }

    // It rests on a gap that is itself uncertain, so two digits are plenty.
    private static string RoundedUp(double count)
    {
        var unit = Math.Pow(10, Math.Max(Math.Floor(Math.Log10(count)) - 1, 0));
        return new Digits(count < 1e7 ? 0 : -3 - (int)Math.Log10(unit / 1e3)).Show(Math.Ceiling(count / unit) * unit);
    }

    private static Field Count(List<Line> lines, Column column, string target, Measure measure)
    {
        var digits = SimulationTables.DigitsFor([.. lines.Select(line => line[target, measure]).OfType<ResultRow>()]);
        return new(column, line => line[target, measure] is { } row ? (digits.Show(row.Value), row.Note) : ("", null));
    }
}
