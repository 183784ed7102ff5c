using GumbelDsl.Estimators.Distributions.BuiltIn;
using GumbelDsl.Estimators.Fitting;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.PointEstimates;

internal sealed class MaximumLikelihood : Method
{
    public const string OnlyLocal =
        "this is a local maximum: toward the edge of the parameters' range the likelihood grows without limit";

    public override string Key => "mle";

    public override bool GivesErrors => true;

    public static IReadOnlyList<string> CriterionNames { get; } = ["loglik", "aic", "bic"];

    public static IEnumerable<(string Measure, double Value)> Criteria(Fitter fitter, Sample sample) =>
        CriterionNames.Zip([
            fitter.LogLikelihood,
            (2 * fitter.Model.Size) - (2 * fitter.LogLikelihood),
            (fitter.Model.Size * Elementary.Log(sample.Units)) - (2 * fitter.LogLikelihood),
        ]);

    /// <summary>Hurvich and Tsai's corrected AIC, and Hannan and Quinn's criterion.</summary>
    public static IEnumerable<Measure> FurtherCriteria(Fitter fitter, Sample sample)
    {
        var (k, n, deviance) = (fitter.Model.Size, sample.Units, -2 * fitter.LogLikelihood);
        yield return n > k + 1
            ? new("aicc", deviance + (2 * k * n / (n - k - 1)))
            : new("aicc", double.NaN, Note: "it needs at least two more units than parameters");
        yield return n > Math.E
            ? new("hqic", deviance + (2 * k * Elementary.Log(Elementary.Log(n))))
            : new("hqic", double.NaN, Note: "it needs at least three units");
    }

    public override (Formula, Formula)? AtMaximum(Analysis analysis, int target, Formula value, Formula error) =>
        (value, error);

    public override Procedure Bind(Workspace workspace) => new Worker(workspace.Analysis);

    private sealed class Worker(Analysis analysis) : Procedure
    {
        public override string? Apply(Trial trial, Span<Finding> findings)
        {
            if (trial.Maximise() is { } failure)
            {
                return failure;
            }

            for (var target = 0; target < findings.Length; target++)
            {
                var (value, error) = analysis.ValueAndErrorAt(trial.Fitter, target);
                findings[target] = Finding.Estimate(value) with
                {
                    StandardError = error,
                    WhyNoError = trial.Fitter.Irregularity,
                };
            }

            return null;
        }

        public override void Explain(Trial trial, ReadOnlySpan<Finding> findings, Remarks remarks)
        {
            remarks.Measures.AddRange(
                Criteria(trial.Fitter, trial.Sample).Select(criterion => (-1, criterion.Measure, criterion.Value))
            );
            if (trial.Fitter.Irregularity is null)
            {
                var values = new double[Information.MeasureNames.Count];
                new Information(analysis.Model).Measure(trial.Fitter, values);
                remarks.Measures.AddRange(Information.MeasureNames.Zip(values, (name, value) => (-1, name, value)));
            }

            if (trial.Fitter.IsOnlyLocal)
            {
                remarks.Warnings.Add(OnlyLocal);
            }

            var xi = analysis.Model is { Family: GeneralisedExtremeValue or GeneralisedPareto, FreeIndices: [.., 2] }
                ? trial.Fitter.Parameters[^1]
                : 0;
            if (xi < -0.5)
            {
                remarks.Warnings.Add(
                    "xi is below -0.5, where standard errors and likelihood "
                        + "intervals lose their usual meaning; try lmoments or mps"
                );
            }
        }
    }
}
