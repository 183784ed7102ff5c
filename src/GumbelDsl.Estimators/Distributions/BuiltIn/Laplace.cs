using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

internal sealed class Laplace()
    : Family(
        "laplace",
        "exp((x - mu)/sigma)/2 below mu, and symmetric about it",
        Bounds.Real,
        Parameter.Real("mu"),
        Parameter.Positive("sigma")
    )
{
    public override Breakpoint[] Breakpoints =>
        field ??= [Breakpoint.LowerEdge(this, Variables[0]) with { Kind = BreakpointKind.Bend }];

    public override bool IsAffine => true;

    public override bool CanCollapse => true;

    public override Formula LogDensity(Formula x, Formula[] p)
    {
        var (mu, sigma) = p;
        return -(Abs(x - mu) / sigma) - Log(sigma) - ScalarMath.Ln2;
    }

    public override Formula LogCdf(Formula x, Formula[] p)
    {
        var (mu, sigma) = p;
        return LogStandardCdf((x - mu) / sigma);
    }

    public override Formula LogSurvival(Formula x, Formula[] p)
    {
        var (mu, sigma) = p;
        return LogStandardCdf((mu - x) / sigma);
    }

    public override Formula Quantile(Formula logBelow, Formula logAbove, Formula[] p)
    {
        var (mu, sigma) = p;
        return mu + (sigma * Select(Less(logBelow, logAbove), logBelow + ScalarMath.Ln2, -logAbove - ScalarMath.Ln2));
    }

    public override Formula Mean(Formula[] p)
    {
        var (mu, _) = p;
        return mu;
    }

    public override IEnumerable<Formula> Breaks(Formula[] p) => [Mean(p)];

    public override bool Guess(in DataSummary data, int attempt, Span<double> p)
    {
        p[0] = data.Mean;
        p[1] = 0.7 * data.Deviation * (1 + attempt);
        return attempt < 2;
    }

    private static Formula LogStandardCdf(Formula z) => Select(Less(z, 0), z - ScalarMath.Ln2, Log1p(-0.5 * Exp(-z)));
}
