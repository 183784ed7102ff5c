using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions;

/// <summary>
/// An average as an integral against the density. Where the quantile has no formula this needs two inversions, and not
/// one for each node.
/// </summary>
internal static class DensityAverage
{
    /// <summary>The mean of a function among the values between two limits.</summary>
    /// <returns>Null if it would not be quick. Its value is NaN where it cannot be vouched for.</returns>
    public static Formula? Of(Law law, Func<Formula, Formula> function, Formula from, Formula to)
    {
        var support = law.Family.Support;
        var lower = from.IsInfinite ? support.Lower : Max(from, support.Lower);
        var upper = to.IsInfinite ? support.Upper : Min(to, support.Upper);
        Formula Place(double logOdds)
        {
            var below = -ScalarMath.Softplus(-logOdds);
            var above = -ScalarMath.Softplus(logOdds);
            return Bounds.ToLine(law.QuantileBetween(from, to, below, above), lower, upper);
        }

        var middle = (Place(1) + Place(-1)) / 2;
        var width = (Place(1) - Place(-1)) / 2;
        Formula? Integral(Func<Formula, Formula> factor) =>
            LineIntegral.Of(position =>
            {
                var (x, logSlope) = Bounds.FromLine(middle + (width * position), lower, upper);
                return factor(x) * Exp(law.LogDensity(x) + logSlope - law.LogMass(from, to));
            });
        if (Integral(_ => 1) is not { } mass || Integral(function) is not { } sum)
        {
            return null;
        }

        // A rule that does not give the density's own mass to this share has missed a part of it.
        const double MassTolerance = 1e-12;
        return Select(Less(Abs((mass * width) - 1), MassTolerance), sum / mass, double.NaN);
    }

    /// <summary>A quick value where that is a number, and otherwise a call, whose derivatives it has.</summary>
    public static Formula OrElse(Formula quick, Formula call) =>
        Call(new Fallback(call.Function!), [quick, .. call.Operands]);

    private sealed class Fallback(ScalarFunction slow) : ScalarFunction($"quick {slow.Name}", slow.Bounds)
    {
        public override double Evaluate(ReadOnlySpan<double> arguments) =>
            double.IsFinite(arguments[0]) ? arguments[0] : slow.Evaluate(arguments[1..]);

        public override Formula Partial(int index, Formula[] arguments) =>
            index == 0 ? 0 : slow.Partial(index - 1, arguments[1..]);
    }
}
