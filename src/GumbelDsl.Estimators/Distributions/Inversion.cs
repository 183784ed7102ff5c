using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Distributions;

/// <summary>
/// The inverse of a rising function, such as the quantile of a family that has no formula for it, by its log odds.
/// Its derivatives follow from the implicit function theorem.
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
            if (level > 0)
            {
                return Bounds.Upper;
            }

            return level < 0 ? Bounds.Lower : level;
        }

        Span<double> inputs = stackalloc double[parameters.Length + 1];
        parameters.CopyTo(inputs[1..]);
        var miss = new Miss(this, level, inputs, stackalloc double[2]);
        return BracketedNewton.Solve(ref miss, (bracket.Lower, bracket.Upper), x);
    }

    // On positive data the log odds are nearer to linear in log x.
    private double Step(double x, double change) => Bounds.IsNonNegative ? x * Elementary.Exp(-change / x) : x - change;

    private readonly ref struct Miss(Inversion owner, double level, Span<double> inputs, Span<double> results)
        : IRisingFunction
    {
        private readonly Span<double> inputs = inputs;
        private readonly Span<double> results = results;

        public (double Miss, double Next, bool IsClose) At(double x)
        {
            inputs[0] = x;
            owner.program.Evaluate(inputs, results);
            var miss = results[0] - level;
            var next = owner.Step(x, miss / results[1]);

            // Between two distant modes the slope is all but zero, and a tiny miss calls for a huge step.
            var isShort = Math.Abs(next - x) < 0.01 * Math.Max(Math.Abs(x), 1);
            return (miss, next, isShort && Math.Abs(owner.LevelHasUnits ? next - x : miss) < 1e-8);
        }
    }
}
