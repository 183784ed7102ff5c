using GumbelDsl.Estimators.Distributions.Standard;
using GumbelDsl.Estimators.Formulas;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

internal sealed class Frechet()
    : ShapeScaleFamily("frechet", "exp(-(x/scale)^-shape)", StandardShape.SmallestExtreme, reflected: true)
{
    public override Formula Mean(Formula[] p) =>
        Select(Less(1, p[0]), p[1] * Exp(Special.LogGamma(1 - (1 / p[0]))), double.PositiveInfinity);
}
