using GumbelDsl.Estimators.Distributions.Standard;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

/// <summary>A Weibull with shape 2 and scale sigma·√2.</summary>
internal sealed class Rayleigh()
    : LocationScaleFamily(
        "rayleigh",
        "1 - exp(-x^2/(2*sigma^2))",
        Bounds.Positive,
        StandardShape.SmallestExtreme,
        reflected: false,
        Parameter.Positive("sigma")
    )
{
    public override Formula[] ParametersOf(Formula location, Formula scale) => [Exp(location - (0.5 * ScalarMath.Ln2))];

    public override Formula Mean(Formula[] p)
    {
        var sigma = p[0];
        return sigma * Math.Sqrt(Math.PI / 2);
    }

    public override Formula Location(Formula[] p)
    {
        var sigma = p[0];
        return Log(sigma) + (0.5 * ScalarMath.Ln2);
    }

    protected override Formula Standardise(Formula t, Formula[] p) => 2 * (t - Location(p));
}
