using GumbelDsl.Estimators.Compilation;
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
        private readonly ScalarProgram[] targets = Array.ConvertAll(analysis.Targets, target => new ScalarProgram(
            analysis.Model.Variables,
            target.Formula.WithDerivatives(analysis.Model.Variables, 1)
        ));

        public override Reason? Apply(Trial trial, Span<Finding> findings)
        {
            var fit = trial.Maximise();
            if (!fit.IsRegular)
            {
                return fit.Failure ?? fit.Irregularity;
            }

            var expectation = new Expectation(information.At(fit.Parameters), 0, 0);
            Span<double> slopes = stackalloc double[1 + fit.Parameters.Length];
            for (var target = 0; target < findings.Length; target++)
            {
                targets[target].Evaluate(fit.Parameters, slopes);
                findings[target] = Finding.Estimate(slopes[0], expectation.StandardError(slopes[1..]));
            }

            return expectation.TraceOfInverse > 0 ? null : Why.SingularInformation;
        }
    }
}
