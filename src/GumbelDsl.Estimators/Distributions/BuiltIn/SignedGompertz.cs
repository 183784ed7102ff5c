using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

/// <summary>The hazard is rate·exp(shape·x). Where it falls, a share exp(rate/shape) never fails.</summary>
internal sealed class SignedGompertz()
    : Family(
        "signed_gompertz",
        "that of gompertz, with any shape; if it is negative, some never fail",
        Bounds.Positive,
        Parameter.Real("shape"),
        Parameter.Positive("rate")
    )
{
    public override bool CanCollapse => true;

    public override Formula LogDensity(Formula x, Formula[] p)
    {
        var (shape, rate) = p;
        return Formula.Log(rate) + (shape * x) + LogSurvival(x, p);
    }

    public override Formula LogCdf(Formula x, Formula[] p) => Formula.Log1mExp(LogSurvival(x, p));

    public override Formula LogSurvival(Formula x, Formula[] p)
    {
        var (shape, rate) = p;
        return -(rate * x * Special.Expm1Ratio(shape * x));
    }

    public override Formula LogCured(Formula[] p)
    {
        var (shape, rate) = p;
        return Formula.Select(Formula.Less(shape, 0), rate / shape, double.NegativeInfinity);
    }

    public override Formula Quantile(Formula logBelow, Formula logAbove, Formula[] p)
    {
        var (shape, rate) = p;
        var plain = -logAbove / rate;
        return Formula.Select(
            Formula.Less(-1, shape * plain),
            plain * Special.Log1pRatio(shape * plain),
            double.PositiveInfinity
        );
    }

    public override bool Guess(in DataSummary data, int attempt, Span<double> p)
    {
        var shape = double.IsNaN(p[0]) ? (attempt - 1.1) / data.Deviation : p[0];
        p[0] = shape;
        p[1] = ScalarMath.Ln2 * (shape == 0 ? 1 / data.Mean : shape / ScalarMath.Expm1(shape * data.Mean));
        return attempt < 2;
    }
}
