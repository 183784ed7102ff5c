using System.Diagnostics;
using GumbelDsl.Estimators;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Fitting.Fitters;
using GumbelDsl.Estimators.GoodnessOfFit;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.PointEstimates;
using GumbelDsl.Estimators.Results;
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
                    var start = Stopwatch.GetTimestamp();
                    var own = Rows(model.Label, model.Model, context);
                    context.Timings?.Add(new(Name, model.Label, Stopwatch.GetTimestamp() - start));
                    report(1, true);
                    return own;
                }),
            ]);
        static double? Aic(List<ResultRow> own) => own.Find(row => row.Measure == Measure.Aic)!.Value;
        each = [.. each.OrderBy(own => Aic(own) ?? double.PositiveInfinity)];
        foreach (var (index, own) in each.Index())
        {
            own.Add(
                Row(
                    Cell.None,
                    own[0].Method,
                    null,
                    Measure.Rank,
                    Aic(own) is null ? double.NaN : index + 1,
                    Aic(own) is null ? own[0].Reason : null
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
        var sample = data.Sample.In(model.Layout);
        var fit = new Fitter(model.Likelihood).Maximise(sample);
        var parallel = new ParallelOptions
        {
            MaxDegreeOfParallelism = context.Threads,
            CancellationToken = context.Cancellation,
        };
        var failure = SupportedRows.FirstOutside(sample, model.Family.Support) is { } outside
            ? new(Why.OutsideSupport, Numerals.Show(outside), Family.Describe(model.Family.Support))
            : fit.Failure;
        Measurement[] OfParameter(int i) =>
            failure is not null
                ? [Measurement.Missing(Measure.Estimate, failure), Measurement.Missing(Measure.Se, failure)]
                :
                [
                    new(Measure.Estimate, fit.Parameters[i], Note: fit.IsOnlyLocal ? Why.OnlyLocal : null),
                    fit.Estimate(model.Variables[i]).Error is > 0 and var error
                        ? new(Measure.Se, error)
                        : Measurement.Missing(Measure.Se, fit.Irregularity),
                ];
        Measure[] measures =
        [
            Measure.Loglik,
            Measure.Aic,
            Measure.Bic,
            Measure.Aicc,
            Measure.Hqic,
            .. FitAssessment.Measures(sample),
        ];
        var ofModel = failure is not null
            ? measures.Select(measure => Measurement.Missing(measure, failure))
            :
            [
                .. MaximumLikelihood.Criteria(fit, sample.Units),
                .. new FitAssessment(sample, fit, data.Schemes).Run(
                    resamples,
                    StreamKey.FromSeed(seed).With("compare"),
                    parallel
                ),
                MaximumMethod.Proof(fit),
            ];
        return
        [
            .. model.Free.SelectMany(
                (parameter, i) => OfParameter(i).Select(own => ResultRow.Of(Cell.None, label, parameter.Name, own))
            ),
            .. ofModel.Select(own => ResultRow.Of(Cell.None, label, null, own)),
        ];
    }
}
