using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;
using GumbelDsl.Estimators.Schemes;

namespace GumbelDsl.Estimators.Intervals;

internal enum BootstrapKind
{
    Percentile,
    Studentised,
    Normal,
}

/// <summary>Intervals from resamples. Two with the same estimate and number of resamples share them.</summary>
/// <param name="Of">The estimate to resample from, and to refit by.</param>
internal sealed record Bootstrap(BootstrapKind Kind, int Resamples, Method Of) : Method(Yield.Interval)
{
    public const int MostResamples = 10_000_000;

    public override Reason? Objection(Analysis analysis)
    {
        if (Kind == BootstrapKind.Studentised && Of.Yields != Yield.EstimateWithError)
        {
            return new(Why.NeedsErrors, "boot_t", "boot_p and boot_normal take");
        }

        return Of.Objection(analysis)
            ?? (Of.Objection(analysis.OfResamples) is { } objection ? new(Why.ResampleMayBeCensored, objection) : null);
    }

    public override Reason? Caution(Analysis analysis) => Of.Caution(analysis);

    public override string? Route(Analysis analysis) =>
        Array.Find(analysis.Shape.Arms, arm => arm.Scheme is null) switch
        {
            null => null,
            var arm when Resampler.ResamplesUnits(arm) => "the units are resampled, as the rows have no scheme",
            _ => "lifetimes are drawn from the fit and censored as the rows were, as they have no scheme",
        };

    public override Procedure Bind(Workspace workspace)
    {
        var withErrors = workspace.Analysis.Methods.Contains(this with { Kind = BootstrapKind.Studentised });
        var refits = workspace.Shared(new SharedResamples(Of, Resamples), () =>
            new Refits(workspace, Of, Resamples, withErrors)
        );
        return new Worker(workspace.Analysis, refits, Kind, Resamples);
    }

    private sealed record SharedResamples(Method Of, int Count);

    private sealed class Worker(Analysis analysis, Refits refits, BootstrapKind kind, int resamples) : Procedure
    {
        private readonly double[] pivots = new double[kind == BootstrapKind.Studentised ? resamples : 0];
        private readonly Confidence confidence = analysis.Confidence;
        private readonly double tail = analysis.Confidence.Tail;
        private readonly bool studentised = kind == BootstrapKind.Studentised;

        public override Reason? Apply(Trial trial, Span<Finding> findings)
        {
            if (refits.Update(trial) is { } failure)
            {
                return failure;
            }

            for (var target = 0; target < findings.Length; target++)
            {
                var estimate = refits.Estimates[target];
                var usable = Statistics(target);
                var finding = (
                    estimate.Failure ?? (studentised ? estimate.WhyMissing : null),
                    Resampling.IsMostlyLost(usable.Length, resamples)
                ) switch
                {
                    ({ } reason, _) => Finding.Failed(reason),
                    (_, true) => Finding.Failed(Why.MostlyLost),
                    _ when kind == BootstrapKind.Normal => About(estimate.Value, confidence.Z * Deviation(usable)),
                    _ => confidence.Between(End(usable, estimate, tail), End(usable, estimate, 1 - tail)),
                };
                var lost = resamples - usable.Length;
                findings[target] = finding with { LostResamples = lost, WhyMissing = Why.ResamplesUnbounded };
            }

            return null;
        }

        public override void Explain(Trial trial, ReadOnlySpan<Finding> findings, Remarks remarks)
        {
            double lost = 0;
            for (var target = 0; target < findings.Length; target++)
            {
                lost = Math.Max(lost, findings[target].LostResamples);
                remarks.Add(target, Measure.FailedResamples, findings[target].LostResamples);
                if (findings[target].Failure is null)
                {
                    remarks.MonteCarloErrors[target] = Errors(target);
                }
            }

            if (lost > 0)
            {
                remarks.Warnings.Add($"{new Reason(Why.SomeLost, lost, resamples)}; if that is many, prefer profile");
            }
        }

        private Finding About(double centre, double margin) => confidence.Between(centre - margin, centre + margin);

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
                var error = confidence.Z * Deviation(usable) * Math.Sqrt((kurtosis - 1) / (4 * usable.Length));
                return (error, error);
            }

            // Half the distance between the quantiles one binomial standard error either side.
            var shift = Math.Sqrt(tail * (1 - tail) / usable.Length);
            return (
                (End(usable, estimate, tail + shift) - End(usable, estimate, tail - shift)) / 2,
                (End(usable, estimate, 1 - tail + shift) - End(usable, estimate, 1 - tail - shift)) / 2
            );
        }

        private Span<double> Statistics(int target)
        {
            var values = refits.Resampling[2 * target];
            var errors = refits.Resampling[(2 * target) + 1];
            var estimate = refits.Estimates[target].Value;
            for (var i = 0; i < pivots.Length; i++)
            {
                pivots[i] = values[i] == estimate ? 0 : (values[i] - estimate) / errors[i];
            }

            return refits.Resampling.Usable(studentised ? pivots : values);
        }

        // The (B + 1)p-th order statistic, which makes the interval exact when the statistic is a pivot.
        private double End(Span<double> usable, in Finding estimate, double p)
        {
            var quantile = OrderStatistics.At(usable, ((studentised ? 1 - p : p) * (usable.Length + 1)) - 1);
            return studentised ? estimate.Value - (quantile * estimate.StandardError) : quantile;
        }
    }
}
