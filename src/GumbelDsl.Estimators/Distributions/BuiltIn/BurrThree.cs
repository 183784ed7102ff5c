using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

internal sealed class BurrThree()
    : Family("burr3", "(1 + x^-alpha)^-beta", Bounds.Positive, Parameter.Positive("alpha"), Parameter.Positive("beta"))
{
    public override Formula LogDensity(Formula x, Formula[] p)
    {
        var (alpha, beta) = p;
        return Log(alpha) + Log(beta) - Log(x) - Softplus(alpha * Log(x)) + LogCdf(x, p);
    }

    public override Formula LogCdf(Formula x, Formula[] p)
    {
        var (alpha, beta) = p;
        return -(beta * Softplus(-(alpha * Log(x))));
    }

    public override Formula Quantile(Formula logBelow, Formula logAbove, Formula[] p)
    {
        var (alpha, beta) = p;
        return Exp(-Log(Expm1(-logBelow / beta)) / alpha);
    }

    public override Formula Mean(Formula[] p)
    {
        var (alpha, beta) = p;
        var mean = beta * Exp(Special.LogBeta(beta + (1 / alpha), 1 - (1 / alpha)));
        return Select(Less(1, alpha), mean, double.PositiveInfinity);
    }

    public override bool Guess(in DataSummary data, int attempt, Span<double> p)
    {
        p[0] = Elementary.Pow(2, attempt - 4) / data.LogDeviation;
        p[1] = ScalarMath.Ln2 / ScalarMath.Softplus(-p[0] * data.LogMean);
        return attempt < 9;
    }
}
