using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

/// <summary>The distribution of values above a high threshold mu. It is exponential at xi = 0.</summary>
internal sealed class GeneralisedPareto() : BentFamily("gpd", "1 - (1 + xi*(x - mu)/sigma)^(-1/xi), x > mu", "xi")
{
    public override Breakpoint[] Breakpoints => field ??= [Breakpoint.LowerEdge(this, Variables[0])];

    protected override (double Mean, double Deviation) Unbent => (1, 1);

    public override Formula LogDensity(Formula x, Formula[] p) =>
        Select(Less(x, Threshold(p)), double.NegativeInfinity, base.LogDensity(x, p));

    public override Formula LogCdf(Formula x, Formula[] p) =>
        Select(LessOrEqual(x, Threshold(p)), double.NegativeInfinity, base.LogCdf(x, p));

    public override Formula LogSurvival(Formula x, Formula[] p) =>
        Select(LessOrEqual(x, Threshold(p)), 0, base.LogSurvival(x, p));

    public override Formula Mean(Formula[] p)
    {
        var (mu, sigma, xi) = p;
        return Select(Less(xi, 1), mu + (sigma / (1 - xi)), double.PositiveInfinity);
    }

    public override bool Guess(in DataSummary data, int attempt, Span<double> p)
    {
        var excess = data.Mean - p[0];
        return base.Guess(excess > 0 ? data with { Deviation = excess } : data, attempt, p);
    }

    protected override Formula LogDensityOfY(Formula y, Formula k) => -y;

    protected override Formula LogTailOfY(Formula y, Formula k, bool upper) => upper ? -y : Log1mExp(-y);

    protected override Formula QuantileOfY(Formula logBelow, Formula logAbove, Formula k) => -logAbove;

    private static Formula Threshold(Formula[] p) => p[0];
}
