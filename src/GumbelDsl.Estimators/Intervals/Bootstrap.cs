using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Schemes;

namespace GumbelDsl.Estimators.Intervals;

internal enum BootstrapKind
{
    Percentile,
    Studentised,
    Normal,
}

/// <summary>Intervals from resamples. Two with the same estimate and number of resamples share them.</summary>
/// <param name="kind">How the interval is made.</param>
/// <param name="resamples">How many to draw.</param>
/// <param name="of">The estimate to resample from and to refit by; null for the MLE.</param>
internal sealed class Bootstrap(BootstrapKind kind, int resamples, Method? of = null) : Method
{
    public const int MostResamples = 10_000_000;
    public const string MostlyLost = "more than half of the resamples gave no estimate";

    public int Resamples => resamples;

    public BootstrapKind Kind => kind;

    public override string Key => Invariant($"boot_{"ptn"[(int)kind]}({resamples}){of?.Key}");

    public override bool IsInterval => true;

    public override string? Objection(Analysis analysis) =>
        kind == BootstrapKind.Studentised && of is { GivesErrors: false }
            ? $"boot_t {Wald.NoErrors}; boot_p and boot_normal take any"
            : of?.Objection(analysis) ?? ObjectionOnResamples(analysis);

    private string? ObjectionOnResamples(Analysis analysis) =>
        of?.Objection(analysis.OfResamples(of)) is { } objection
            ? $"the scheme may censor a resample, and {objection}"
            : null;

    public override string? Route(Analysis analysis) =>
        Array.Find(analysis.Shape.Arms, arm => arm.Scheme is null) switch
        {
            null => null,
            var arm when Resampler.ResamplesUnits(arm) => "the units are resampled, as the rows have no scheme",
            _ => "lifetimes are drawn from the fit and censored as the rows were, as they have no scheme",
        };

    public override Procedure Bind(Workspace workspace)
    {
        var refits = workspace.Shared(Invariant($"resamples {resamples} {of?.Key}"), () =>
            new Refits(workspace, of, resamples)
        );
        refits.WithErrors |= kind == BootstrapKind.Studentised;
        return new Worker(workspace.Analysis, refits, kind, resamples);
    }

    private sealed class Worker(Analysis analysis, Refits refits, BootstrapKind kind, int resamples) : Procedure
    {
        private const string Unbounded = "the interval is unbounded: the target is infinite in too many resamples";

        private readonly double[] statistics = new double[resamples];
        private readonly double tail = (1 - analysis.Level) / 2;
        private readonly bool studentised = kind == BootstrapKind.Studentised;

        public override string? Apply(Trial trial, Span<Finding> findings)
        {
            if ((refits.Update(trial) ?? (studentised ? refits.Estimates[0].WhyNoError : null)) is { } failure)
            {
                return failure;
            }

            for (var target = 0; target < findings.Length; target++)
            {
                var estimate = refits.Estimates[target];
                var usable = Statistics(target);
                var finding = (estimate.Failure, 2 * usable.Length >= resamples) switch
                {
                    ({ } reason, _) => Finding.Failed(reason),
                    (_, false) => Finding.Failed(MostlyLost),
                    _ when kind == BootstrapKind.Normal => About(estimate.Value, analysis.Z * Deviation(usable)),
                    _ => Finding.Interval(End(usable, estimate, tail), End(usable, estimate, 1 - tail)),
                };
                findings[target] = finding with
                {
                    LostResamples = resamples - usable.Length,
                    Note = double.IsInfinity(finding.Lower) || double.IsInfinity(finding.Upper) ? Unbounded : null,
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
                    remarks.MonteCarloErrors[target] = Errors(target);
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

        private static Finding About(double centre, double margin) =>
            Finding.Interval(centre - margin, centre + margin);

        private static double Deviation(ReadOnlySpan<double> values)
        {
            Span<double> moments = stackalloc double[3];
            Moments.Compute(values, moments);
            return Math.Sqrt(moments[2] / (moments[0] - 1));
        }

        private (double Lower, double Upper) Errors(int target)
        {
            var estimate = refits.Estimates[target];
            var usable = Statistics(target);
            if (kind == BootstrapKind.Normal)
            {
                Span<double> moments = stackalloc double[5];
                Moments.Compute(usable, moments);
                var kurtosis = moments[0] * moments[4] / (moments[2] * moments[2]);
                var error = analysis.Z * Deviation(usable) * Math.Sqrt((kurtosis - 1) / (4 * usable.Length));
                return (error, error);
            }

            // Half the distance between the quantiles one binomial standard error either side.
            var shift = Math.Sqrt(tail * (1 - tail) / usable.Length);
            return (
                (End(usable, estimate, tail + shift) - End(usable, estimate, tail - shift)) / 2,
                (End(usable, estimate, 1 - tail + shift) - End(usable, estimate, 1 - tail - shift)) / 2
            );
        }

        private static double Pivot(double change, double error) => change == 0 ? 0 : change / error;

        private Span<double> Statistics(int target)
        {
            var (count, estimate) = (0, refits.Estimates[target].Value);
            foreach (var (value, error) in refits.ByTarget[target].AsSpan(0, refits.Count))
            {
                var statistic = studentised ? Pivot(value - estimate, error) : value;
                if (!double.IsNaN(statistic))
                {
                    statistics[count++] = statistic;
                }
            }

            return statistics.AsSpan(0, count);
        }

        // The (B + 1)p-th order statistic, which makes the interval exact when the statistic is a pivot.
        private double End(Span<double> usable, in Finding estimate, double p)
        {
            var quantile = OrderStatistics.At(usable, ((studentised ? 1 - p : p) * (usable.Length + 1)) - 1);
            return studentised ? estimate.Value - (quantile * estimate.StandardError) : quantile;
        }
    }
}
