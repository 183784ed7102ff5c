using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;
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

    public override Formula LogDensity(Formula x, Formula[] p) =>
        ((p[0] - 1) * Log(x))
        - (p[1] * x)
        + (p[0].Is(0) || p[1].Is(0) ? 0 : (p[0] * Log(p[1])) - Special.LogGamma(p[0]));

    public override Formula LogCdf(Formula x, Formula[] p) => Special.LogIncompleteGamma(p[0], p[1] * x, upper: false);

    public override Formula LogSurvival(Formula x, Formula[] p) =>
        Special.LogIncompleteGamma(p[0], p[1] * x, upper: true);

    public override Formula Mean(Formula[] p) => p[0] / p[1];

    public override bool IsImproper(ReadOnlySpan<double> p) => (p[0] == 0 || p[1] == 0) && !(p[0] < 0) && !(p[1] < 0);

    public override bool Guess(in DataSummary data, int attempt, Span<double> p)
    {
        p[0] = Math.Pow(data.Mean / data.Deviation, 2) * Math.Pow(4, 1 - attempt);
        p[1] = p[0] / data.Mean;
        return attempt < 4;
    }
}
