using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

internal sealed class Lomax()
    : Family(
        "lomax",
        "1 - (1 + x/scale)^-shape",
        Bounds.Positive,
        Parameter.Positive("shape"),
        Parameter.Positive("scale")
    )
{
    // With a few tiny values its likelihood has a second maximum.
    public override bool IsRugged => true;

    public override Formula LogDensity(Formula x, Formula[] p)
    {
        var (shape, scale) = p;
        return Log(shape) - Log(scale) - ((shape + 1) * Log1p(x / scale));
    }

    public override Formula LogCdf(Formula x, Formula[] p) => Log1mExp(LogSurvival(x, p));

    public override Formula LogSurvival(Formula x, Formula[] p)
    {
        var (shape, scale) = p;
        return -(shape * Log1p(x / scale));
    }

    public override Formula Quantile(Formula logBelow, Formula logAbove, Formula[] p)
    {
        var (shape, scale) = p;
        return scale * Expm1(-logAbove / shape);
    }

    public override Formula Mean(Formula[] p)
    {
        var (shape, scale) = p;
        return Select(Less(1, shape), scale / (shape - 1), double.PositiveInfinity);
    }

    public override bool Guess(in DataSummary data, int attempt, Span<double> p)
    {
        var scale = double.IsNaN(p[1]) ? data.Typical * Elementary.Pow(4, attempt - 3) : p[1];
        p[0] = 0.6 / Elementary.Log(1 + (data.Typical / scale));
        p[1] = scale;
        return attempt < 7;
    }
}
