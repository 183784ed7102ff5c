using GumbelDsl.Estimators.Formulas;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

/// <summary>It is the Gumbel distribution of maxima at xi = 0.</summary>
internal sealed class GeneralisedExtremeValue() : BentFamily("gev", "exp(-(1 + xi*(x - mu)/sigma)^(-1/xi))", "xi")
{
    protected override (double Mean, double Deviation) Unbent => (0.577, 1.28);

    public override Formula Mean(Formula[] p)
    {
        var (mu, sigma, xi) = p;

        // log Γ(1 - xi)/xi, by its series where the quotient would cancel.
        var higher = 0.40068563438653143 + (xi * (0.27058080842778454 + (xi * 0.20738555102867398)));
        var series = 0.5772156649015329 + (xi * (0.8224670334241132 + (xi * higher)));
        var quotient = Select(Less(Abs(xi), 2e-3), series, Special.LogGamma(1 - xi) / xi);
        var mean = mu + (sigma * quotient * Special.Expm1Ratio(xi * quotient));
        return Select(Less(xi, 1), mean, double.PositiveInfinity);
    }

    protected override Formula LogDensityOfY(Formula y, Formula k) => -y - Exp(-y);

    protected override Formula LogTailOfY(Formula y, Formula k, bool upper) =>
        upper ? Log1mExp(-Exp(Min(-y, 10))) : -Exp(-y);

    protected override Formula QuantileOfY(Formula logBelow, Formula logAbove, Formula k) => -Log(-logBelow);
}
