using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

internal sealed class InverseGamma()
    : Family(
        "inverse_gamma",
        "gamma_q(shape, scale/x)",
        Bounds.Positive,
        Parameter.Positive("shape"),
        Parameter.Positive("scale")
    )
{
    public override bool CanCollapse => true;

    public override bool IsExponentialFamily => true;

    public override Formula LogDensity(Formula x, Formula[] p)
    {
        var (shape, scale) = p;
        return (shape * Log(scale)) - Special.LogGamma(shape) - ((shape + 1) * Log(x)) - (scale / x);
    }

    public override Formula LogCdf(Formula x, Formula[] p)
    {
        var (shape, scale) = p;
        return Special.LogIncompleteGamma(shape, scale / x, upper: true);
    }

    public override Formula LogSurvival(Formula x, Formula[] p)
    {
        var (shape, scale) = p;
        return Special.LogIncompleteGamma(shape, scale / x, upper: false);
    }

    public override Formula Mean(Formula[] p)
    {
        var (shape, scale) = p;
        return Select(Less(1, shape), scale / (shape - 1), double.PositiveInfinity);
    }

    public override bool Guess(in DataSummary data, int attempt, Span<double> p)
    {
        var shape = (0.5 + Elementary.Pow(data.LogDeviation, -2)) * Elementary.Pow(3, 1 - attempt);
        p[0] = shape;
        p[1] = shape * data.Typical;
        return attempt < 4;
    }
}
