using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions.Standard;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

/// <summary>Prentice's form, which holds the lognormal at q = 0, the Weibull at 1 and the gamma at q = sigma.</summary>
internal sealed class GeneralisedGamma()
    : Family(
        "gengamma",
        "gamma_p(q^-2, q^-2*exp(q*(log(x) - mu)/sigma)), or gamma_q if q < 0",
        Bounds.Positive,
        Parameter.Real("mu"),
        Parameter.Positive("sigma"),
        Parameter.Real("q")
    )
{
    private static ReadOnlySpan<double> Shapes => [0, 1, -1, 2.5, -2.5];

    public override bool CanCollapse => true;

    public override Formula LogDensity(Formula x, Formula[] p)
    {
        var (mu, sigma, q) = p;
        return LogGammaShape.LogDensity(q, (Log(x) - mu) / sigma) - Log(sigma) - Log(x);
    }

    public override Formula LogCdf(Formula x, Formula[] p) => LogTail(x, p, upper: false);

    public override Formula LogSurvival(Formula x, Formula[] p) => LogTail(x, p, upper: true);

    public override Formula Quantile(Formula logBelow, Formula logAbove, Formula[] p)
    {
        var (mu, sigma, q) = p;
        return Exp(mu + (sigma * LogGammaShape.Quantile(q, logBelow, logAbove)));
    }

    public override Formula Mean(Formula[] p)
    {
        var (mu, sigma, q) = p;
        return Select(Less(-1, sigma * q), Exp(mu + LogGammaShape.LogMeanOfExp(q, sigma)), double.PositiveInfinity);
    }

    public override bool Guess(in DataSummary data, int attempt, Span<double> p)
    {
        var q = double.IsNaN(p[2]) ? Shapes[attempt % Shapes.Length] : p[2];
        var sigma = data.LogDeviation / Math.Sqrt(1 + (0.7 * q * q)) * Elementary.Pow(3, attempt / Shapes.Length);
        p[0] = data.LogMean + (0.55 * q * sigma);
        p[1] = sigma;
        p[2] = q;
        return attempt < 2 * Shapes.Length;
    }

    private static Formula LogTail(Formula x, Formula[] p, bool upper)
    {
        var (mu, sigma, q) = p;
        return LogGammaShape.LogTail(q, (Log(x) - mu) / sigma, upper);
    }
}
