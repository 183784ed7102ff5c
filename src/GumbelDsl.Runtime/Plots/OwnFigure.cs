using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Syntax;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime.Results;

namespace GumbelDsl.Runtime.Plots;

/// <summary>A figure as a study chooses it.</summary>
internal sealed record OwnFigure(string Name, TextSpan Place, RowChoice Choice)
{
    public static IReadOnlyList<string> OfSimulations { get; } = ["lines", "loops", "heatmap", "box"];

    /// <summary>The plots of fits and comparisons. A target's or a condition's name may follow.</summary>
    public static IReadOnlyList<string> OfSamples { get; } =
    [
        .. "probability cdf qq density hazard contour return-level life residuals incidence".Split(' '),
        .. "profile posterior trace box ttt mean-excess shape-stability scale-stability".Split(' '),
    ];

    public Listed? Kind { get; init; }

    public Listed? Measure { get; init; }

    public Listed? Along { get; init; }

    public string? Title { get; init; }

    public string? XLabel { get; init; }

    public string? YLabel { get; init; }

    public string? Caption { get; init; }

    public void Require(Outline outline)
    {
        Choice.Require(outline);
        Along?.RequireAmong(outline.Varied, "varied name");
    }

    /// <summary>Refuses, before any work is done, a kind that no fit or comparison has.</summary>
    public void RequireKindOfSample()
    {
        if (
            Kind is { Names: [var name] }
            && !OfSamples.Any(stem => $"{name}-".StartsWith($"{stem}-", StringComparison.Ordinal))
        )
        {
            Kind.RequireAmong(OfSamples, "plot called");
        }
    }

    public Figure Draw(Result result)
    {
        Require(Outline.Of(result));
        var figure = result.Kind == BlockKind.Simulate ? OfSimulation(result) : OfOthers(result);
        return !figure.HasPoints
            ? throw Empty()
            : figure with
            {
                Name = Name,
                Title = Title,
                Caption = Caption ?? figure.Caption,
                X = figure.X with { Title = XLabel ?? figure.X.Title },
                Y = figure.Y with { Title = YLabel ?? figure.Y.Title },
            };
    }

    private DiagnosticException Empty() => new(Code.NoEstimate, Place, $"figure {Name} has no values to show");

    private Figure OfOthers(Result result)
    {
        var figures = result.Figures().Where(figure => figure.HasPoints).ToList();
        var kinds = Kind ?? new([result.Kind == BlockKind.Fit ? "probability" : "cdf"], Place);
        // A kind may leave out its condition or target, and then means the first.
        var found = figures.Find(figure => figure.Name == kinds.Names[0])
            ?? figures.Find(figure => figure.Name.StartsWith($"{kinds.Names[0]}-", StringComparison.Ordinal));
        if (found is null)
        {
            kinds.RequireAmong(figures.Select(figure => figure.Name), "plot called");
        }

        return found!;
    }

    private Figure OfSimulation(Result result)
    {
        if (Kind?.Names[0] == "box")
        {
            return ErrorBoxes.Of(result.Kept, Choice).FirstOrDefault() ?? throw Empty();
        }
        Measure?.RequireAmong(result.Rows.Select(row => row.Measure.Name()), "measure");
        var measure = Measure?.Names[0]
            ?? (result.Rows.Any(row => row.Measure == Estimators.Results.Measure.Mse) ? "mse" : "rejected");
        var rows = result
            .Rows.Where(row => row.Measure.Name() == measure && row.Shown is not null && Choice.Holds(row))
            .ToList();
        rows =
        [
            .. rows.Where(row => row.Target == rows[0].Target)
                .OrderBy(row => Array.IndexOf(Choice.Methods?.Names ?? [], row.Method)),
        ];
        var figures = new DesignFigures(rows.Count > 0 ? rows : throw Empty(), result.Level);
        return Kind?.Names[0] switch
        {
            "heatmap" => figures.HeatMap(),
            "loops" => figures.Loops(),
            _ => figures.Lines(Along?.Names[0])
                ?? throw new DiagnosticException(
                    Code.BadValue,
                    Along?.Span ?? Place,
                    Invariant($"lines need a varied name that is a number, and at ")
                        + Invariant($"most {DesignFigures.MostLines} of them fit a figure"),
                    "fix the other varied names, as in given scheme = \"I\"; or use kind = \"loops\" or \"heatmap\""
                ),
        };
    }
}
