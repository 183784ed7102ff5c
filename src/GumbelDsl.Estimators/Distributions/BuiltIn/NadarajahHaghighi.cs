using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

internal sealed class NadarajahHaghighi()
    : Family(
        "nadarajah_haghighi",
        "1 - exp(1 - (1 + lambda*x)^alpha)",
        Bounds.Positive,
        Parameter.Positive("alpha"),
        Parameter.Positive("lambda")
    )
{
    public override Formula LogDensity(Formula x, Formula[] p)
    {
        var (alpha, lambda) = p;
        return Log(alpha) + Log(lambda) + ((alpha - 1) * Log1p(lambda * x)) + LogSurvival(x, p);
    }

    public override Formula LogCdf(Formula x, Formula[] p) => Log1mExp(LogSurvival(x, p));

    public override Formula LogSurvival(Formula x, Formula[] p)
    {
        var (alpha, lambda) = p;
        return -Expm1(alpha * Log1p(lambda * x));
    }

    public override Formula Quantile(Formula logBelow, Formula logAbove, Formula[] p)
    {
        var (alpha, lambda) = p;
        return Expm1(Log1p(-logAbove) / alpha) / lambda;
    }

    public override bool Guess(in DataSummary data, int attempt, Span<double> p)
    {
        p[0] = Elementary.Pow(2, attempt - 5);
        p[1] = (Elementary.Pow(1 + ScalarMath.Ln2, 1 / p[0]) - 1) / data.Typical;
        return attempt < 8;
    }
}
