using GumbelDsl.Estimators.Formulas;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

internal sealed class Uniform()
    : Family("uniform", "(x - lower)/(upper - lower)", Bounds.Real, Parameter.Real("lower"), Parameter.Real("upper"))
{
    public override bool CanBeFitted => false;

    public override Formula LogDensity(Formula x, Formula[] p)
    {
        var (lower, upper) = p;
        return -Log(upper - lower);
    }

    public override Formula LogCdf(Formula x, Formula[] p)
    {
        var (lower, upper) = p;
        return Log((x - lower) / (upper - lower));
    }

    public override Formula Quantile(Formula logBelow, Formula logAbove, Formula[] p)
    {
        var (lower, upper) = p;
        return lower + ((upper - lower) * Exp(logBelow));
    }

    public override Formula Mean(Formula[] p)
    {
        var (lower, upper) = p;
        return 0.5 * (lower + upper);
    }

    public override (Formula Lower, Formula Upper) Range(Formula[] p)
    {
        var (lower, upper) = p;
        return (lower, upper);
    }

    public override string? Objection(ReadOnlySpan<double> p) =>
        base.Objection(p)
        ?? (p[0] >= p[1] ? Invariant($"lower ({p[0]}) of uniform must be below upper ({p[1]})") : null);
}
