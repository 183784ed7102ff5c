using GumbelDsl.Estimators;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Distributions.BuiltIn;
using GumbelDsl.Estimators.Distributions.Composed;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Runtime.Results;

namespace GumbelDsl.Runtime.Plots;

/// <summary>Plots of a fit whose model depends on conditions.</summary>
internal sealed class ConditionFigures(FitCell cell, FittedCurves curves)
{
    private const int MostLevels = 7;
    private const int MostConditions = 6;

    private readonly Sample sample = cell.Data.Sample;
    private readonly string[] names = cell.Data.Sample.Layout.Conditions;
    private readonly Family family = curves.Model.Family;
    private readonly string quantity = cell.Data.Quantity ?? "value";

    private bool IsLog => family.Support == Bounds.Positive;

    private bool IsOfMaxima => (family as ComposedFamily)?.Inner.Family is GeneralisedExtremeValue or GumbelMax;

    /// <summary>The use conditions, where the targets name them; otherwise those of a middling unit.</summary>
    public double[] Reference =>
        field ??= [
            .. names.Select(name =>
                cell.UseConditions.TryGetValue(name, out var value) ? value : Median(sample.Column(name))
            ),
        ];

    public IEnumerable<Figure> All()
    {
        if (DataFigures.CanEstimate(sample) && Levels.Split(sample, MostLevels) is { } levels)
        {
            yield return Paper([.. levels.OrderBy(level => Array.ConvertAll(First(level), Sortable).Sum())]);
        }

        foreach (
            var index in Enumerable
                .Range(0, names.Length)
                .Where(i => !TextCodes.IsText(Reference[i]))
                .Take(MostConditions)
        )
        {
            yield return Against(index);
        }
    }

    public string Describe(double[] conditions, int except = -1) =>
        string.Join(
            ", ",
            names.Zip(conditions, (name, value) => $"{name} = {Short(value)}").Where((_, i) => i != except)
        );

    private static string Short(double value) =>
        TextCodes.IsText(value) ? TextCodes.Show(value) : Invariant($"{value:G6}");

    private static double Sortable(double value) => TextCodes.IsText(value) ? value * 1e-290 : value;

    private static double Median(double[] values) => values.Order().ElementAt(values.Length / 2);

    private double[] First(Sample level) => level.Sets.First(set => set.Count > 0).Marks(0)[..names.Length].ToArray();

    private Figure Paper(Sample[] levels)
    {
        var paper = new ProbabilityPaper(family);
        var conditions = levels.Select(First).ToList();
        var use = conditions.FindIndex(own => own.SequenceEqual(Reference));
        if (cell.UseConditions.Count > 0 && use < 0)
        {
            use = conditions.Count;
            conditions.Add(Reference);
        }

        var median = curves.Fitted(Reference).Quantile(-ScalarMath.Ln2, -ScalarMath.Ln2).Value;
        double[] ends =
        [
            sample.Smallest,
            sample.Largest,
            .. use >= 0 && double.IsFinite(median) ? [median] : (double[])[],
        ];
        var line = IsLog ? Bounds.Positive : Bounds.Real;
        var (first, last) = (ends.Where(line.HasInside).Min(line.ToLine), ends.Max(line.ToLine));
        var (low, high) = (line.FromLine(first - (0.1 * (last - first))), line.FromLine(last + (0.1 * (last - first))));
        List<Trace> traces = [];
        foreach (var (i, own) in conditions.Index())
        {
            var curve = Figure
                .Between(low, high, 60, IsLog)
                .Select(x => curves.WithBand(x, law => paper.Height(law, x), own))
                .ToList();
            var isUse = i == use && cell.UseConditions.Count > 0;
            traces.InsertRange(0, isUse ? [new Trace(Mark.Band, curve, curves.BandName, i)] : []);
            traces.Add(new(Mark.Line, curve, Describe(own) + (i == levels.Length ? " (use)" : ""), i));
        }

        var points = Array.ConvertAll(levels, level =>
            new DataFigures(new(level.Finish())).Positions.ConvertAll(point =>
                point with
                {
                    Y = paper.HeightOf(point.Y),
                }
            )
        );
        traces.AddRange(points.Select((own, i) => new Trace(Mark.Dots, own, Colour: i)));
        return new(
            "probability",
            $"Probability plot on {paper.Name} paper, with each level's own points and its fitted line.",
            new(quantity, IsLog) { Range = (low, high) },
            paper.AxisFor(points.SelectMany(own => own)),
            traces
        );
    }

    /// <summary>Quantiles or return levels against one condition, with the others held.</summary>
    private Figure Against(int index)
    {
        var (values, hasUse) = (sample.Column(names[index]), cell.UseConditions.ContainsKey(names[index]));
        var (low, high) = (Math.Min(values.Min(), Reference[index]), Math.Max(values.Max(), Reference[index]));
        (double Share, string Label)[] lines = IsOfMaxima
            ? [(0.99, "100-year level"), (0.9, "10-year level"), (0.5, "2-year level")]
            : [(0.5, "median"), (0.1, "10% failed"), (0.9, "90% failed")];
        var scale = IsLog ? Bounds.Positive : Bounds.Real;
        Point At(double x, double share)
        {
            double[] conditions = [.. Reference];
            conditions[index] = x;
            var point = curves.WithBand(
                x,
                law => scale.ToLine(law.Family.QuantileAt(share, law.Arguments)),
                conditions
            );
            return new(x, scale.FromLine(point.Y), scale.FromLine(point.Low), scale.FromLine(point.High));
        }

        var grid =
            values.Distinct().Take(3).Count() < 3 && !hasUse ? [low, high] : Figure.Between(low, high, 40).ToList();
        var quantiles = Array.ConvertAll(lines, line => grid.ConvertAll(x => At(x, line.Share)));
        var rows = sample
            .Observations.Zip(values, (row, x) =>
                (
                    Failed: double.IsFinite(row.Upper),
                    Point: new Point(x, double.IsFinite(row.Upper) ? row.Upper : row.Lower)
                )
            )
            .ToLookup(row => row.Failed, row => row.Point);
        var heights = quantiles
            .SelectMany(own => own)
            .Select(point => point.Y)
            .Where(double.IsFinite)
            .Append(sample.Smallest)
            .Append(sample.Largest)
            .ToList();
        List<Trace> traces =
        [
            new(Mark.Band, quantiles[0], curves.BandName, 0),
            .. hasUse
                ? [new Trace(Mark.Guide, [new(Reference[index], heights.Min()), new(Reference[index], heights.Max())])]
                : (Trace[])[],
            .. lines.Select((line, i) => new Trace(Mark.Line, quantiles[i], line.Label, i)),
            new(Mark.Dots, Figure.Thin([.. rows[true]]), IsOfMaxima ? "data" : "failed"),
            .. rows[false].Any() ? [new Trace(Mark.Dots, Figure.Thin([.. rows[false]]), "censored", 3)] : (Trace[])[],
        ];
        var held = names.Length > 1 ? $" The lines are for {Describe(Reference, except: index)}." : "";
        return new(
            $"{(IsOfMaxima ? "return-level" : "life")}-{names[index]}",
            $"{(IsOfMaxima ? "Return levels, for one value a year," : "Fitted quantiles")} against "
                + $"{names[index]}.{(hasUse ? " The dashed line marks the targets' condition." : "")}{held}",
            new(names[index]),
            new(quantity, IsLog),
            traces
        );
    }
}
