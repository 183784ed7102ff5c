using GumbelDsl.Estimators.Numerics;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Formulas;

/// <summary>The special functions that distributions are written with, each with its exact derivatives.</summary>
internal static class Special
{
    public const string StepsName = "steps";

    public static Formula LogGamma(Formula x, int order = 0)
    {
        var name = Invariant($"lgamma{order}");
        Formula Slope(Formula at) => LogGamma(at, order + 1);
        if (order > LaneFunctions.Polygamma.HighestOrder || (order > 0 && x.IsConstant))
        {
            return Unary(name, Bounds.Real, value => GammaMath.LogGamma(value, order), Slope, x);
        }

        return order == 0
            ? OnLanes(name, Bounds.Real, default(LaneFunctions.LogGamma), Slope, x)
            : OnLanes(name, Bounds.Real, new LaneFunctions.Polygamma(order), Slope, x);
    }

    /// <summary>
    /// Beside a huge argument b, log Γ(b) - log Γ(a + b) would cancel, and comes from Stirling's series.
    /// </summary>
    public static Formula LogBeta(Formula a, Formula b)
    {
        static Formula Remainder(Formula x) => ((1.0 / 12) - (1 / (360 * x * x))) / x;
        var small = Min(a, b);
        var large = Max(a, b);
        var fall =
            (small * (Log(large) - 1)) + ((a + b - 0.5) * Log1p(small / large)) + Remainder(a + b) - Remainder(large);
        return Select(
            Less(large, GammaMath.HugeBetaShape),
            LogGamma(a) + LogGamma(b) - LogGamma(a + b),
            LogGamma(small) - fall
        );
    }

    /// <summary>The regularised incomplete beta function.</summary>
    public static Formula BetaCdf(Formula x, Formula a, Formula b) => Call(new IncompleteBeta(0, 0), x, a, b);

    /// <summary>log(1 + x)/x, smooth through zero.</summary>
    public static Formula Log1pRatio(Formula x, int order = 0)
    {
        var bounds = order == 0 ? Bounds.Positive : Bounds.Real;
        var body = new LaneFunctions.Log1pRatio(order);
        return OnLanes(Invariant($"log1p_ratio{order}"), bounds, body, at => Log1pRatio(at, order + 1), x);
    }

    /// <summary>(exp(x) - 1)/x, smooth through zero.</summary>
    public static Formula Expm1Ratio(Formula x, int order = 0)
    {
        var body = new LaneFunctions.Expm1Ratio(order);
        return OnLanes(Invariant($"expm1_ratio{order}"), Bounds.Positive, body, at => Expm1Ratio(at, order + 1), x);
    }

    public static Formula LogNormalCdf(Formula z) =>
        OnLanes<LaneFunctions.LogNormalCdf>("log_normal_cdf", Bounds.Negative, default, InverseMills, z);

    public static Formula NormalQuantileOfLog(Formula logP)
    {
        static Formula Slope(Formula at) => 1 / InverseMills(NormalQuantileOfLog(at));
        return OnLanes("normal_quantile_of_log", Bounds.Real, default(LaneFunctions.NormalQuantileOfLog), Slope, logP);
    }

    /// <summary>The log of the regularised incomplete gamma function: P, or Q for the upper tail.</summary>
    public static Formula LogIncompleteGamma(Formula shape, Formula x, bool upper) =>
        Call(new IncompleteGamma(upper, 0), shape, x);

    public static Formula Sin(Formula x) => Unary("sin", new(-1, 1), Math.Sin, Cos, x);

    public static Formula Cos(Formula x) => Unary("cos", new(-1, 1), Math.Cos, at => -Sin(at), x);

    public static Formula Atan(Formula x) =>
        Unary("atan", new(-Math.PI / 2, Math.PI / 2), Math.Atan, at => 1 / (1 + (at * at)), x);

    public static Formula Asin(Formula x) =>
        Unary("asin", new(-Math.PI / 2, Math.PI / 2), Math.Asin, at => 1 / Sqrt(1 - (at * at)), x);

    public static Formula Asinh(Formula x)
    {
        static double Evaluate(double value)
        {
            var size = Math.Abs(value);
            var log =
                size > 1e9
                    ? Elementary.Log(size) + ScalarMath.Ln2
                    : ScalarMath.Log1p(size + (size * size / (1 + Math.Sqrt(1 + (size * size)))));
            return Math.CopySign(log, value);
        }

        return Unary("asinh", Bounds.Real, Evaluate, at => 1 / Sqrt(1 + (at * at)), x);
    }

    public static Formula Tanh(Formula x) =>
        Unary("tanh", new(-1, 1), Elementary.Tanh, at => 4 * Exp(-Softplus(2 * at) - Softplus(-2 * at)), x);

    public static Formula Erf(Formula x) =>
        Unary("erf", new(-1, 1), NormalMath.Erf, at => 2 / Math.Sqrt(Math.PI) * Exp(-(at * at)), x);

    public static Formula Floor(Formula x) => Unary("floor", Bounds.Real, Math.Floor, _ => 0, x);

    /// <summary>
    /// The floor of a function of the parameters. It has no slope, so that no method takes it for a constant.
    /// </summary>
    public static Formula Steps(Formula x) => Unary(StepsName, Bounds.Real, Math.Floor, NoSlope, x);

