using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

internal sealed class BurrTwelve()
    : Family(
        "burr12",
        "1 - (1 + (x/scale)^alpha)^-beta",
        Bounds.Positive,
        Parameter.Positive("alpha"),
        Parameter.Positive("beta"),
        Parameter.Positive("scale")
    )
{
    public override bool CanCollapse => true;

    public override bool IsRugged => true;

    public override Formula LogDensity(Formula x, Formula[] p)
    {
        var (alpha, beta, _) = p;
        return Log(alpha) + Log(beta) - Log(x) - Softplus(-LogPower(x, p)) + LogSurvival(x, p);
    }

    public override Formula LogCdf(Formula x, Formula[] p) => Log1mExp(LogSurvival(x, p));

    public override Formula LogSurvival(Formula x, Formula[] p)
    {
        var (_, beta, _) = p;
        return -(beta * Softplus(LogPower(x, p)));
    }

    public override Formula Quantile(Formula logBelow, Formula logAbove, Formula[] p)
    {
        var (alpha, beta, scale) = p;
        return scale * Exp((Log1mExp(logAbove / beta) - (logAbove / beta)) / alpha);
    }

    public override Formula Mean(Formula[] p)
    {
        var (alpha, beta, scale) = p;
        var mean = scale * beta * Exp(Special.LogBeta(beta - (1 / alpha), 1 + (1 / alpha)));
        return Select(Less(1, alpha * beta), mean, double.PositiveInfinity);
    }

    public override bool Guess(in DataSummary data, int attempt, Span<double> p)
    {
        var (width, shift) = Math.DivRem(attempt, 3);
        var alpha = Elementary.Pow(2, width - 1) / data.LogDeviation;
        var scale = double.IsNaN(p[2]) ? Elementary.Exp(data.LogMean + ((shift - 1) * data.LogDeviation)) : p[2];
        var beta = ScalarMath.Ln2 / ScalarMath.Softplus(alpha * (data.LogMean - Elementary.Log(scale)));
        p[0] = alpha;
        p[1] = beta;
        p[2] = scale;
        return attempt < 12;
    }

    private static Formula LogPower(Formula x, Formula[] p)
    {
        var (alpha, _, scale) = p;
        return alpha * (Log(x) - Log(scale));
    }
}
