using GumbelDsl.Estimators.Distributions.Standard;
using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

internal sealed class Normal()
    : LocationScaleFamily(
        "normal",
        "normal_cdf((x - mu)/sigma)",
        Bounds.Real,
        StandardShape.Normal,
        reflected: false,
        Parameter.Real("mu"),
        Parameter.Positive("sigma")
    )
{
    public override Formula Mean(Formula[] p)
    {
        var (mu, _) = p;
        return mu;
    }
}
