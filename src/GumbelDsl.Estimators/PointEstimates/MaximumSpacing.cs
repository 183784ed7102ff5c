using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Fitting;
using GumbelDsl.Estimators.Methods;

namespace GumbelDsl.Estimators.PointEstimates;

/// <summary>Maximises the likelihood of the <see cref="Spacings"/>.</summary>
internal sealed class MaximumSpacing : Method
{
    public const string NoSpacings = "there are no exact failures, and so no spacings";

    public override string Key => "mps";

    public override bool GivesErrors => true;

    public override string? Route(Analysis analysis)
    {
        var levels =
            analysis.Model.Conditions.Length == 0
                ? []
                : analysis.Shape.Arms.SelectMany(arm => arm.Conditions.Counts).ToList();
        return levels.Count(units => units == 1) switch
        {
            0 => null,
            var alone when alone == levels.Count =>
                "no two units share their conditions, so there are no spacings and this is the mle",
            _ => "the density stands in for the spacings of units that are alone at their conditions",
        };
    }

    public override Procedure Bind(Workspace workspace) => new Worker(workspace.Analysis);

    private sealed class Worker(Analysis analysis) : Procedure
    {
        private readonly Fitter fitter = new(analysis.Model.ForSpacings);
        private readonly Spacings spacings = new(analysis.Model.Layout);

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

            spacings.Load(trial.Sample);
            if (fitter.Fit(spacings.Rows, trial.Hint) is { } failure)
            {
                return Reworded(failure, trial.Sample);
            }

            // The rows differ, but the coordinates are those of the analysis.
            for (var target = 0; target < findings.Length; target++)
            {
                var (value, error) = analysis.ValueAndErrorAt(fitter, target);
                findings[target] = Finding.Estimate(value) with
                {
                    StandardError = error,
                    WhyNoError = fitter.Irregularity,
                };
            }

            return null;
        }

        private string Reworded(string failure, Sample sample) =>
            failure switch
            {
                Existence.Overflow or Existence.NoStart => failure,
                _ when sample.Exact.Count < analysis.Model.Size =>
                    "the product of spacings has no maximum: there are fewer distinct failures than parameters",
                Existence.Blocked =>
                    "no maximum of the product of spacings was found: it rises until the formula fails",
                _ when fitter.HasNamedParameters => failure,
                _ => "the product of spacings has no finite maximum: "
                    + "it keeps rising toward the edge of the parameters' range",
            };
    }
}
