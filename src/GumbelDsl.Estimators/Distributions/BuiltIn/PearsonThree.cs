using GumbelDsl.Estimators.Distributions.Standard;
using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

/// <summary>
/// A shifted or reflected gamma, by its mean, standard deviation and skewness. It is normal at skew 0.
/// </summary>
internal sealed class PearsonThree()
    : BentFamily("pearson3", "gamma_p(4/skew^2, 4/skew^2 + 2*(x - mu)/(sigma*skew)), or gamma_q if skew < 0", "skew")
{
    protected override double Bend => 0.5;

    protected override (double Mean, double Deviation) Unbent => (0, 1);

    public override Formula Mean(Formula[] p)
    {
        var (mu, _, _) = p;
        return mu;
    }

    public override Formula CentralMoment(int order, Formula[] p)
    {
        var (_, sigma, skew) = p;
        return order switch
        {
            2 => sigma * sigma,
            3 => skew * Formula.Power(sigma, 3),
            4 => (3 + (1.5 * skew * skew)) * Formula.Power(sigma, 4),
            _ => base.CentralMoment(order, p),
        };
    }

    protected override Formula LogDensityOfY(Formula y, Formula k) => LogGammaShape.LogDensity(k, y);

    protected override Formula LogTailOfY(Formula y, Formula k, bool upper) => LogGammaShape.LogTail(k, y, upper);

    protected override Formula QuantileOfY(Formula logBelow, Formula logAbove, Formula k) =>
        LogGammaShape.Quantile(k, logBelow, logAbove);
}
