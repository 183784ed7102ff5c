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
    public override Formula LogDensity(Formula x, Formula[] p) =>
        Log(p[0]) + Log(p[1]) + ((p[0] - 1) * Log1p(p[1] * x)) + LogSurvival(x, p);

    public override Formula LogCdf(Formula x, Formula[] p) => Log1mExp(LogSurvival(x, p));

    public override Formula LogSurvival(Formula x, Formula[] p) => -Expm1(p[0] * Log1p(p[1] * x));

    public override Formula Quantile(Formula logBelow, Formula logAbove, Formula[] p) =>
        Expm1(Log1p(-logAbove) / p[0]) / p[1];

    public override bool Guess(in DataSummary data, int attempt, Span<double> p)
    {
        p[0] = Math.Pow(2, attempt - 5);
        p[1] = (Math.Pow(1 + ScalarMath.Ln2, 1 / p[0]) - 1) / data.Typical;
        return attempt < 8;
    }
}
