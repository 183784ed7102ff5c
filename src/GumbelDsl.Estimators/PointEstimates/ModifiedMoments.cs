using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Distributions.Standard;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.PointEstimates;

/// <summary>
/// Matches the mean of the observed values, and the first of them, to their expectations. Unbiased for location and
/// scale.
/// </summary>
internal sealed record ModifiedMoments() : Method(Yield.Estimate)
{
    /// <summary>
    /// The mean of the i-th smallest of n standard values, by integration: the textbook alternating sum cancels as n
    /// grows.
    /// </summary>
    public static double ExpectedOrderStatistic(ScalarProgram standardQuantile, double i, double n)
    {
        // The trapezoid rule in the log odds, stretched about the mode of the order statistic's density.
        var mode = Elementary.Log(i / (n - i + 1));
        var width = Math.Sqrt((1 / i) + (1 / (n - i + 1)));
        double total = 0;
        double sum = 0;
        var peak = (-i * ScalarMath.Softplus(-mode)) - ((n - i + 1) * ScalarMath.Softplus(mode));
        for (var t = -4.5; t <= 4.5; t += 0.0625)
        {
            var logOdds = mode + (width * Elementary.Sinh(t));
            var below = -ScalarMath.Softplus(-logOdds);
            var above = -ScalarMath.Softplus(logOdds);
            var weight = Elementary.Cosh(t) * Elementary.Exp((i * below) + ((n - i + 1) * above) - peak);
            if (weight > 1e-20)
            {
                total += weight;
                sum += weight * standardQuantile.Value(below, above);
            }
        }

        return sum / total;
    }

    public override bool UsesScheme => true;

    public override Reason? Objection(Analysis analysis)
    {
        if (analysis.Model is not { Family: LocationScaleFamily, Size: 2, IsPlain: true })
        {
            return Why.NeedsTwoParameters;
        }

        var isTypeTwo = analysis.Shape.Arms is [{ Scheme: { IsSinglyCensored: true, GroupSize: 1, Unseen: 0 } }];
        return analysis.Shape.IsComplete || isTypeTwo ? null : Why.NeedsSingleCensoring;
    }

    public override Procedure Bind(Workspace workspace) =>
        new Worker(workspace.Analysis, (LocationScaleFamily)workspace.Analysis.Model.Family);

    private sealed class Worker(Analysis analysis, LocationScaleFamily family) : Procedure
    {
        private readonly Dictionary<(double Unseen, double Seen, double Units), (double First, double Mean)> expected =
        [];

        public override Reason? Apply(Trial trial, Span<Finding> findings)
        {
            var seen = trial.Sample.Exact;
            if (!family.Support.HasInside(seen.Smallest) || !family.Support.HasInside(seen.Largest))
            {
                return Why.OutsideSupport;
            }

            if (seen.Count < 2)
            {
                return Why.TooFewFailures;
            }

            var first = family.Support.ToLine(seen.Smallest);
            double excess = 0;
            for (var row = 1; row < seen.Count; row++)
            {
                excess += seen.Weights[row] * (family.Support.ToLine(seen.Values[row]) - first);
            }

            var counts = (trial.Sample.Left.Units, seen.Units, trial.Sample.Units);
            var (expectedFirst, expectedMean) = expected.TryGetValue(counts, out var known)
                ? known
                : expected[counts] = Expectations(trial.Sample);
            var scale = excess / seen.Units / (expectedMean - expectedFirst);
            Span<double> parameters = stackalloc double[2];
            family.FromLocationAndScale.Evaluate([first - (scale * expectedFirst), scale], parameters);
            analysis.PlugIn(parameters, findings);
            return null;
        }

        private (double First, double Mean) Expectations(Sample sample)
        {
            var below = Formula.Variable("below", Bounds.Negative);
            var above = Formula.Variable("above", Bounds.Negative);
            var quantile = new ScalarProgram(
                [below, above],
                family.IsReflected ? -family.StandardQuantile(above, below) : family.StandardQuantile(below, above)
            );
            var lowest = sample.Left.Units + 1;
            var count = sample.Exact.Units;
            double sum = 0;
            for (var offset = 0.0; offset < count; offset++)
            {
                // Away from the ends the expectations are so smooth that a run of them is its middle one.
                var run = Math.Min(
                    Math.Floor(2e-4 * Math.Min(lowest + offset, sample.Units - lowest - offset)),
                    count - offset - 1
                );
                run = Math.Max(run, 0);
                sum += (run + 1) * ExpectedOrderStatistic(quantile, lowest + offset + (run / 2), sample.Units);
                offset += run;
            }

            return (ExpectedOrderStatistic(quantile, lowest, sample.Units), sum / count);
        }
    }
}
