using GumbelDsl.Estimators.Distributions.Standard;
using GumbelDsl.Estimators.Formulas;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

internal sealed class Frechet()
    : ShapeScaleFamily("frechet", "exp(-(x/scale)^-shape)", StandardShape.SmallestExtreme, reflected: true)
{
    public override Formula Mean(Formula[] p)
    {
        var (shape, scale) = p;
        return Select(Less(1, shape), scale * Exp(Special.LogGamma(1 - (1 / shape))), double.PositiveInfinity);
    }
}
