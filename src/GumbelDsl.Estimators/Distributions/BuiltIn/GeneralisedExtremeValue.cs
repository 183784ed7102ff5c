using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

/// <summary>
/// Written with log(1 + u)/u, so that values and derivatives pass smoothly through the Gumbel case xi = 0.
/// </summary>
internal sealed class GeneralisedExtremeValue()
    : Family(
        "gev",
        "exp(-(1 + xi*(x - mu)/sigma)^(-1/xi))",
        Bounds.Real,
        Parameter.Real("mu"),
        Parameter.Positive("sigma"),
        Parameter.Real("xi")
    )
{
    private static ReadOnlySpan<double> Shapes => [0, 0.2, -0.2, 0.6, -0.6];

    public override bool IsAffine => true;

    public override bool CanCollapse => true;

    public override bool HasTurningEdge => true;

    public override Formula LogDensity(Formula x, Formula[] p)
    {
        var (_, sigma, xi) = p;
        return Select(
            IsInside(x, p),
            -Log(sigma) - ((1 + xi) * Reduced(x, p)) - Exp(-Reduced(x, p)),
            double.NegativeInfinity
        );
    }

    public override Formula LogCdf(Formula x, Formula[] p)
    {
        var (_, _, xi) = p;
        return Select(IsInside(x, p), -Exp(-Reduced(x, p)), Select(Less(0, xi), double.NegativeInfinity, 0));
    }

    public override Formula LogSurvival(Formula x, Formula[] p)
    {
        var (_, _, xi) = p;
        return Select(
            IsInside(x, p),
            Log1mExp(-Exp(Min(-Reduced(x, p), 10))),
            Select(Less(0, xi), 0, double.NegativeInfinity)
        );
    }

    public override Formula Quantile(Formula logBelow, Formula logAbove, Formula[] p)
    {
        var (mu, sigma, xi) = p;
        var reduced = -Log(-logBelow);
        return mu + (sigma * reduced * Special.Expm1Ratio(xi * reduced));
    }

    public override Formula Mean(Formula[] p)
    {
        var (mu, sigma, xi) = p;
        // log Γ(1 - xi)/xi, by its series where the quotient would cancel.
        var series =
            0.5772156649015329
            + (
                xi
                * (
                    0.8224670334241132
                    + (xi * (0.40068563438653143 + (xi * (0.27058080842778454 + (xi * 0.20738555102867398)))))
                )
            );
        var quotient = Select(Less(Abs(xi), 2e-3), series, Special.LogGamma(1 - xi) / xi);
        return Select(
            Less(xi, 1),
            mu + (sigma * quotient * Special.Expm1Ratio(xi * quotient)),
            double.PositiveInfinity
        );
    }

    public override bool Guess(in DataSummary data, int attempt, Span<double> p)
    {
        (p[0], p[1], p[2]) = (
            data.Mean - (0.45 * data.Deviation),
            0.78 * data.Deviation * Elementary.Pow(4, attempt / Shapes.Length),
            Shapes[attempt % Shapes.Length]
        );
        return attempt < 4 * Shapes.Length;
    }

    private static Formula IsInside(Formula x, Formula[] p)
    {
        var (mu, sigma, xi) = p;
        return Less(-1, xi * ((x - mu) / sigma));
    }

    private static Formula Reduced(Formula x, Formula[] p)
    {
        var (mu, sigma, xi) = p;
        var z = (x - mu) / sigma;
        return z * Special.Log1pRatio(xi * z);
    }
}
