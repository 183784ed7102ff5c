using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

internal sealed class BurrThree()
    : Family("burr3", "(1 + x^-alpha)^-beta", Bounds.Positive, Parameter.Positive("alpha"), Parameter.Positive("beta"))
{
    public override Formula LogDensity(Formula x, Formula[] p) =>
        Log(p[0]) + Log(p[1]) - Log(x) - Softplus(p[0] * Log(x)) + LogCdf(x, p);

    public override Formula LogCdf(Formula x, Formula[] p) => -(p[1] * Softplus(-(p[0] * Log(x))));

    public override Formula Quantile(Formula logBelow, Formula logAbove, Formula[] p) =>
        Exp(-Log(Expm1(-logBelow / p[1])) / p[0]);

    public override Formula Mean(Formula[] p) =>
        Select(Less(1, p[0]), p[1] * Exp(Special.LogBeta(p[1] + (1 / p[0]), 1 - (1 / p[0]))), double.PositiveInfinity);

    public override bool Guess(in DataSummary data, int attempt, Span<double> p)
    {
        p[0] = Math.Pow(2, attempt - 4) / data.LogDeviation;
        p[1] = ScalarMath.Ln2 / ScalarMath.Softplus(-p[0] * data.LogMean);
        return attempt < 9;
    }
}
