using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

/// <summary>The hazard starts at rate, and grows as exp(shape·x).</summary>
internal sealed class Gompertz()
    : Family(
        "gompertz",
        "1 - exp(-rate/shape*(exp(shape*x) - 1))",
        Bounds.Positive,
        Parameter.Positive("shape"),
        Parameter.Positive("rate")
    )
{
    public override bool CanCollapse => true;

    public override Formula LogDensity(Formula x, Formula[] p)
    {
        var (shape, rate) = p;
        return Log(rate) + (shape * x) + LogSurvival(x, p);
    }

    public override Formula LogCdf(Formula x, Formula[] p) => Log1mExp(LogSurvival(x, p));

    public override Formula LogSurvival(Formula x, Formula[] p)
    {
        var (shape, rate) = p;
        return -(rate / shape * Expm1(shape * x));
    }

    public override Formula Quantile(Formula logBelow, Formula logAbove, Formula[] p)
    {
        var (shape, rate) = p;
        return Log1p(-logAbove * shape / rate) / shape;
    }

    public override bool Guess(in DataSummary data, int attempt, Span<double> p)
    {
        var shape = double.IsNaN(p[0]) ? 1.3 * Elementary.Pow(3, -attempt) / data.Deviation : p[0];
        p[0] = shape;
        p[1] = ScalarMath.Ln2 * shape / ScalarMath.Expm1(shape * data.Mean);
        return attempt < 5;
    }
}
