using GumbelDsl.Estimators.Fitting.Fitters;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.PointEstimates;

/// <summary>
/// An estimate that maximises an objective. Without <see cref="Measure.Se"/>, it spares itself the errors.
/// </summary>
internal abstract record MaximumMethod(Yield Yields) : Method(Yields)
{
    public override Procedure Bind(Workspace workspace) =>
        new Worker(this, workspace.Analysis, Maximiser(workspace.Analysis.Model));

    public static Measurement Proof(Fit fit) =>
        fit.Assurance == Assurance.Proved ? new(Measure.Proved, 1) : new(Measure.Proved, 0, Note: Why.OnlySearched);

    /// <summary>How one thread fits its samples.</summary>
    protected abstract Func<Trial, Fit> Maximiser(Model model);

    protected virtual void Explain(Fit fit, Sample sample, Remarks remarks) { }

    private sealed class Worker(MaximumMethod method, Analysis analysis, Func<Trial, Fit> maximise) : Procedure
    {
        private readonly bool givesErrors = method.Yields.Numbers.Length > 1;
        private Fit fit = null!;

        public override Reason? Apply(Trial trial, Span<Finding> findings)
        {
            fit = maximise(trial);
            for (var target = 0; target < findings.Length && fit.Failure is null; target++)
            {
                var formula = analysis.Targets[target].Formula;
                var (value, error) = givesErrors ? fit.Estimate(formula) : (fit.ValueOf(formula), double.NaN);

                // A resample's infinite target still has its place among the others.
                findings[target] = (analysis.IsOfResamples ? new(value, error) : Finding.Estimate(value, error)) with
                {
                    WhyMissing = double.IsNaN(error) ? fit.Irregularity : null,
                };
            }

            return fit.Failure;
        }

        public override Finding Further(Trial trial, int target, Measure measure) =>
            Finding.Estimate(MaximumLikelihood.Criterion(measure, fit, trial.Sample.Units));

        public override void Explain(Trial trial, ReadOnlySpan<Finding> findings, Remarks remarks)
        {
            method.Explain(fit, trial.Sample, remarks);
            remarks.Measurements.Add((-1, Proof(fit)));
        }
    }
}
