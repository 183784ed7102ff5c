using GumbelDsl.Estimators.Bayes;
using GumbelDsl.Estimators.Distributions.Typed;
using GumbelDsl.Estimators.Fitting;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.PointEstimates;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Syntax;
using GumbelDsl.Runtime.Plots;
using GumbelDsl.Runtime.Results;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Execution;

internal sealed class FitWork(BlockSyntax block, FitCell[] cells) : Work(block)
{
    public override DistributionValue? FittedModel(List<ResultRow> rows) =>
        cells.Length == 1 ? WithEstimates(cells[0].Analysis.Model, rows) : null;

    public override Outline Outline =>
        new(
            [.. cells.SelectMany(cell => cell.Requests).Select(request => request.Label)],
            [.. cells.SelectMany(cell => cell.Analysis.Targets).Select(target => target.Name)],
            Array.ConvertAll(cells, cell => cell.Cell)
        );

    protected override Result Run(RunContext context)
    {
        var (rows, warnings) = (new List<ResultRow>(), new List<Diagnostic>());
        Workspace? first = null;
        foreach (var cell in cells)
        {
            var workspace = Workspace.ForFit(cell.Analysis, cell.Data.Sample, cell.Seed, context.Cancellation);
            first ??= workspace;
            for (var method = 0; method < cell.Requests.Length; method++)
            {
                rows.AddRange(Apply(cell, workspace, method, warnings));
            }
        }

        foreach (var warning in warnings.DistinctBy(warning => warning.Message))
        {
            context.Report(warning);
        }

        var principal = rows.FindAll(row => row.Measure is "estimate" or "lower" or "upper");
        string Common(Func<FitCell, string> part, string otherwise) =>
            cells.DistinctBy(part).Count() == 1 ? part(cells[0]) : otherwise;
        var counts = cells
            .Select(cell => DataCounts.Of(cell.Data.Sample) with { AreExtremes = cell.IsOfExtremes })
            .Distinct()
            .ToList();
        var headline =
            $"{Common(cell => cell.Analysis.Model.ToString(), "several models")} fitted "
            + $"to {Common(cell => cell.Data.Label ?? "the data", "several data sets")}";
        return new(
            Name,
            Kind,
            rows,
            counts.Count == 1
                ? headline
                : $"{headline} ({string.Join("; or ", counts.Take(4))}{(counts.Count > 4 ? "; ..." : "")})"
        )
        {
            Data = counts.Count == 1 ? counts[0] : null,
            Courses =
                cells.DistinctBy(cell => string.Concat(cell.Data.Courses)).Count() == 1 ? cells[0].Data.Courses : [],
            Seed = cells[0].Seed,
            Level = cells.DistinctBy(cell => cell.Analysis.Level).Count() == 1 ? cells[0].Analysis.Level : null,
            Failure = principal.Exists(row => row.Value is not null)
                ? null
                : new(
                    Code.NoEstimate,
                    Place,
                    $"fit {Name} gives no estimate: "
                        + $"{principal.FirstOrDefault()?.Note ?? "no method applies to its targets"}"
                ),
            Figures = () =>
                Guarded(
                        new FitFigures(
                            cells[0],
                            first!,
                            WithEstimates(
                                cells[0].Analysis.Model,
                                rows.FindAll(row => row.Cell == cells[0].Cell && row.Value is not null)
                            )
                        ).All
                    )
                    .Select(figure =>
                        cells.Length == 1
                            ? figure
                            : figure with
                            {
                                Caption = $"{figure.Caption} For the first cell, {cells[0].Cell}.",
                            }
                    ),
        };
    }

