using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

internal sealed class InvertedKumaraswamy()
    : Family(
        "inverted_kumaraswamy",
        "(1 - (1 + x)^-alpha)^beta",
        Bounds.Positive,
        Parameter.Positive("alpha"),
        Parameter.Positive("beta")
    )
{
    public override Formula LogDensity(Formula x, Formula[] p) =>
        Log(p[0]) + Log(p[1]) - ((p[0] + 1) * Log1p(x)) + ((p[1] - 1) * Log1mExp(-(p[0] * Log1p(x))));

    public override Formula LogCdf(Formula x, Formula[] p) => p[1] * Log1mExp(-(p[0] * Log1p(x)));

    public override Formula Quantile(Formula logBelow, Formula logAbove, Formula[] p) =>
        Expm1(-Log1mExp(logBelow / p[1]) / p[0]);

    public override Formula Mean(Formula[] p) =>
        Select(Less(1, p[0]), Abs(Expm1(Log(p[1]) + Special.LogBeta(p[1], 1 - (1 / p[0])))), double.PositiveInfinity);

    public override bool Guess(in DataSummary data, int attempt, Span<double> p)
    {
        p[0] = Math.Pow(2, attempt - 4) * (1 + (1 / data.Typical)) / data.LogDeviation;
        p[1] = -ScalarMath.Ln2 / ScalarMath.Log1mExp(-p[0] * ScalarMath.Log1p(data.Typical));
        return attempt < 9;
    }
}
