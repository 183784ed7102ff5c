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

    public override Formula LogDensity(Formula x, Formula[] p) =>
        Log(2 / (p[1] - p[0])) + Log(Select(Less(x, p[2]), (x - p[0]) / (p[2] - p[0]), (p[1] - x) / (p[1] - p[2])));

    public override Formula LogCdf(Formula x, Formula[] p) =>
        Select(Less(x, p[2]), (2 * Log(x - p[0])) - Log(Rising(p)), Log1mExp((2 * Log(p[1] - x)) - Log(Falling(p))));

    public override Formula Quantile(Formula logBelow, Formula logAbove, Formula[] p) =>
        Select(
            LessOrEqual(Exp(logBelow), (p[2] - p[0]) / (p[1] - p[0])),
            p[0] + Sqrt(Exp(logBelow) * Rising(p)),
            p[2] + ((p[1] - p[2]) * -Expm1(0.5 * (logAbove - Log((p[1] - p[2]) / (p[1] - p[0])))))
        );

    public override Formula Mean(Formula[] p) => (p[0] + p[1] + p[2]) / 3;

    public override (Formula Lower, Formula Upper) Range(Formula[] p) => (p[0], p[1]);

    public override string? Objection(ReadOnlySpan<double> p) =>
        base.Objection(p)
        ?? (
            p[0] >= p[1] || p[2] < p[0] || p[2] > p[1]
                ? Invariant($"triangular needs lower ({p[0]}) below upper ({p[1]}), and the mode ({p[2]}) between them")
                : null
        );

    private static Formula Rising(Formula[] p) => (p[1] - p[0]) * (p[2] - p[0]);

    private static Formula Falling(Formula[] p) => (p[1] - p[0]) * (p[1] - p[2]);
}
