using GumbelDsl.Estimators.Formulas;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

internal sealed class Triangular()
    : Family(
        "triangular",
        "(x - lower)^2/((upper - lower)*(mode - lower)) up to the mode",
        Bounds.Real,
        Parameter.Real("lower"),
        Parameter.Real("upper"),
        Parameter.Real("mode")
    )
{
    public override bool CanBeFitted => false;

    public override Formula LogDensity(Formula x, Formula[] p)
    {
        var (lower, upper, mode) = p;
        return Log(2 / (upper - lower))
            + Log(Select(Less(x, mode), (x - lower) / (mode - lower), (upper - x) / (upper - mode)));
    }

    public override Formula LogCdf(Formula x, Formula[] p)
    {
        var (lower, upper, mode) = p;
        var logAbove = (2 * Log(upper - x)) - Log(Falling(p));
        return Select(Less(x, mode), (2 * Log(x - lower)) - Log(Rising(p)), Log1mExp(logAbove));
    }

    public override Formula Quantile(Formula logBelow, Formula logAbove, Formula[] p)
    {
        var (lower, upper, mode) = p;
        return Select(
            LessOrEqual(Exp(logBelow), (mode - lower) / (upper - lower)),
            lower + Sqrt(Exp(logBelow) * Rising(p)),
            mode + ((upper - mode) * -Expm1(0.5 * (logAbove - Log((upper - mode) / (upper - lower)))))
        );
    }

    public override Formula Mean(Formula[] p)
    {
        var (lower, upper, mode) = p;
        return (lower + upper + mode) / 3;
    }

    public override (Formula Lower, Formula Upper) Range(Formula[] p)
    {
        var (lower, upper, _) = p;
        return (lower, upper);
    }

    public override string? Objection(ReadOnlySpan<double> p) =>
        base.Objection(p)
        ?? (
            p[0] >= p[1] || p[2] < p[0] || p[2] > p[1]
                ? Invariant($"triangular needs lower ({p[0]}) below upper ({p[1]}), and the mode ({p[2]}) between them")
                : null
        );

    private static Formula Rising(Formula[] p)
    {
        var (lower, upper, mode) = p;
        return (upper - lower) * (mode - lower);
    }

    private static Formula Falling(Formula[] p)
    {
        var (lower, upper, mode) = p;
        return (upper - lower) * (upper - mode);
    }
}