    private static IEnumerable<ResultRow> Rows(
        Cell cell,
        Request request,
        string target,
        bool hasError,
        Finding finding,
        (double Value, double Upper) errors
    )
    {
        var note = finding.Failure ?? finding.Note;
        if (request.Method.IsInterval)
        {
            // The reason for a missing end does not concern the other.
            var open = !double.IsFinite(finding.Lower) || !double.IsFinite(finding.Upper);
            yield return Row(
                cell,
                request.Label,
                target,
                "lower",
                finding.Lower,
                open && double.IsFinite(finding.Lower) ? null : note,
                errors.Value
            );
            yield return Row(
                cell,
                request.Label,
                target,
                "upper",
                finding.Upper,
                open && double.IsFinite(finding.Upper) ? null : note,
                errors.Upper
            );
            yield break;
        }

        yield return Row(cell, request.Label, target, "estimate", finding.Value, note, errors.Value);
        if (request.Method.GivesErrors && hasError)
        {
            yield return Row(
                cell,
                request.Label,
                target,
                "se",
                finding.Failure is null ? finding.StandardError : double.NaN,
                finding.Failure ?? finding.WhyNoError
            );
        }
    }

    private static string WhyMissing(string measure) =>
        Information.MeasureNames.Contains(measure)
            ? "it is beyond the range or the precision of a double"
            : "the draws are too few, or do not vary";

    private static List<ResultRow> Apply(FitCell cell, Workspace workspace, int method, List<Diagnostic> warnings)
    {
        var (request, analysis, trial) = (cell.Requests[method], cell.Analysis, workspace.Batch[0]);
        var (findings, remarks) = (new Finding[analysis.Targets.Length], new Remarks());
        workspace.Apply(method, trial, findings, remarks);
        if (
            request.Method is MaximumLikelihood
            && trial.Maximise() is null
            && analysis.Model.Family is CustomFamily custom
        )
        {
            var all = new double[custom.Parameters.Length];
            analysis.Model.Complete(trial.Fitter.Parameters, all);
            var marks = trial.Sample.Sets.First(set => set.Count > 0).Marks(0);
            foreach (var (mark, condition) in analysis.Model.Conditions.Index())
            {
                all[Array.IndexOf(custom.Variables, condition)] = marks[mark];
            }
            remarks.Warnings.AddRange(
                new CustomFamilyCheck(custom).FaultAt(all) is var (_, fault)
                    ? [$"at the estimate the model is not a distribution: {fault}"]
                    : []
            );
        }

        var parameters = new double[analysis.Model.Size];
        var isPlugIn = request.Method is { IsInterval: false } and not (MaximumLikelihood or BayesMethod);
        if (
            isPlugIn
            && Finding.Parameters(findings, parameters) is null
            && ExcludedRows.Describe(analysis.Model, parameters, trial.Sample) is { } exclusion
        )
        {
            remarks.Warnings.Add(exclusion);
        }

        var place = cell.Cell.Entries.IsEmpty ? "" : $" (in the cell {cell.Cell})";
        warnings.AddRange(
            remarks.Warnings.Select(warning => new Diagnostic(Code.FitCaveat, request.Span, warning + place))
        );
        var noMaximum = request.Method is MaximumLikelihood ? trial.Maximise() : null;
        List<ResultRow> rows =
        [
            .. Enumerable
                .Range(0, findings.Length)
                .Where(i => request.Method.Covers(analysis.Targets[i]))
                .SelectMany(i =>
                    Rows(
                        cell.Cell,
                        request,
                        analysis.Targets[i].Name,
                        analysis.Targets[i].Forecast is null,
                        findings[i],
                        remarks.MonteCarloErrors.GetValueOrDefault(i, (double.NaN, double.NaN))
                    )
                ),
            .. remarks.Measures.Select(extra =>
                Row(
                    cell.Cell,
                    request.Label,
                    extra.Target < 0 ? null : analysis.Targets[extra.Target].Name,
                    extra.Measure,
                    extra.Value,
                    double.IsFinite(extra.Value) ? null : WhyMissing(extra.Measure)
                )
            ),
            .. noMaximum is null
                ? []
                : MaximumLikelihood.CriterionNames.Select(name =>
                    Row(cell.Cell, request.Label, null, name, double.NaN, noMaximum)
                ),
        ];
        var route = request.Method.Route(analysis);
        return rows.ConvertAll(row => row with { Route = route });
    }
}
