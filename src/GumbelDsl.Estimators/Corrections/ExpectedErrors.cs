using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Planning;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Corrections;

/// <summary>The maximum likelihood estimate, with standard errors from the expected information there.</summary>
internal sealed record ExpectedErrors() : Method(Yield.EstimateWithError)
{
    public override bool UsesScheme => true;

    public override Reason? Objection(Analysis analysis) =>
        ExpectedInformation.Objection(analysis, withThirds: false, "the expected information", "the observed");

    public override Procedure Bind(Workspace workspace) => new Worker(workspace.Analysis);

    private sealed class Worker(Analysis analysis) : Procedure
    {
        private readonly ExpectedInformation information = new(analysis, withThirds: false);
        private readonly TargetSlopes targets = new(analysis, order: 1);
        private Expectation expectation = null!;

        public override Reason? Apply(Trial trial, Span<Finding> findings)
        {
            var fit = trial.Maximise();
            if (!fit.IsRegular)
            {
                return fit.Failure ?? fit.Irregularity;
            }

            if (targets.MoveTo(fit.Parameters))
            {
                expectation = new(information.At(targets.Reference), 0, 0);
            }
            Span<double> slopes = stackalloc double[1 + fit.Parameters.Length];
            for (var target = 0; target < findings.Length; target++)
            {
                targets.Evaluate(target, slopes);
                findings[target] = Finding.Estimate(slopes[0], expectation.StandardError(slopes[1..]));
            }

            return expectation.TraceOfInverse > 0 ? null : Why.SingularInformation;
        }
    }
}
