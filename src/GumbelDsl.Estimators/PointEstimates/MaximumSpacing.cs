using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Fitting;
using GumbelDsl.Estimators.Methods;

namespace GumbelDsl.Estimators.PointEstimates;

/// <summary>The product of spacings is the likelihood of one unit between each pair of neighbouring failures, so the same fitter serves.</summary>
internal sealed class MaximumSpacing : Method
{
    public const string NoSpacings = "there are no exact failures, and so no spacings";

    public override string Key => "mps";

    public static void Spacings(Sample sample, Sample spacings)
    {
        spacings.Clear();
        var previous = double.NegativeInfinity;
        for (var row = 0; row < sample.Exact.Count; row++)
        {
            var failure = sample.Exact.Values[row];
            spacings.Add(previous, failure, 1);

            // Cheng and Amin: the density stands in for the empty spacings of a tie.
            spacings.Exact.Add(failure, sample.Exact.Weights[row] - 1);
            previous = failure;
        }

        spacings.Right.AddAll(sample.Right);
        spacings.Left.AddAll(sample.Left);
        spacings.Intervals.AddAll(sample.Intervals);
        spacings.Add(previous, double.PositiveInfinity, 1);
    }

    public override Procedure Bind(Workspace workspace) => new Worker(workspace.Analysis);

    private sealed class Worker(Analysis analysis) : Procedure
    {
        private readonly Fitter fitter = new(analysis.Model);
        private readonly Sample spacings = new();

        public override string? Apply(Trial trial, Span<Finding> findings)
        {
            if (trial.Sample.Exact.Count == 0)
            {
                return NoSpacings;
            }

            if (SupportedRows.FirstOutside(trial.Sample, analysis.Model.Family.Support) is not null)
            {
                return SupportedRows.Outside;
            }

            Spacings(trial.Sample, spacings);
            if (fitter.Fit(spacings, trial.Hint) is { } failure)
            {
                return failure is Existence.Overflow or Existence.NoStart ? failure
                    : trial.Sample.Exact.Count < analysis.Model.Size
                        ? "the product of spacings has no maximum: there are fewer distinct failures than parameters"
                    : failure == Existence.Blocked
                        ? "no maximum of the product of spacings was found: it rises until the formula fails"
                    : "the product of spacings has no finite maximum: it keeps rising toward the edge of the parameters' range";
            }

            for (var target = 0; target < findings.Length; target++)
            {
                findings[target] = Finding.Estimate(analysis.ValueAt(fitter, target));
            }

            return null;
        }
    }
}
