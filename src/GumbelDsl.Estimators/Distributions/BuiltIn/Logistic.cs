using GumbelDsl.Estimators.Distributions.Standard;
using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

internal sealed class Logistic()
    : LocationScaleFamily(
        "logistic",
        "1/(1 + exp(-(x - mu)/sigma))",
        Bounds.Real,
        StandardShape.Logistic,
        reflected: false,
        Parameter.Real("mu"),
        Parameter.Positive("sigma")
    )
{
    public override Formula Mean(Formula[] p) => Location(p);
}
