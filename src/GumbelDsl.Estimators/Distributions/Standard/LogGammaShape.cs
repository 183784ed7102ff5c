using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.Standard;

/// <summary>
/// The distribution of W = log(q²·G)/q, where G is gamma with shape 1/q² (Prentice 1974). It is normal at q = 0, and
/// underlies Pearson's type III and the generalised gamma.
/// </summary>
internal static class LogGammaShape
{
    private static readonly Formula W = Variable("log gamma w");
    private static readonly Formula Q = Variable("log gamma q");

    private static Inversion Inverse => field ??= Invert();

    public static Formula LogDensity(Formula q, Formula w)
    {
        // (exp(t) - 1 - t)/t², smooth through zero.
        var bend = Special.Expm1Ratio(q * w) - Special.Expm1Ratio(q * w, 1);
        return -NormalMath.LogRootTwoPi - StirlingRemainder(q * q) - (w * w * bend);
    }

    public static Formula LogTail(Formula q, Formula w, bool upper) => Call(new Tail(upper, 0), q, w);

    public static Formula Quantile(Formula q, Formula logBelow, Formula logAbove) =>
        Call(Inverse, logBelow - logAbove, q);

    /// <summary>log E exp(s·W), where 1 + s·q is positive.</summary>
    public static Formula LogMeanOfExp(Formula q, Formula s)
    {
        // ((1 + u)·log(1 + u) - u)/u², smooth through zero.
        var u = s * q;
        var bend = -(1 + u) * Special.Log1pRatio(u, 1);
        var remainders = StirlingRemainder(q * q / (1 + u)) - StirlingRemainder(q * q);
        return (s * s * bend) - (0.5 * Log1p(u)) + remainders;
    }

    /// <summary>log Γ(a) less Stirling's formula, from 1/a.</summary>
    private static Formula StirlingRemainder(Formula inverse)
    {
        var series = LogGammaTails
            .Stirling.ToArray()
            .Reverse()
            .Aggregate((Formula)0, (sum, term) => (sum * inverse * inverse) + term);
        var a = 1 / inverse;
        var exact = Special.LogGamma(a) - ((a - 0.5) * Log(a)) + a - NormalMath.LogRootTwoPi;
        return Select(Less(inverse, 0.04), series * inverse, exact);
    }

    private static Inversion Invert()
    {
        var below = LogTail(Q, W, upper: false);
        var above = LogTail(Q, W, upper: true);
        return new("quantile of log gamma", W, [Q], below - above, Exp(LogDensity(Q, W) - below - above));
    }

    private sealed class Tail(bool upper, int order)
        : ScalarFunction(
            Invariant($"log_gamma_{(upper ? "above" : "below")}{order}"),
            order == 0 ? Bounds.Negative : Bounds.Real
        )
    {
        public override double Evaluate(ReadOnlySpan<double> arguments) =>
            LogGammaTails.Log(arguments[0], arguments[1], upper, order);

        public override Formula Partial(int index, Formula[] arguments)
        {
            if (index == 0)
            {
                return Call(new Tail(upper, order + 1), arguments);
            }

            var slope = Exp(LogDensity(Q, W) - LogTail(Q, W, upper)).WithDerivatives([Q], order)[^1];
            return (upper ? -slope : slope).Substitute([Q, W], arguments);
        }
    }
}
