using GumbelDsl.Estimators.Distributions.Standard;
using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

internal sealed class GumbelMin()
    : LocationScaleFamily(
        "gumbel_min",
        "1 - exp(-exp((x - mu)/sigma))",
        Bounds.Real,
        StandardShape.SmallestExtreme,
        reflected: false,
        Parameter.Real("mu"),
        Parameter.Positive("sigma")
    )
{
    public override Formula Mean(Formula[] p)
    {
        var (mu, sigma) = p;
        return mu - (EulerGamma * sigma);
    }
}
