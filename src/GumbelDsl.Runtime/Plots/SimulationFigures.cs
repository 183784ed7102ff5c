using GumbelDsl.Estimators.Results;
using GumbelDsl.Runtime.Results;

namespace GumbelDsl.Runtime.Plots;

/// <summary>
/// Bias, MSE and coverage across the design: as lines against a number if they are few, as nested loops if the design
/// is large, and otherwise with a row for each cell.
/// </summary>
internal static class SimulationFigures
{
    private const int MostMethods = 7,
        MostMarks = 60,
        MostFigures = 120;

    public static IEnumerable<Figure> Of(IReadOnlyList<ResultRow> rows, double? level) =>
        rows.Where(row => row is { Measure: Measure.Bias or Measure.Mse or Measure.Coverage, Shown: not null })
            .GroupBy(row => (row.Measure, Target: row.Target!))
            .SelectMany(group =>
            {
                var methods = group.Select(row => row.Method).Distinct().ToList();
                var cells = group.Select(row => row.Cell).Distinct().ToList();
                if (cells.Count > 1 && methods.Count <= DesignFigures.MostLines)
                {
                    var design = new DesignFigures([.. group], level);
                    var lines = design.Lines(null);
                    var joinsPoints = lines?.Traces.All(trace => trace.Points.Count > 1) == true;
                    var whole = joinsPoints && lines!.Traces.Count <= MostMethods + 1 ? lines : null;
                    if ((whole ?? (cells.Count * methods.Count > MostMarks ? design.Loops() : null)) is { } chosen)
                    {
                        return [chosen];
                    }
                }
                var byPlace = group.ToDictionary(row => (row.Cell, row.Method));
                var parts = Evenly(methods, cells.Count == 1 ? MostMarks : MostMethods)
                    .SelectMany(
                        some => Evenly(cells, MostMarks / some.Length),
                        (some, own) => (Methods: some, Cells: own)
                    )
                    .ToList();
                return parts.Select(
                    (part, i) =>
                    {
                        var figure = Draw(
                            group.Key.Measure,
                            group.Key.Target,
                            part.Methods,
                            part.Cells,
                            byPlace,
                            level
                        );
                        return parts.Count > 1 ? figure with { Name = Invariant($"{figure.Name}-{i + 1}") } : figure;
                    }
                );
            })
            .Take(MostFigures);

    private static IEnumerable<T[]> Evenly<T>(List<T> items, int most) =>
        items.Chunk((int)Math.Ceiling(items.Count / Math.Ceiling((double)items.Count / most)));

    private static Figure Draw(
        Measure measure,
        string target,
        string[] methods,
        Cell[] cells,
        Dictionary<(Cell, string), ResultRow> rows,
        double? level
    )
    {
        var reference = measure switch
        {
            Measure.Bias => 0,
            Measure.Coverage => level ?? double.NaN,
            _ => double.NaN,
        };
        var values = methods
            .SelectMany(method => cells.Select(cell => rows.GetValueOrDefault((cell, method))?.Value))
            .OfType<double>()
            .DefaultIfEmpty()
            .ToList();
        var axis = new Axis(
            $"{measure.Title()} of {target}",
            measure == Measure.Mse && values.Min() > 0 && values.Max() > 20 * values.Min()
        );
        var nominal = measure == Measure.Coverage && level is not null ? "; the dashed line is the nominal level" : "";
        var title = char.ToUpperInvariant(axis.Title[0]) + axis.Title[1..];
        var caption = $"{title}, with bars of two Monte Carlo errors{nominal}.";
        Point PointOf(Cell cell, string method, double place) =>
            rows.GetValueOrDefault((cell, method)) is { Value: { } value } row && 2 * (row.Mcse ?? 0) is var margin
                ? new(value, place, axis.IsLog ? Math.Max(value - margin, value / 10) : value - margin, value + margin)
                : new(double.NaN, double.NaN);

        // With a single cell, the methods take the rows.
        var single = cells is [{ Entries.IsEmpty: true }] || (cells.Length == 1 && methods.Length > MostMethods);
        var names = single
            ? methods
            : Array.ConvertAll(cells, cell => string.Join(", ", cell.Entries.Select(entry => entry.Value.Show())));
        double Row(int cell, int method) =>
            single ? -method : -cell - (0.7 * (method - ((methods.Length - 1) / 2.0)) / methods.Length);
        return new(
            $"{measure.Name()}-{target}",
            caption,
            axis,
            new(
                single ? "" : string.Join(", ", cells[0].Entries.Select(entry => entry.Name)),
                Ticks: [.. names.Select((name, i) => (-(double)i, name))]
            )
            {
                Range = (0.4 - names.Length, 0.6),
            },
            [
                new(Mark.Guide, [new(reference, 0.4 - names.Length), new(reference, 0.6)]),
                .. methods.Select(
                    (method, i) =>
                        new Trace(
                            Mark.Dots,
                            [.. cells.Select((cell, row) => PointOf(cell, method, Row(row, i)))],
                            single ? null : method,
                            single ? 0 : i
                        )
                ),
            ]
        )
        {
            Height = Math.Max(200, 140 + (names.Length * (single ? 24 : 14 + (8 * methods.Length)))),
            HasNamedRows = true,
        };
    }
}
