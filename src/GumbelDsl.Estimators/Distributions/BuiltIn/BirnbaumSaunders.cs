using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions.Standard;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

internal sealed class BirnbaumSaunders()
    : Family(
        "birnbaum_saunders",
        "normal_cdf((sqrt(x/scale) - sqrt(scale/x))/shape)",
        Bounds.Positive,
        Parameter.Positive("shape"),
        Parameter.Positive("scale")
    )
{
    public override bool CanCollapse => true;

    public override Formula LogDensity(Formula x, Formula[] p)
    {
        var (shape, scale) = p;
        var logSlope = Log(x + scale) - Log(2 * shape) - (0.5 * Log(scale)) - (1.5 * Log(x));
        return StandardShape.Normal.LogDensity(Z(x, p)) + logSlope;
    }

    public override Formula LogCdf(Formula x, Formula[] p) => Special.LogNormalCdf(Z(x, p));

    public override Formula LogSurvival(Formula x, Formula[] p) => Special.LogNormalCdf(-Z(x, p));

    public override Formula Quantile(Formula logBelow, Formula logAbove, Formula[] p)
    {
        var (shape, scale) = p;
        var half = 0.5 * shape * StandardShape.Normal.Quantile(logBelow, logAbove);
        var root = Abs(half) + Sqrt((half * half) + 1);
        return Select(Less(half, 0), scale / (root * root), scale * root * root);
    }

    public override Formula Mean(Formula[] p)
    {
        var (shape, scale) = p;
        return scale * (1 + (0.5 * shape * shape));
    }

    public override bool Guess(in DataSummary data, int attempt, Span<double> p)
    {
        p[0] = 2 * Elementary.Sinh(0.5 * data.LogDeviation * (1 + attempt));
        p[1] = data.Typical * (1 + attempt);
        return attempt < 4;
    }

    private static Formula Z(Formula x, Formula[] p)
    {
        var (shape, scale) = p;
        return (x - scale) / (Sqrt(x) * Sqrt(scale) * shape);
    }
}
