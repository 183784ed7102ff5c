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

    public override Formula Mean(Formula[] p) => 1 / Rate(p);

    protected override Formula Standardise(Formula t, Formula[] p) => t + Log(Rate(p));

    public override Formula Location(Formula[] p) => -Log(Rate(p));

    private static Formula Rate(Formula[] p) => p[0];
}
