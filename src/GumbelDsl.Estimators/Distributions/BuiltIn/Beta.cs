using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

internal sealed class Beta()
    : Family("beta", "beta_inc(x, a, b)", Bounds.Unit, Parameter.Positive("a"), Parameter.Positive("b"))
{
    public override bool CanCollapse => true;

    public override bool IsExponentialFamily => true;

    public override Formula LogDensity(Formula x, Formula[] p) =>
        ((p[0] - 1) * Log(x)) + ((p[1] - 1) * Log1p(-x)) - Special.LogBeta(p[0], p[1]);

    public override Formula LogCdf(Formula x, Formula[] p) =>
        Select(Less(x, Mean(p)), Log(Special.BetaCdf(x, p[0], p[1])), Log1p(-Special.BetaCdf(1 - x, p[1], p[0])));

    public override Formula LogSurvival(Formula x, Formula[] p) =>
        Select(Less(x, Mean(p)), Log1p(-Special.BetaCdf(x, p[0], p[1])), Log(Special.BetaCdf(1 - x, p[1], p[0])));

    public override Formula Mean(Formula[] p) => p[0] / (p[0] + p[1]);

    public override bool Guess(in DataSummary data, int attempt, Span<double> p)
    {
        var concentration = Math.Max((data.Mean * (1 - data.Mean) / (data.Deviation * data.Deviation)) - 1, 0.1);
        (p[0], p[1]) = (data.Mean * concentration, (1 - data.Mean) * concentration);
        return attempt == 0;
    }
}
