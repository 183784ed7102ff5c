using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Runtime.Values;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Runtime.Builtins;

internal static class MathFunctions
{
    private static readonly Pointwise Rounded = new(
        "round({0}, {1})",
        x => Special.Round(x[0] * Power(10, x[1])) / Power(10, x[1]),
        x => Math.Round(x[0] * Elementary.Pow(10, x[1]), MidpointRounding.AwayFromZero) / Elementary.Pow(10, x[1])
    );

    public static IEnumerable<Entry> Entries() =>
        [
            Of("exp(x)", "e to the power x.", x => Exp(x[0]), x => Elementary.Exp(x[0])),
            Of("log(x)", "The natural logarithm.", x => Log(x[0])),
            Of(
                "log10(x)",
                "The logarithm to base 10.",
                x => Log(x[0]) / Elementary.Log(10),
                x => Elementary.Log10(x[0])
            ),
            Of("log1p(x)", "log(1 + x), accurate near 0.", x => Log1p(x[0])),
            Of("expm1(x)", "exp(x) - 1, accurate near 0.", x => Expm1(x[0])),
            Of("sqrt(x)", "The square root.", x => Sqrt(x[0])),
            Of("abs(x)", "The absolute value.", x => Abs(x[0])),
            Of("floor(x)", "Rounds down.", x => Special.Floor(x[0])),
            Of("ceil(x)", "Rounds up.", x => -Special.Floor(-x[0])),
            Entry.Function(
                "Mathematics",
                "round(x, digits = 0)",
                "Rounds to the nearest, and halves away from zero.",
                call =>
                    Rounded.Apply(
                        call.Evaluator,
                        call.Span,
                        call[0],
                        call[0] with
                        {
                            Value = new NumberValue(call.Optional(1)?.AsCount(-15, 15) ?? 0),
                        }
                    )
            ),
            Of("sin(x)", "The sine, in radians.", x => Special.Sin(x[0])),
            Of("cos(x)", "The cosine.", x => Special.Cos(x[0])),
            Of("tan(x)", "The tangent.", x => Special.Sin(x[0]) / Special.Cos(x[0]), x => Math.Tan(x[0])),
            Of("asin(x)", "The inverse sine.", x => Special.Asin(x[0])),
            Of("atan(x)", "The inverse tangent.", x => Special.Atan(x[0])),
            Of("sinh(x)", "The hyperbolic sine.", x => 0.5 * (Expm1(x[0]) - Expm1(-x[0]))),
            Of("cosh(x)", "The hyperbolic cosine.", x => 0.5 * (Exp(x[0]) + Exp(-x[0]))),
            Of("tanh(x)", "The hyperbolic tangent.", x => Special.Tanh(x[0])),
            Of(
                "gamma_fn(x)",
                "The gamma function of a positive x. Plain gamma is the distribution.",
                x => Exp(Special.LogGamma(x[0])),
                x => x[0] > 0 ? GammaMath.Gamma(x[0]) : double.NaN
            ),
            Of("lgamma(x)", "The log of the gamma function.", x => Special.LogGamma(x[0])),
            Of("digamma(x)", "The derivative of lgamma.", x => Special.LogGamma(x[0], 1)),
            Of("beta_fn(a, b)", "The beta function. Plain beta is the distribution.", x =>
                Exp(Special.LogBeta(x[0], x[1]))
            ),
            Of("lbeta(a, b)", "The log of the beta function.", x => Special.LogBeta(x[0], x[1])),
            Of("gamma_p(shape, x)", "The regularised lower incomplete gamma function.", x =>
                Exp(Special.LogIncompleteGamma(x[0], x[1], upper: false))
            ),
            Of("gamma_q(shape, x)", "1 - gamma_p, accurate in the tail.", x =>
                Exp(Special.LogIncompleteGamma(x[0], x[1], upper: true))
            ),
            Of("beta_inc(x, a, b)", "The regularised incomplete beta function.", x =>
                Special.BetaCdf(x[0], x[1], x[2])
            ),
            Of("erf(x)", "The error function.", x => Special.Erf(x[0])),
            Of("erfc(x)", "1 - erf, accurate in the tail.", x => 2 * Exp(Special.LogNormalCdf(-Math.Sqrt(2) * x[0]))),
            Of("normal_cdf(z)", "The standard normal distribution function.", x => Exp(Special.LogNormalCdf(x[0]))),
            Of("normal_quantile(p)", "The inverse of normal_cdf.", x => Special.NormalQuantileOfLog(Log(x[0]))),
        ];

    private static Entry Of(
        string signature,
        string help,
        Func<Formula[], Formula> symbolic,
        SpanFunction? numeric = null
    )
    {
        var parsed = Signature.Parse(signature);
        var function = new Pointwise(
            $"{parsed.Name}({string.Join(", ", parsed.Slots.Select((_, i) => Invariant($"{{{i}}}")))})",
            symbolic,
            numeric
        )
        {
            Rises = (_, _) => parsed.Name is "exp" or "log" or "log10" or "log1p" or "expm1" or "sqrt",
        };
        return Entry.Function("Mathematics", signature, help, call =>
            function.Apply(call.Evaluator, call.Span, [.. call.All])
        );
    }
}
