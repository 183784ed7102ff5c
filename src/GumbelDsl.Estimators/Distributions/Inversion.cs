using System.Numerics;
using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Distributions;

/// <summary>
/// The inverse of a rising function, such as the quantile of a family that has no formula for it, by its log odds.
/// Its derivatives follow from the implicit function theorem.
/// </summary>
internal sealed class Inversion : GroupFunction
{
    private readonly Formula[] variables;
    private readonly Formula level;
    private readonly Formula slope;
    private readonly ScalarProgram program;
    private readonly Func<RowMachine> machine;
    private readonly Func<RowTable> tried = PerThread.Of(() => new RowTable(1));

    /// <param name="x">What is solved for, within its bounds.</param>
    /// <param name="slope">Its derivative by x.</param>
    public Inversion(string name, Formula x, Formula[] parameters, Formula level, Formula slope)
        : base(name, x.Bounds)
    {
        variables = [x, .. parameters];
        this.level = level;
        this.slope = slope;
        program = new(variables, level, slope);
        machine = RowMachine.OnePerThread(new(() => new(parameters, [x], Lowering.Of([level, slope], [x]))));
        RunsOnLanes = AllRunOnLanes(level, slope);
    }

    /// <summary>Otherwise the lanes that have finished would go on paying for each call.</summary>
    public override bool RunsOnLanes { get; }

    public override bool IsCostly => true;

    /// <summary>Whether a small miss says nothing, so that the step in x must be small instead.</summary>
    public bool LevelHasUnits { get; init; }

    public static Inversion Of(Family family)
    {
        var x = family.X;
        var p = family.Variables;
        var below = family.LogCdf(x, p);
        var above = family.LogSurvival(x, p);
        var slope = Formula.Exp(family.LogDensity(x, p) - below - above);
        return new($"quantile of {family.Key}", x, p, below - above, slope);
    }

    /// <summary>
    /// The places among its arguments of the parameters that only multiply x, and so divide the result.
    /// </summary>
    public IEnumerable<int> Rates =>
        Enumerable
            .Range(1, variables.Length - 1)
            .Where(i =>
                variables[i].Bounds == Bounds.Positive
                && !level.Substitute(variables[0], variables[0] / variables[i]).DependsOn(variables[i])
            );

    /// <summary>The same formula, with its one inversion started where the whole would have a given value.</summary>
    public static Formula Near(Formula formula, Formula value)
    {
        var calls = Formula.Nodes(formula).FindAll(node => node.Function is Inversion);
        return calls is [{ Function: Inversion inversion } call] && formula.SolveFor(call, value) is { } start
            ? formula.Substitute(call, Formula.Call(inversion, [.. call.Operands, start]))
            : formula;
    }

    // The arguments are the level, the parameters, and perhaps a start.
    public override double Evaluate(ReadOnlySpan<double> arguments) =>
        Solve(arguments[0], arguments[1..variables.Length], Bounds, Start(arguments.Length, arguments[^1]));

    public override void At(ReadOnlySpan<Lanes> arguments, out Lanes result)
    {
        var own = machine();
        var table = tried();
        own.Prepare(arguments[1..variables.Length]);
        Span<Lanes> found = stackalloc Lanes[2];
        Span<BracketedNewton> searches = stackalloc BracketedNewton[Lanes.Width];
        Lanes x = default;
        for (var lane = 0; lane < Lanes.Width; lane++)
        {
            searches[lane] = new(
                (Bounds.Lower, Bounds.Upper),
                Start(arguments.Length, Lanes.Cell(in arguments[^1], lane))
            );
            Lanes.Flat(ref x)[lane] = searches[lane].X;
        }
        var isFinite = Lanes.IsFinite(arguments[0]);
        var lowest = Lanes.Select(arguments[0] < 0.0, Bounds.Lower, double.NaN);
        var roots = Lanes.Select(arguments[0] > 0.0, Bounds.Upper, lowest);
        for (var active = isFinite.Mask; active != 0; )
        {
            table.Resize(1);
            table.Column(0)[0] = x;
            own.MapRows(table, found, found.Length);
            for (var left = active; left != 0; left &= left - 1)
            {
                var lane = BitOperations.TrailingZeroCount(left);
                var miss = Lanes.Cell(in found[0], lane) - Lanes.Cell(in arguments[0], lane);
                var isOver = searches[lane].Take(Judge(searches[lane].X, miss, Lanes.Cell(in found[1], lane)));
                Lanes.Flat(ref isOver ? ref roots : ref x)[lane] = searches[lane].X;
                active &= isOver ? ~(1u << lane) : active;
            }
        }

        result = roots;
    }

    public override Formula Partial(int index, Formula[] arguments)
    {
        if (index == variables.Length)
        {
            return 0;
        }

        var partial = index == 0 ? 1 / slope : -level.Derivative(variables[index]) / slope;
        return partial.Substitute(variables, [Formula.Call(this, arguments), .. arguments[1..variables.Length]]);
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

    private double Start(int arguments, double last) =>
        arguments > variables.Length && Bounds.HasInside(last) ? last : Bounds.FromLine(0.0);

    private (double Miss, double Next, bool IsClose) Judge(double x, double miss, double rise)
    {
        // On positive data the log odds are nearer to linear in log x.
        var change = miss / rise;
        var next = Bounds.IsNonNegative ? x * Elementary.Exp(-change / x) : x - change;

        // Between two distant modes the slope is all but zero, and a tiny miss calls for a huge step.
        var isShort = Math.Abs(next - x) < 0.01 * Math.Max(Math.Abs(x), 1);
        return (miss, next, isShort && Math.Abs(LevelHasUnits ? next - x : miss) < 1e-8);
    }

    private readonly ref struct Miss(Inversion owner, double level, Span<double> inputs, Span<double> results)
        : IRisingFunction
    {
        private readonly Span<double> inputs = inputs;
        private readonly Span<double> results = results;

        public (double Miss, double Next, bool IsClose) At(double x)
        {
            inputs[0] = x;
            owner.program.Evaluate(inputs, results);
            return owner.Judge(x, results[0] - level, results[1]);
        }
    }
}
