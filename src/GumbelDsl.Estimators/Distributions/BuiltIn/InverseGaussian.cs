using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

internal sealed class InverseGaussian()
    : Family(
        "inverse_gaussian",
        "normal_cdf(r*(x/mu - 1)) + exp(2*lambda/mu)*normal_cdf(-r*(x/mu + 1)) with r = sqrt(lambda/x)",
        Bounds.Positive,
        Parameter.Positive("mu"),
        Parameter.Positive("lambda")
    )
{
    public override bool CanCollapse => true;

    public override bool IsExponentialFamily => true;

    public override Formula LogDensity(Formula x, Formula[] p)
    {
        var (mu, lambda) = p;
        var gap = (x / mu) - 1;
        return (0.5 * Log(lambda)) - (1.5 * Log(x)) - NormalMath.LogRootTwoPi - (0.5 * lambda * gap * gap / x);
    }

    public override Formula LogCdf(Formula x, Formula[] p)
    {
        var (mu, _) = p;
        return Select(Less(x, mu), LogBelow(x, p), Log1mExp(LogAbove(x, p)));
    }

    public override Formula LogSurvival(Formula x, Formula[] p)
    {
        var (mu, _) = p;
        return Select(Less(x, mu), Log1mExp(LogBelow(x, p)), LogAbove(x, p));
    }

    public override Formula Mean(Formula[] p)
    {
        var (mu, _) = p;
        return mu;
    }

    public override bool Guess(in DataSummary data, int attempt, Span<double> p)
    {
        var mu = data.Mean * Elementary.Pow(2, attempt);
        p[0] = mu;
        p[1] = data.Typical / (data.LogDeviation * data.LogDeviation);
        return attempt < 4;
    }

    // The second term of the CDF is the first one's density times a Mills ratio, so nothing overflows.
    private static (Formula Z, Formula Mills) Terms(Formula x, Formula[] p)
    {
        var (mu, lambda) = p;
        var root = Sqrt(lambda / x);
        return (root * ((x / mu) - 1), Special.InverseMills(-(root * ((x / mu) + 1))));
    }

    private static Formula LogBelow(Formula x, Formula[] p)
    {
        var (z, mills) = Terms(x, p);
        return Special.LogNormalCdf(z) + Log1p(Special.InverseMills(z) / mills);
    }

    private static Formula LogAbove(Formula x, Formula[] p)
    {
        // Beyond 1e15 times the mean the two ratios round to the same number.
        var (z, mills) = Terms(x, p);
        return Special.LogNormalCdf(-z) + Log1p(-Min(Special.InverseMills(-z) / mills, 1 - 1e-16));
    }
}
