using GumbelDsl.Estimators.Distributions.Standard;
using GumbelDsl.Estimators.Formulas;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

internal sealed class GumbelTwo()
    : LocationScaleFamily(
        "gumbel2",
        "exp(-beta*x^-alpha)",
        Bounds.Positive,
        StandardShape.SmallestExtreme,
        reflected: true,
        Parameter.Positive("alpha"),
        Parameter.Positive("beta")
    )
{
    public override Formula[] ParametersOf(Formula location, Formula scale) => [1 / scale, Exp(location / scale)];

    public override Formula Mean(Formula[] p)
    {
        var (alpha, _) = p;
        return Select(Less(1, alpha), Exp(Location(p) + Special.LogGamma(1 - (1 / alpha))), double.PositiveInfinity);
    }

    protected override Formula Standardise(Formula t, Formula[] p)
    {
        var (alpha, beta) = p;
        return (alpha * t) - Log(beta);
    }

    public override Formula Location(Formula[] p)
    {
        var (alpha, beta) = p;
        return Log(beta) / alpha;
    }
}
