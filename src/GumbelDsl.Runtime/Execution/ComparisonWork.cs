using GumbelDsl.Estimators;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Fitting;
using GumbelDsl.Estimators.GoodnessOfFit;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.PointEstimates;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Syntax;
using GumbelDsl.Runtime.Basics;
using GumbelDsl.Runtime.Plots;
using GumbelDsl.Runtime.Results;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Execution;

internal sealed class ComparisonWork(
    BlockSyntax block,
    DataValue data,
    (string Label, Model Model)[] models,
    int resamples,
    long seed
) : Work(block)
{
    public override DistributionValue? FittedModel(List<ResultRow> rows) =>
        WithEstimates(Array.Find(models, model => model.Label == rows[0].Method).Model, rows);

    protected override Result Run(RunContext context)
    {
        List<List<ResultRow>> each = [];
        context.Progress(Name, models.Length, report => each = [
                .. models.Select(model =>
                {
                    var own = Rows(model.Label, model.Model, context);
                    report(1, true);
                    return own;
                }),
            ]);
        static double? Aic(List<ResultRow> own) => own.Find(row => row.Measure == "aic")!.Value;
        each = [.. each.OrderBy(own => Aic(own) ?? double.PositiveInfinity)];
        foreach (var (index, own) in each.Index())
        {
            own.Add(
                Row(
                    Cell.None,
                    own[0].Method,
                    null,
                    "rank",
                    Aic(own) is null ? double.NaN : index + 1,
                    Aic(own) is null ? own[0].Note : null
                )
            );
        }

        var fitted = each.Where(own => Aic(own) is not null)
            .Select(own => (own[0].Method, Fitted: FittedModel(own)!))
            .ToList();
        return new(
            Name,
            Kind,
            [.. each.SelectMany(own => own)],
            $"{Spelling.Count(models.Length, "model")} fitted to {data.Label ?? "the data"}; "
                + $"p-values from {Spelling.Count(resamples, "resample")}, seed {seed}"
        )
        {
            Data = DataCounts.Of(data.Sample) with { AreExtremes = AreExtremes },
            Courses = data.Courses,
            Seed = seed,
            Failure =
                fitted.Count > 0
                    ? null
                    : new(Code.NoEstimate, Place, $"compare {Name} could fit no model: {each[0][0].Note}"),
            Figures = () => Guarded(() => Figures(fitted)),
        };
    }

    private bool AreExtremes =>
        data.Selection is not null || Array.Exists(models, own => FitCell.IsForExtremes(own.Model.Family));

    private List<Figure> Figures(List<(string Label, DistributionValue Fitted)> fitted)
    {
        if (!DataFigures.CanEstimate(data.Sample) || Array.Exists(models, own => own.Model.Conditions.Length > 0))
        {
            (string, Model, double[]) Fit((string Label, DistributionValue Fitted) own)
            {
                var model = Array.Find(models, other => other.Label == own.Label).Model;
                return (own.Label, model, Array.ConvertAll(model.FreeIndices, i => own.Fitted.Constants[i]));
            }

            return [MarkFigures.Residuals(data.Sample, fitted.ConvertAll(Fit))];
        }

        var figures = new DataFigures(
            data with
            {
                Sample = data.Sample.In(data.Sample.Layout with { Conditions = [], HasCause = false }),
            }
        );
        var curves = fitted.ConvertAll(own => (own.Label, new Distribution(own.Fitted.Family, own.Fitted.Constants)));
        return [.. figures.Alone(AreExtremes, data), .. figures.Against(curves)];
    }

    private List<ResultRow> Rows(string label, Model model, RunContext context)
    {
        var (sample, fitter, support) = (data.Sample.In(model.Layout), new Fitter(model), model.Family.Support);
        var failure = SupportedRows.FirstOutside(sample, support) is { } outside
            ? $"the data hold {Numerals.Show(outside)}, but this model's values must be {Family.Describe(support)}"
            : fitter.Fit(sample);
        if (failure is not null)
        {
            return
            [
                .. model.Free.SelectMany(
                    parameter => (string[])["estimate", "se"],
                    (parameter, measure) => Row(Cell.None, label, parameter.Name, measure, double.NaN, failure)
                ),
                .. MaximumLikelihood
                    .CriterionNames.Concat(["aicc", "hqic", .. FitAssessment.Names(sample)])
                    .Select(measure => Row(Cell.None, label, null, measure, double.NaN, failure)),
            ];
        }

        var analysis = new Analysis(model, Analysis.ParameterTargets(model), [], SampleShape.Of(sample));
        var caveat = fitter.IsOnlyLocal ? MaximumLikelihood.OnlyLocal : null;
        var parallel = new ParallelOptions
        {
            MaxDegreeOfParallelism = context.Threads,
            CancellationToken = context.Cancellation,
        };
        return
        [
            .. model.Free.SelectMany(
                (parameter, i) =>
                    (ResultRow[])
                        [
                            Row(Cell.None, label, parameter.Name, "estimate", fitter.Parameters[i], caveat),
                            Row(
                                Cell.None,
                                label,
                                parameter.Name,
                                "se",
                                analysis.ValueAndErrorAt(fitter, i).Error,
                                fitter.Irregularity
                            ),
                        ]
            ),
            .. MaximumLikelihood
                .Criteria(fitter, sample)
                .Select(criterion => Row(Cell.None, label, null, criterion.Measure, criterion.Value)),
            .. MaximumLikelihood
                .FurtherCriteria(fitter, sample)
                .Select(measure => ResultRow.Of(Cell.None, label, null, measure)),
            .. new FitAssessment(sample, fitter, data.Schemes)
                .Run(resamples, StreamKey.FromSeed(seed).With("compare"), parallel)
                .Select(measure => ResultRow.Of(Cell.None, label, null, measure)),
        ];
    }
}
