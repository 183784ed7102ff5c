using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

internal sealed class Gamma()
    : Family(
        "gamma",
        "gamma_p(shape, rate*x)",
        Bounds.Positive,
        Parameter.Positive("shape"),
        Parameter.Positive("rate")
    )
{
    public override bool CanCollapse => true;

    public override bool IsExponentialFamily => true;

    public override Formula LogDensity(Formula x, Formula[] p)
    {
        var (shape, rate) = p;
        return ((shape - 1) * Log(x))
            - (rate * x)
            + (shape.Is(0) || rate.Is(0) ? 0 : (shape * Log(rate)) - Special.LogGamma(shape));
    }

    public override Formula LogCdf(Formula x, Formula[] p)
    {
        var (shape, rate) = p;
        return Special.LogIncompleteGamma(shape, rate * x, upper: false);
    }

    public override Formula LogSurvival(Formula x, Formula[] p)
    {
        var (shape, rate) = p;
        return Special.LogIncompleteGamma(shape, rate * x, upper: true);
    }

    public override Formula Mean(Formula[] p)
    {
        var (shape, rate) = p;
        return shape / rate;
    }

    public override Formula CentralMoment(int order, Formula[] p)
    {
        var (shape, rate) = p;
        return order switch
        {
            2 => shape / (rate * rate),
            3 => 2 * shape / Power(rate, 3),
            4 => 3 * shape * (shape + 2) / Power(rate, 4),
            _ => base.CentralMoment(order, p),
        };
    }

    public override bool IsImproper(ReadOnlySpan<double> p) => (p[0] == 0 || p[1] == 0) && !(p[0] < 0) && !(p[1] < 0);

    public override bool Guess(in DataSummary data, int attempt, Span<double> p)
    {
        p[0] = Elementary.Pow(data.Mean / data.Deviation, 2) * Elementary.Pow(4, 1 - attempt);
        p[1] = p[0] / data.Mean;
        return attempt < 4;
    }
}
