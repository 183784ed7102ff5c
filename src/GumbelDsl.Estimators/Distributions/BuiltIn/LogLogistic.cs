using GumbelDsl.Estimators.Distributions.Standard;
using GumbelDsl.Estimators.Formulas;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

internal sealed class LogLogistic()
    : ShapeScaleFamily("loglogistic", "1/(1 + (x/scale)^-shape)", StandardShape.Logistic, reflected: false)
{
    public override Formula Mean(Formula[] p) =>
        Select(Less(1, p[0]), p[1] * Exp(Special.LogBeta(1 + (1 / p[0]), 1 - (1 / p[0]))), double.PositiveInfinity);
}
