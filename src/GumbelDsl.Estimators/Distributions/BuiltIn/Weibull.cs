using GumbelDsl.Estimators.Distributions.Standard;
using GumbelDsl.Estimators.Formulas;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

internal sealed class Weibull()
    : ShapeScaleFamily("weibull", "1 - exp(-(x/scale)^shape)", StandardShape.SmallestExtreme, reflected: false)
{
    public override Formula Mean(Formula[] p)
    {
        var (shape, scale) = p;
        return scale * Exp(Special.LogGamma(1 + (1 / shape)));
    }
}