    /// <summary>x, as a constant to derivatives: for a shift on which the result does not depend.</summary>
    public static Formula Held(Formula x) =>
        x.IsConstant ? x : OnLanes("held", Bounds.Real, default(LaneFunctions.Identity), _ => 0, x);

    public static Formula NoSlope(Formula x) => Unary("no slope", Bounds.Real, _ => double.NaN, NoSlope, x);

    public static Formula Round(Formula x) =>
        Unary("round", Bounds.Real, value => Math.Round(value, MidpointRounding.AwayFromZero), _ => 0, x);

    /// <summary>Another form for the log of a call, in which it may cancel with its neighbours; or null.</summary>
    public static Formula? LogOf(Formula call) =>
        call is { Name: "inverse_mills", Operands: [var z] }
            ? (-0.5 * z * z) - NormalMath.LogRootTwoPi - LogNormalCdf(z)
            : null;

    /// <summary>The standard normal density over its CDF.</summary>
    public static Formula InverseMills(Formula z)
    {
        static Formula Slope(Formula at) => -InverseMills(at) * MillsExcess(at);
        return OnLanes("inverse_mills", Bounds.Positive, default(LaneFunctions.InverseMills), Slope, z);
    }

    /// <summary>z plus its inverse Mills ratio. Far below 0 they cancel to w - 2w³ + ..., for w = -1/z.</summary>
    private static Formula MillsExcess(Formula z)
    {
        var w = -1 / z;
        var series = ((double[])[706, -74, 10, -2, 1]).Aggregate((Formula)0, (sum, term) => (sum * (w * w)) + term);
        return Select(Less(z, -45), w * series, z + InverseMills(z));
    }

    private static Formula OnLanes<T>(string name, Bounds bounds, T body, Func<Formula, Formula> slope, Formula x)
        where T : struct, ILaneFunction => Call(new LaneFunction<T>(name, bounds, body, slope), x);

    private static Formula Unary(
        string name,
        Bounds bounds,
        Func<double, double> evaluate,
        Func<Formula, Formula> slope,
        Formula x
    ) => x.IsConstant ? evaluate(x.Value) : Call(new UnaryFunction(name, bounds, evaluate, slope), x);

    private sealed class UnaryFunction(
        string name,
        Bounds bounds,
        Func<double, double> evaluate,
        Func<Formula, Formula> slope
    ) : ScalarFunction(name, bounds)
    {
        public override double Evaluate(ReadOnlySpan<double> arguments) => evaluate(arguments[0]);

        public override Formula Partial(int index, Formula[] arguments) => slope(arguments[0]);
    }

    private sealed class IncompleteBeta(int byA, int byB)
        : ScalarFunction(
            byA + byB == 0 ? "beta_inc" : Invariant($"beta_inc {byA} {byB}"),
            byA + byB == 0 ? Bounds.Unit : Bounds.Real
        )
    {
        public override bool IsCostly => true;

        public override double Evaluate(ReadOnlySpan<double> arguments) =>
            byA + byB == 0
                ? BetaMath.Incomplete(arguments[0], arguments[1], arguments[2])
                : BetaMath.Derivative(arguments[0], arguments[1], arguments[2], byA, byB);

        public override Formula Partial(int index, Formula[] arguments)
        {
            if (index > 0)
            {
                return Call(
                    index == 1 ? new IncompleteBeta(byA + 1, byB) : new IncompleteBeta(byA, byB + 1),
                    arguments
                );
            }

            var x = Variable("incomplete x", Bounds.Unit);
            var a = Variable("incomplete a", Bounds.Positive);
            var b = Variable("incomplete b", Bounds.Positive);
            var density = Exp(((a - 1) * Log(x)) + ((b - 1) * Log1p(-x)) - LogBeta(a, b));
            var slope = Enumerable
                .Repeat(a, byA)
                .Concat(Enumerable.Repeat(b, byB))
                .Aggregate(density, (own, shape) => own.Derivative(shape));
            return slope.Substitute([x, a, b], arguments);
        }
    }

    private sealed class IncompleteGamma(bool upper, int order)
        : GroupFunction(
            Invariant($"log_gamma_{(upper ? 'q' : 'p')}{order}"),
            order == 0 ? Bounds.Negative : Bounds.Real
        )
    {
        public override double Evaluate(ReadOnlySpan<double> arguments) =>
            GammaMath.LogIncomplete(arguments[0], arguments[1], upper, order);

        public override bool RunsOnLanes => order <= GammaLanes.HighestOrder;

        public override void At(ReadOnlySpan<Lanes> arguments, out Lanes result) =>
            GammaLanes.LogIncomplete(arguments[0], arguments[1], upper, order, out result);

        public override Formula Partial(int index, Formula[] arguments)
        {
            if (index == 0)
            {
                return Call(new IncompleteGamma(upper, order + 1), arguments);
            }

            var shape = Variable("incomplete shape", Bounds.Positive);
            var x = Variable("incomplete x", Bounds.Positive);
            var slope = Exp(((shape - 1) * Log(x)) - x - LogGamma(shape) - LogIncompleteGamma(shape, x, upper));
            for (var n = 0; n < order; n++)
            {
                slope = slope.Derivative(shape);
            }

            return (upper ? -slope : slope).Substitute([shape, x], arguments);
        }
    }
}
