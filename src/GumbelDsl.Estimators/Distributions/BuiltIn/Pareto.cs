using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

internal sealed class Pareto()
    : Family(
        "pareto",
        "1 - (x/scale)^-shape above scale",
        Bounds.Positive,
        Parameter.Positive("shape"),
        Parameter.Positive("scale")
    )
{
    public override Breakpoint[] Breakpoints => field ??= [Breakpoint.LowerEdge(this, Variables[1])];

    public override bool CanCollapse => true;

    public override Formula LogDensity(Formula x, Formula[] p)
    {
        var (shape, scale) = p;
        return Select(Less(x, scale), double.NegativeInfinity, Log(shape) - Log(x) - CumulativeHazard(x, p));
    }

    public override Formula LogCdf(Formula x, Formula[] p)
    {
        var (_, scale) = p;
        return Select(LessOrEqual(x, scale), double.NegativeInfinity, Log1mExp(-CumulativeHazard(x, p)));
    }

    public override Formula LogSurvival(Formula x, Formula[] p)
    {
        var (_, scale) = p;
        return Select(LessOrEqual(x, scale), 0, -CumulativeHazard(x, p));
    }

    public override Formula Quantile(Formula logBelow, Formula logAbove, Formula[] p)
    {
        var (shape, scale) = p;
        return scale * Exp(-logAbove / shape);
    }

    public override Formula Mean(Formula[] p)
    {
        var (shape, scale) = p;
        return Select(Less(1, shape), shape * scale / (shape - 1), double.PositiveInfinity);
    }

    public override bool Guess(in DataSummary data, int attempt, Span<double> p)
    {
        var shape = (1 / data.LogDeviation) + attempt;
        p[0] = shape;
        p[1] = Elementary.Exp(data.LogMean - (1 / shape));
        return attempt < 3;
    }

    private static Formula CumulativeHazard(Formula x, Formula[] p)
    {
        var (shape, scale) = p;
        return shape * (Log(x) - Log(scale));
    }
}
