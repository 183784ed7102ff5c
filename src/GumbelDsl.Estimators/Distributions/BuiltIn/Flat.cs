using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

/// <summary>The improper prior that is constant over a parameter's whole domain.</summary>
internal sealed class Flat() : Family("flat", "none: a constant density", Bounds.Real)
{
    public override bool CanBeFitted => false;

    public override Formula LogDensity(Formula x, Formula[] p) => 0;

    public override Formula LogCdf(Formula x, Formula[] p) => double.NaN;

    public override bool IsImproper(ReadOnlySpan<double> p) => true;
}
