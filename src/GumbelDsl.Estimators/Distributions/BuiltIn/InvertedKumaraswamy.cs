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
    public override Formula LogDensity(Formula x, Formula[] p)
    {
        var (alpha, beta) = p;
        return Log(alpha) + Log(beta) - ((alpha + 1) * Log1p(x)) + ((beta - 1) * Log1mExp(-(alpha * Log1p(x))));
    }

    public override Formula LogCdf(Formula x, Formula[] p)
    {
        var (alpha, beta) = p;
        return beta * Log1mExp(-(alpha * Log1p(x)));
    }

    public override Formula Quantile(Formula logBelow, Formula logAbove, Formula[] p)
    {
        var (alpha, beta) = p;
        return Expm1(-Log1mExp(logBelow / beta) / alpha);
    }

    public override Formula Mean(Formula[] p)
    {
        var (alpha, beta) = p;
        var mean = Abs(Expm1(Log(beta) + Special.LogBeta(beta, 1 - (1 / alpha))));
        return Select(Less(1, alpha), mean, double.PositiveInfinity);
    }

    public override bool Guess(in DataSummary data, int attempt, Span<double> p)
    {
        p[0] = Elementary.Pow(2, attempt - 4) * (1 + (1 / data.Typical)) / data.LogDeviation;
        p[1] = -ScalarMath.Ln2 / ScalarMath.Log1mExp(-p[0] * ScalarMath.Log1p(data.Typical));
        return attempt < 9;
    }
}
