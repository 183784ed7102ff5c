using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

internal sealed class WeibullThree()
    : Family(
        "weibull3",
        "1 - exp(-((x - threshold)/scale)^shape), x > threshold",
        Bounds.Real,
        Parameter.Positive("shape"),
        Parameter.Positive("scale"),
        Parameter.Real("threshold")
    )
{
    private readonly Composed.Shifted shifted = new(new Weibull());

    public override Breakpoint[] Breakpoints => field ??= [Breakpoint.LowerEdge(this, Variables[2])];

    public override bool CanCollapse => true;

    public override Formula LogDensity(Formula x, Formula[] p) => shifted.LogDensity(x, p);

    public override Formula LogCdf(Formula x, Formula[] p) => shifted.LogCdf(x, p);

    public override Formula LogSurvival(Formula x, Formula[] p) => shifted.LogSurvival(x, p);

    public override Formula Quantile(Formula logBelow, Formula logAbove, Formula[] p) =>
        shifted.Quantile(logBelow, logAbove, p);

    public override Formula Mean(Formula[] p) => shifted.Mean(p);

    public override bool Guess(in DataSummary data, int attempt, Span<double> p) => shifted.Guess(data, attempt, p);
}
