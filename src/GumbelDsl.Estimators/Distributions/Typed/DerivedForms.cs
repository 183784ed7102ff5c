using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.Typed;

/// <summary>What follows from a user's CDF or survival function.</summary>
/// <param name="LogCdf">In x and the parameters.</param>
/// <param name="Quantile">
/// In <see cref="LogBelow"/> or <see cref="LogAbove"/>, if the formula can be solved for x.
/// </param>
internal sealed record DerivedForms(Formula LogCdf, Formula LogSurvival, Formula LogDensity, Formula? Quantile)
{
    public static Formula LogBelow { get; } = Variable("log below", Bounds.Negative);

    public static Formula LogAbove { get; } = Variable("log above", Bounds.Negative);

    /// <summary>The integral of the density, where the rest is derived from that.</summary>
    public Formula Total { get; init; } = 1;

    /// <summary>By algebra alone.</summary>
    private static DerivedForms Plain(Formula? cdf, Formula? survival, Formula x)
    {
        var below = Log(cdf ?? (1 - survival!));
        var above = Log(survival ?? (1 - cdf!));

        // The shorter log is the tail that the formula really describes; the other is best had from it.
        var fromBelow = Nodes(below).Count < Nodes(above).Count;
        var (simple, other) = fromBelow ? (below, above) : (above, below);
        if (other.Operation == Operation.Log1p && (cdf is null || survival is null) && !CallsUserCode(simple))
        {
            other = Log1mExp(simple);
        }

        var density = DensityFromTail(simple, fromBelow ? 1 : -1, x);
        var quantile = simple.SolveFor(x, fromBelow ? LogBelow : LogAbove);
        return fromBelow ? new(simple, other, density, quantile) : new(other, simple, density, quantile);
    }

    /// <summary>The plain forms, mended where a tail would cancel or a threshold hides within the formula.</summary>
    /// <param name="inputs">x, then the parameters.</param>
    public static DerivedForms Careful(CustomFormulas given, Formula[] inputs, List<double[]> trials)
    {
        var x = inputs[0];
        var cdf = given.Cdf is null ? null : Branches.Lifted(given.Cdf, x);
        var survival = given.Survival is null ? null : Branches.Lifted(given.Survival, x);
        var forms = Plain(cdf, survival, x);
        if (CallsUserCode(forms.LogCdf) || CallsUserCode(forms.LogSurvival))
        {
            return forms;
        }

        forms = forms with { LogDensity = WithoutOpposites(forms.LogDensity) };
        var lower = new SmallTail(cdf ?? (1 - survival!), upper: false, inputs, trials);
        var upper = new SmallTail(survival ?? (1 - cdf!), upper: true, inputs, trials);
        var below = lower.Rewritten();
        var above = upper.Rewritten();
        var losesBelow = below is not null && lower.Strays(forms.LogCdf, below);
        var losesAbove = above is not null && upper.Strays(forms.LogSurvival, above);
        if (losesBelow)
        {
            forms = forms with { LogCdf = LogOfProbability(below!) };
        }

        // A sum of exponentials that does not cancel still underflows.
        if (
            losesAbove
            || (losesBelow && forms.LogSurvival.Operation is Operation.Log or Operation.Log1p && above is not null)
        )
        {
            var density = Logarithms.OfSize(above!.Derivative(x));
            forms = forms with { LogSurvival = LogOfProbability(above), LogDensity = density };
        }

        var quantile = forms.QuantileInBothTails(below, above, inputs, trials);
        return new(
            Logarithms.WithoutUnderflow(forms.LogCdf),
            Logarithms.WithoutUnderflow(forms.LogSurvival),
            Logarithms.WithoutUnderflow(forms.LogDensity),
            quantile is null ? null : Logarithms.WithoutUnderflow(quantile)
        );
    }

    /// <summary>
    /// The quantile solved from one tail's formula may lose the other tail, as that of (a^G - 1)/(a - 1) does. Then
    /// that tail is solved for as well, or both are left to Newton's method.
    /// </summary>
    private Formula? QuantileInBothTails(Formula? below, Formula? above, Formula[] inputs, List<double[]> trials)
    {
        const double FarOut = -45;
        var x = inputs[0];

        bool Holds(Formula quantile, bool upper)
        {
            var near = ScalarMath.Log1mExp(FarOut);
            var far = quantile.Substitute([LogBelow, LogAbove], upper ? [near, FarOut] : [FarOut, near]);
            var program = new ScalarProgram(inputs[1..], far);
            return !trials.Exists(values => Strays(program.Value(values), values, upper));
        }

        // A tail that ends at a threshold or at 1 cannot be told apart so far out, and a cured one is never reached.
        bool Strays(double at, double[] values, bool upper)
        {
            var ordinary = new ScalarProgram(inputs, upper ? LogSurvival : LogCdf);
            var wanted = SmallTail.Crossing(ordinary, x.Bounds, values, FarOut, upper);
            var isReached = Math.Abs(ordinary.Value(wanted, values) - FarOut) < 1e-6;
            return isReached && !(Math.Abs(ordinary.Value(at, values) - FarOut) < 1e-6);
        }

        if (Quantile is null)
        {
            return null;
        }

        var low = Holds(Quantile, upper: false) ? Quantile : below?.SolveFor(x, Exp(LogBelow));
        var high = Holds(Quantile, upper: true) ? Quantile : above?.SolveFor(x, Exp(LogAbove));
        return low is null || high is null ? null : Select(Less(LogBelow, LogAbove), low, high);
    }

    // The slope of a tail's log is the density over the tail, so the log density holds that log once with each sign.
    private static Formula WithoutOpposites(Formula sum) =>
        Logarithms.Cancelled(sum, term => term.Operation == Operation.Call);

    // Rounding may take a probability just above 1. What is far above has overflowed, and must not pass for 1.
    private static Formula LogOfProbability(Formula probability)
    {
        var log = Logarithms.OfSize(probability);
        return Select(Less(log, 0), log, Select(Less(log, 1e-6), 0, double.NaN));
    }

    private static bool CallsUserCode(Formula formula) =>
        Nodes(formula).Exists(node => node.Function is NumericFunction);

    private static Formula DensityFromTail(Formula logTail, int sign, Formula x)
    {
        Formula Of(Formula branch) => DensityFromTail(branch, sign, x);
        return (logTail.Operation, logTail.Operands) switch
        {
            (Operation.Select, [var condition, var then, var otherwise]) => Select(condition, Of(then), Of(otherwise)),
            (Operation.Log or Operation.Log1p, [var tail]) => Log(sign * tail.Derivative(x)),
            _ => logTail + Log(sign * logTail.Derivative(x)),
        };
    }
}
