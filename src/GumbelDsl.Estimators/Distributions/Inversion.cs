using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Distributions;

/// <summary>
/// The inverse of a rising function, such as the quantile of a family that has no formula for it, by its log odds.
/// Newton's method, kept inside a bracket by bisection; derivatives follow from the implicit function theorem.
/// </summary>
internal sealed class Inversion : ScalarFunction
{
    private readonly Formula[] variables;
    private readonly Formula level;
    private readonly Formula slope;
    private readonly ScalarProgram program;

    /// <param name="name">Identifies the function.</param>
    /// <param name="x">What is solved for, within its bounds.</param>
    /// <param name="parameters">The other variables.</param>
    /// <param name="level">The rising function.</param>
    /// <param name="slope">Its derivative by x.</param>
    public Inversion(string name, Formula x, Formula[] parameters, Formula level, Formula slope)
        : base(name, x.Bounds)
    {
        (variables, this.level, this.slope) = ([x, .. parameters], level, slope);
        program = new(variables, level, slope);
    }

    /// <summary>Whether a small miss says nothing, so that the step in x must be small instead.</summary>
    public bool LevelHasUnits { get; init; }

    public static Inversion Of(Family family)
    {
        var (x, p) = (family.X, family.Variables);
        var (below, above) = (family.LogCdf(x, p), family.LogSurvival(x, p));
        return new(
            $"quantile of {family.Key}",
            x,
            p,
            below - above,
            Formula.Exp(family.LogDensity(x, p) - below - above)
        );
    }

    public override double Evaluate(ReadOnlySpan<double> arguments) =>
        Solve(arguments[0], arguments[1..], Bounds, Bounds.FromLine(0.0));

    public override Formula Partial(int index, Formula[] arguments)
    {
        var partial = index == 0 ? 1 / slope : -level.Derivative(variables[index]) / slope;
        return partial.Substitute(variables, [Formula.Call(this, arguments), .. arguments[1..]]);
    }

    public double Solve(double level, ReadOnlySpan<double> parameters, Bounds bracket, double x)
    {
        if (!double.IsFinite(level))
        {
            return level > 0 ? Bounds.Upper
                : level < 0 ? Bounds.Lower
                : level;
        }

        Span<double> inputs = stackalloc double[parameters.Length + 1],
            results = stackalloc double[2];
        parameters.CopyTo(inputs[1..]);
        var (low, high) = bracket;
        double lastMiss = double.PositiveInfinity,
            lastKnown = double.NaN;
        for (var iteration = 0; iteration < 200; iteration++)
        {
            inputs[0] = x;
            program.Evaluate(inputs, results);
            var miss = results[0] - level;

            // A formula that overflows to NaN does so beyond the root, seen from where it last worked.
            var beyond = double.IsNaN(miss) ? (double.IsNaN(lastKnown) ? x > 0 : x > lastKnown) : miss > 0;
            (low, high, lastKnown) = (beyond ? low : x, beyond ? x : high, double.IsNaN(miss) ? lastKnown : x);
            var next = Step(x, miss / results[1]);
            // Between two distant modes the slope is all but zero, and a tiny miss calls for a huge step.
            var isClose = Math.Abs(LevelHasUnits ? next - x : miss) < 1e-8;
            if (isClose && Math.Abs(next - x) < 0.01 * Math.Max(Math.Abs(x), 1))
            {
                return Math.Clamp(next, low, high);
            }

            // Far out a slope is lost in rounding and Newton's steps creep, so enough iterations are left for bisection alone.
            var isGaining = Math.Abs(miss) < 0.5 * lastMiss && iteration < 130;
            x = next > low && next < high && isGaining ? next : ScalarMath.OrdinalMidpoint(low, high);
            lastMiss = double.IsNaN(miss) ? double.PositiveInfinity : Math.Abs(miss);
            if (x == low || x == high)
            {
                break;
            }
        }

        return double.IsNaN(lastKnown) ? double.NaN : high;
    }

    // On positive data the log odds are nearer to linear in log x.
    private double Step(double x, double change) => Bounds.IsNonNegative ? x * Math.Exp(-change / x) : x - change;
}
