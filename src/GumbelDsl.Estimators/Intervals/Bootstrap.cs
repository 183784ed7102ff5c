using GumbelDsl.Estimators.Fitting;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Schemes;

namespace GumbelDsl.Estimators.Intervals;

/// <summary>
/// The percentile and studentised bootstrap. Two intervals with the same number of resamples share them.
/// </summary>
internal sealed class Bootstrap(bool studentised, int resamples) : Method
{
    public const int MostResamples = 10_000_000;

    private static readonly StreamKey Purpose = StreamKey.Purpose("bootstrap");

    public int Resamples => resamples;

    public override string Key => Invariant($"boot_{(studentised ? 't' : 'p')}({resamples})");

    public override bool IsInterval => true;

    public override string? Route(Analysis analysis) =>
        Array.Find(analysis.Shape.Arms, arm => arm.Scheme is null) switch
        {
            null => null,
            var arm when Resampler.ResamplesUnits(arm) => "the units are resampled, as the rows have no scheme",
            _ => "lifetimes are drawn from the fit and censored as the rows were, as they have no scheme",
        };

    public override Procedure Bind(Workspace workspace)
    {
        var refits = workspace.Shared(Invariant($"resamples {resamples}"), () => new Refits(workspace, resamples));
        refits.WithErrors |= studentised;
        return new Worker(workspace.Analysis, refits, studentised, resamples);
    }

    private sealed class Refits(Workspace workspace, int resamples)
    {
        private readonly Analysis analysis = workspace.Analysis;
        private readonly Fitter fitter = new(workspace.Analysis.Model);
        private readonly RandomStream random = new(default);
        private readonly Resampler resampler = new(
            workspace.Analysis.Model.Family,
            workspace.Analysis.Model.Layout,
            workspace.Analysis.Shape.Arms,
            mustSimulate: false
        );
        private long serial;

        public bool WithErrors { get; set; }

        public int Count { get; private set; }

        public (double Value, double Error)[][] ByTarget { get; } =
            Array.ConvertAll(workspace.Analysis.Targets, _ => new (double, double)[resamples]);

        public void Update(Trial trial)
        {
            if (serial == trial.Serial)
            {
                return;
            }

            Span<double> fitted = stackalloc double[analysis.Model.FixedValues.Length];
            analysis.Model.Complete(trial.Fitter.Parameters, fitted);
            resampler.SetParameters(fitted);
            random.Restart(trial.Key.With(Purpose));
            Count = 0;
            for (var i = 0; i < resamples; i++)
            {
                workspace.Cancellation.ThrowIfCancellationRequested();
                if (resampler.Draw(random) && fitter.Fit(resampler.Sample, trial.Fitter.Parameters) is null)
                {
                    for (var target = 0; target < ByTarget.Length; target++)
                    {
                        ByTarget[target][Count] = WithErrors
                            ? analysis.ValueAndErrorAt(fitter, target)
                            : (analysis.ValueAt(fitter, target), 0);
                    }

                    Count++;
                }
            }

            serial = trial.Serial;
        }
    }

    private sealed class Worker(Analysis analysis, Refits refits, bool studentised, int resamples) : Procedure
    {
        private readonly double[] statistics = new double[resamples];
        private readonly double tail = (1 - analysis.Level) / 2;

        public override string? Apply(Trial trial, Span<Finding> findings)
        {
            if ((trial.Maximise() ?? (studentised ? trial.Fitter.Irregularity : null)) is { } failure)
            {
                return failure;
            }

            refits.Update(trial);
            for (var target = 0; target < findings.Length; target++)
            {
                var estimate = analysis.ValueAndErrorAt(trial.Fitter, target);
                var usable = Statistics(target, estimate.Value);
                var finding = (double.IsFinite(estimate.Value), 2 * usable.Length >= resamples) switch
                {
                    (false, _) => Finding.Failed(Finding.NotFinite),
                    (_, false) => Finding.Failed("more than half of the resamples gave no estimate"),
                    _ => Finding.Interval(End(usable, estimate, tail), End(usable, estimate, 1 - tail)),
                };
                findings[target] = finding with
                {
                    LostResamples = resamples - usable.Length,
                    Note =
                        double.IsInfinity(finding.Lower) || double.IsInfinity(finding.Upper)
                            ? "the interval is unbounded: the target is infinite in too many resamples"
                            : null,
                };
            }

            return null;
        }

        public override void Explain(Trial trial, ReadOnlySpan<Finding> findings, Remarks remarks)
        {
            double lost = 0;
            for (var target = 0; target < findings.Length; target++)
            {
                lost = Math.Max(lost, findings[target].LostResamples);
                remarks.Measures.Add((target, "failed_resamples", findings[target].LostResamples));
                if (findings[target].Failure is null)
                {
                    // Half the distance between the quantiles one binomial standard error either side.
                    var estimate = analysis.ValueAndErrorAt(trial.Fitter, target);
                    var usable = Statistics(target, estimate.Value);
                    var shift = Math.Sqrt(tail * (1 - tail) / usable.Length);
                    remarks.MonteCarloErrors[target] = (
                        (End(usable, estimate, tail + shift) - End(usable, estimate, tail - shift)) / 2,
                        (End(usable, estimate, 1 - tail + shift) - End(usable, estimate, 1 - tail - shift)) / 2
                    );
                }
            }

            if (lost > 0)
            {
                remarks.Warnings.Add(
                    Invariant($"{lost} of {resamples} resamples gave no estimate and were left out; ")
                        + "if that is many, prefer profile"
                );
            }
        }

        private Span<double> Statistics(int target, double estimate)
        {
            var count = 0;
            foreach (var (value, error) in refits.ByTarget[target].AsSpan(0, refits.Count))
            {
                var pivot = value == estimate ? 0 : (value - estimate) / error;
                statistics[count] = studentised ? pivot : value;
                count += double.IsNaN(statistics[count]) ? 0 : 1;
            }

            return statistics.AsSpan(0, count);
        }

        // The (B + 1)p-th order statistic, which makes the interval exact when the statistic is a pivot.
        private double End(Span<double> usable, (double Value, double Error) estimate, double p)
        {
            var quantile = OrderStatistics.At(usable, ((studentised ? 1 - p : p) * (usable.Length + 1)) - 1);
            return studentised ? estimate.Value - (quantile * estimate.Error) : quantile;
        }
    }
}
