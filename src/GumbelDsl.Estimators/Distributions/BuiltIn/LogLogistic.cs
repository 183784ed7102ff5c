using GumbelDsl.Estimators.Distributions.Standard;
using GumbelDsl.Estimators.Formulas;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

internal sealed class LogLogistic()
    : ShapeScaleFamily("loglogistic", "1/(1 + (x/scale)^-shape)", StandardShape.Logistic, reflected: false)
{
    public override Formula Mean(Formula[] p)
    {
        var (shape, scale) = p;
        var mean = scale * Exp(Special.LogBeta(1 + (1 / shape), 1 - (1 / shape)));
        return Select(Less(1, shape), mean, double.PositiveInfinity);
    }
}
