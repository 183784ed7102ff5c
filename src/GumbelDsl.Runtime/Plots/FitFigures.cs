using GumbelDsl.Estimators;
using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Distributions.BuiltIn;
using GumbelDsl.Estimators.Fitting;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Intervals;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Runtime.Results;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Plots;

/// <summary>Plots of a fit. They show the maximum likelihood fit where there is one; otherwise the first estimate, without bands.</summary>
internal sealed class FitFigures(FitCell cell, Workspace workspace, DistributionValue? firstEstimate)
{
    private const int MostTargets = 12;

    private static readonly double[] Percentages =
    [
        50,
        10,
        90,
        1,
        99,
        0.1,
        99.9,
        0.01,
        0.001,
        0.0001,
        5,
        20,
        70,
        2,
        30,
        95,
        0.5,
        0.2,
        0.05,
        0.02,
        80,
        98,
    ];

    private readonly Model model = cell.Analysis.Model;
    private readonly Fitter? fitter = workspace.Batch[0].Maximise() is null ? workspace.Batch[0].Fitter : null;
    private readonly DataFigures data = new(cell.Data);

    private string Level => Invariant($"{100 * cell.Analysis.Level:G6}%");

    public List<Figure> All()
    {
        var parameters = firstEstimate?.Constants ?? [];
        if (fitter is not null)
        {
            model.Complete(fitter.Parameters, parameters = new double[model.FixedValues.Length]);
        }

        var fitted = new Distribution(model.Family, parameters);
        return
        [
            .. data.Alone(),
            .. parameters.Length == 0
                ? []
                : (Figure[])
                    [
                        ProbabilityPlot(parameters),
                        .. data.Against([(model.ToString(), fitted)]),
                        Density(fitted),
                        Hazard(fitted),
                        ReturnLevels(fitted),
                    ],
            .. fitter is null ? [] : cell.Analysis.Targets.Take(MostTargets).Select(Profile),
            .. PosteriorFigures.Of(cell, workspace, MostTargets),
        ];
    }

    /// <summary>A function of the parameters at the estimate, with its Wald interval.</summary>
    private Point WithBand(double x, Func<Formula[], Formula> function, double[] parameters)
    {
        workspace.Cancellation.ThrowIfCancellationRequested();
        if (fitter is null)
        {
            return new(x, function(Array.ConvertAll(parameters, value => (Formula)value)).Value);
        }

        var results = new double[model.Size + 1];
        Coordinates.Of(model).Compile(function(model.Arguments), 1).Evaluate(fitter.Point, results);
        var margin = cell.Analysis.Z * fitter.StandardError(results.AsSpan(1));
        return new(x, results[0], results[0] - margin, results[0] + margin);
    }

    // On its own paper a location-scale family is a straight line; others borrow the nearest paper.
    private Figure ProbabilityPlot(double[] parameters)
    {
        var family = model.Family;
        var paper =
            family as LocationScaleFamily
            ?? (LocationScaleFamily)
                Families.Named(
                    family is GeneralisedExtremeValue ? "gumbel_max"
                    : family.Support == Bounds.Positive ? "weibull"
                    : "normal"
                );
        Formula Height(Formula below, Formula above) =>
            paper.IsReflected ? -paper.StandardQuantile(above, below) : paper.StandardQuantile(below, above);
        double HeightOf(double p) => Height(Math.Log(p), Math.Log(1 - p)).Value;

        var (log, (low, high)) = (family.Support == Bounds.Positive, data.Extent);
        var points = data.Positions.ConvertAll(point => point with { Y = HeightOf(point.Y) });
        (low, high) =
            log && cell.Data.Sample.Smallest > 0
                ? (
                    0.85 * cell.Data.Sample.Smallest,
                    Math.Max(
                        high,
                        cell.Data.Sample.Largest * Math.Pow(cell.Data.Sample.Largest / cell.Data.Sample.Smallest, 0.04)
                    )
                )
                : (low, high);
        low = Math.Max(low, log ? cell.Data.Sample.Smallest * Math.Pow(cell.Data.Sample.Smallest / high, 0.06) : low);
        var curve = Figure
            .Between(low, high, 80, log)
            .Select(x =>
                WithBand(x, p => Height(family.LogCdfAnywhere(x, p), family.LogSurvivalAnywhere(x, p)), parameters)
            )
            .ToList();
        var heights = points.Select(point => point.Y).DefaultIfEmpty().ToList();
        var margin = 0.35 + (0.12 * (heights.Max() - heights.Min()));
        return new(
            "probability",
            $"Probability plot on {paper.Name} paper, with {data.EstimateName} positions{(fitter is null ? "" : $" and a pointwise {Level} band")}.",
            new(data.Quantity, log) { Range = (low, high) },
            new(
                "cumulative probability (%)",
                Ticks: [.. Percentages.Select(percent => (HeightOf(percent / 100), Invariant($"{percent:0.####}")))]
            )
            {
                Range = (heights.Min() - margin, heights.Max() + margin),
            },
            [
                new(Mark.Band, curve, $"{Level} band", 0),
                new(Mark.Line, curve, model.ToString(), 0),
                new(Mark.Dots, points, "data"),
            ]
        );
    }

