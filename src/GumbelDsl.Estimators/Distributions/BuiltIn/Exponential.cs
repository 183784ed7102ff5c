using GumbelDsl.Estimators.Distributions.Standard;
using GumbelDsl.Estimators.Formulas;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

internal sealed class Exponential()
    : LocationScaleFamily(
        "exponential",
        "1 - exp(-rate*x)",
        Bounds.Positive,
        StandardShape.SmallestExtreme,
        reflected: false,
        Parameter.Positive("rate")
    )
{
    public override Formula[] ParametersOf(Formula location, Formula scale) => [Exp(-location)];

    public override Formula Mean(Formula[] p)
    {
        var rate = p[0];
        return 1 / rate;
    }

    protected override Formula Standardise(Formula t, Formula[] p)
    {
        var rate = p[0];
        return t + Log(rate);
    }

    public override Formula Location(Formula[] p)
    {
        var rate = p[0];
        return -Log(rate);
    }
}
