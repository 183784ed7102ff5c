using GumbelDsl.Estimators.Distributions.Standard;
using GumbelDsl.Estimators.Formulas;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

internal sealed class LogNormal()
    : LocationScaleFamily(
        "lognormal",
        "normal_cdf((log(x) - mu)/sigma)",
        Bounds.Positive,
        StandardShape.Normal,
        reflected: false,
        Parameter.Real("mu"),
        Parameter.Positive("sigma")
    )
{
    public override Formula Mean(Formula[] p)
    {
        var (mu, sigma) = p;
        return Exp(mu + (0.5 * sigma * sigma));
    }
}