    private Figure Density(Distribution fitted)
    {
        var (sample, (low, high)) = (cell.Data.Sample, data.Extent);
        (low, high) = sample.IsComplete
            ? (low, high)
            : (
                Math.Min(low, fitted.Quantile(0.01)),
                Math.Max(high, Math.Min(fitted.Quantile(0.98), low + (6 * (high - low))))
            );
        List<Trace> traces =
        [
            new(
                Mark.Line,
                [.. Figure.Between(low, high, 200).Select(x => new Point(x, fitted.Density(x)))],
                model.ToString(),
                0
            ),
        ];
        if (sample is { IsComplete: true, Exact.Count: >= 10 })
        {
            var bins = Math.Min((int)Math.Ceiling(2 * Math.Cbrt(sample.Units)), Math.Min(60, sample.Exact.Count / 2));
            var (start, width, heights) = (
                sample.Smallest,
                (sample.Largest - sample.Smallest) / bins,
                new double[bins]
            );
            foreach (var row in sample.Observations)
            {
                heights[Math.Min((int)((row.Lower - start) / width), bins - 1)] += row.Count / sample.Units / width;
            }

            traces.Insert(
                0,
                new(
                    Mark.ThinLine,
                    [
                        .. heights.SelectMany(
                            (height, i) =>
                                (Point[])
                                    [
                                        new(start + (i * width), 0),
                                        new(start + (i * width), height),
                                        new(start + ((i + 1) * width), height),
                                        new(start + ((i + 1) * width), 0),
                                    ]
                        ),
                    ],
                    "histogram"
                )
            );
        }

        return new(
            "density",
            "Fitted density.",
            new(data.Quantity) { Range = (low, high) },
            new("density") { Range = (0, double.NaN) },
            traces
        );
    }

    private Figure Hazard(Distribution fitted)
    {
        var ((low, high), family) = (data.Extent, model.Family);
        var curve = Figure
            .Between(low, high, 100)
            .Select(x =>
                WithBand(
                    x,
                    p => family.LogDensityAnywhere(x, p) - family.LogSurvivalAnywhere(x, p),
                    [.. fitted.Parameters]
                )
            )
            .Select(point => new Point(point.X, Math.Exp(point.Y), Math.Exp(point.Low), Math.Exp(point.High)))
            .ToList();
        var top = curve.Select(point => point.Y).Where(double.IsFinite).DefaultIfEmpty(1).Max();
        return new(
            "hazard",
            $"Fitted hazard{(fitter is null ? "" : $", with a pointwise {Level} band")}.",
            new(data.Quantity) { Range = (low, high) },
            new("hazard") { Range = (0, curve.Exists(point => point.High > 2 * top) ? 2 * top : double.NaN) },
            [new(Mark.Band, curve, $"{Level} band", 0), new(Mark.Line, curve, model.ToString(), 0)]
        );
    }

    private Figure ReturnLevels(Distribution fitted)
    {
        var points = data
            .Positions.ConvertAll(point => new Point(1 / (1 - point.Y), point.X))
            .FindAll(point => point.X >= 1.1);
        var longest = Math.Max(1000, points.Count == 0 ? 0 : 1.5 * points[^1].X);
        var curve = Figure
            .Between(1.1, longest, 30, log: true)
            .Select(period =>
            {
                workspace.Cancellation.ThrowIfCancellationRequested();
                var interval = fitter is null
                    ? Finding.Failed("")
                    : new Profiler(model, model.Family.QuantileAt(1 - (1 / period), model.Arguments)).Interval(
                        fitter,
                        cell.Analysis.Z
                    );
                return new Point(period, fitted.Quantile(1 - (1 / period)), interval.Lower, interval.Upper);
            })
            .ToList();
        var (bottom, top) = (curve[0].Y, points.Select(point => point.Y).Append(curve[^1].Y).Max());
        var log = model.Family.Support == Bounds.Positive && top > 30 * bottom;
        var ceiling = log ? top * top / bottom : top + (top - bottom);
        return new(
            "return-level",
            $"Return levels{(fitter is null ? "" : $", with {Level} profile-likelihood intervals")}.",
            new("return period", IsLog: true) { Range = (1.1, longest) },
            new($"return level of {data.Quantity}", log)
            {
                Range = (double.NaN, curve.Exists(point => point.High > ceiling) ? ceiling : double.NaN),
            },
            [
                new(Mark.Band, curve, $"{Level} interval", 0),
                new(Mark.Line, curve, model.ToString(), 0),
                new(Mark.Dots, points, "data"),
            ]
        );
    }

    private Figure Profile(Target target)
    {
        workspace.Cancellation.ThrowIfCancellationRequested();
        var (reach, cut) = (cell.Analysis.Z + 0.8, -0.5 * cell.Analysis.Z * cell.Analysis.Z);
        var curve = new Profiler(model, target.Formula)
            .Curve(fitter!, reach)
            .ConvertAll(point => new Point(point.Value, -point.Fall));
        var (low, high) = curve.Count == 0 ? default : (curve[0].X, curve[^1].X);
        return new(
            $"profile-{target.Name}",
            $"Profile likelihood of {target.Name}. The {Level} interval is where it lies above the dashed line.",
            new(target.Name, low > 0 && high > 30 * low),
            new("log-likelihood less its maximum") { Range = (-0.5 * reach * reach, 0.2) },
            [new(Mark.Guide, [new(low, cut), new(high, cut)]), new(Mark.Line, curve, Colour: 0)]
        );
    }
}
