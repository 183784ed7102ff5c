using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

internal sealed class Beta()
    : Family("beta", "beta_inc(x, a, b)", Bounds.Unit, Parameter.Positive("a"), Parameter.Positive("b"))
{
    public override bool CanCollapse => true;

    public override bool IsExponentialFamily => true;

    public override Formula LogDensity(Formula x, Formula[] p)
    {
        var (a, b) = p;
        return ((a - 1) * Log(x)) + ((b - 1) * Log1p(-x)) - Special.LogBeta(a, b);
    }

    public override Formula LogCdf(Formula x, Formula[] p)
    {
        var (a, b) = p;
        return Select(Less(x, Mean(p)), Log(Special.BetaCdf(x, a, b)), Log1p(-Special.BetaCdf(1 - x, b, a)));
    }

    public override Formula LogSurvival(Formula x, Formula[] p)
    {
        var (a, b) = p;
        return Select(Less(x, Mean(p)), Log1p(-Special.BetaCdf(x, a, b)), Log(Special.BetaCdf(1 - x, b, a)));
    }

    public override Formula Mean(Formula[] p)
    {
        var (a, b) = p;
        return a / (a + b);
    }

    public override Formula CentralMoment(int order, Formula[] p)
    {
        var (a, b) = p;
        return order == 2 ? a * b / ((a + b) * (a + b) * (a + b + 1)) : base.CentralMoment(order, p);
    }

    public override bool Guess(in DataSummary data, int attempt, Span<double> p)
    {
        var concentration = Math.Max((data.Mean * (1 - data.Mean) / (data.Deviation * data.Deviation)) - 1, 0.1);
        p[0] = data.Mean * concentration;
        p[1] = (1 - data.Mean) * concentration;
        return attempt == 0;
    }
}
