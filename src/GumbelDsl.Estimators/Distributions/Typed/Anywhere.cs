using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Distributions.Typed;

/// <summary>Whether a condition in x is met at any point of a fixed grid over x's range: 1 or 0.</summary>
internal sealed class Anywhere : ScalarFunction
{
    private const int Groups = 64;

    private readonly Func<Scan> scan;

    private readonly Lazy<bool>? isEverMet;

    private Anywhere(Closure closure, Formula x, Lazy<bool>? isEverMet)
        : base($"anywhere {(isEverMet is null ? "" : "if ever ")}{closure.Terms[0]}", Bounds.Unit)
    {
        this.isEverMet = isEverMet;
        var program = new Lazy<RowProgram>(() => new(closure.Uniforms, [x], closure.Terms[0]));
        scan = PerThread.Of(() => new Scan(program.Value, x.Bounds));
    }

    public override bool IsCostly => true;

    /// <param name="isEverMet">If this is false, the grid is not scanned.</param>
    public static Formula Of(Formula condition, Formula x, Lazy<bool>? isEverMet = null)
    {
        if (!condition.DependsOn(x))
        {
            return condition;
        }

        var place = Formula.Variable("place on the grid", x.Bounds);
        var closure = Closure.Of([Standardised(condition, x)], [x], [place]);
        return Formula.Call(new Anywhere(closure, place, isEverMet), closure.Arguments);
    }

    public override double Evaluate(ReadOnlySpan<double> arguments) =>
        isEverMet?.Value != false && scan().Meets(arguments) ? 1 : 0;

    public override Formula Partial(int index, Formula[] arguments) => 0;

    // If x enters only as z = (x - mu)/sigma, the grid is laid over z, and so is fine enough wherever the data are.
    private static Formula Standardised(Formula condition, Formula x)
    {
        var z = Formula.Variable("standardised", x.Bounds);
        var linear = Formula
            .Nodes(condition)
            .Where(node =>
                x.Bounds == Bounds.Real
                && node.Operation is Operation.Subtract or Operation.Add or Operation.Multiply or Operation.Divide
                && node.Derivative(x) is var slope
                && !slope.Is(0)
                && !slope.DependsOn(x)
            );
        var restated = linear.Reverse().Select(node => condition.Substitute(node, z));
        return restated.FirstOrDefault(own => !own.DependsOn(x))?.Substitute(z, x) ?? condition;
    }

    private sealed class Scan
    {
        // Rows come level by level, and the lanes of a chain each bring their own parameters.
        private const int Remembered = 4 * Lanes.Width;

        private readonly RowMachine machine;
        private readonly RowTable grid = new(1);
        private readonly Lanes[] results = new Lanes[Groups];
        private readonly double[] keys;
        private readonly bool[] answers = new bool[Remembered];
        private int oldest;

        public Scan(RowProgram program, Bounds range)
        {
            machine = new(program);
            keys = [.. Enumerable.Repeat(double.NaN, Remembered * program.UniformCount)];
            grid.Resize(Groups);
            var places = Lanes.Flat(grid.Column(0));
            for (var i = 0; i < places.Length; i++)
            {
                // Steps of an eighth on the log scale, which widen beyond a million either way.
                var u = ((2.0 * i) + 1 - places.Length) / places.Length;
                var position = (30 * u) + (670 * Math.Sign(u) * Elementary.Pow(Math.Abs(u), 9));
                var x = range == Bounds.Real ? Elementary.Sinh(position) : range.FromLine(position);
                places[i] = range.HasInside(x) ? x : range.FromLine(0.0);
            }
        }

        public bool Meets(ReadOnlySpan<double> arguments)
        {
            for (var age = 1; age <= Remembered && !arguments.IsEmpty; age++)
            {
                var slot = (oldest + Remembered - age) % Remembered;
                if (arguments.SequenceEqual(keys.AsSpan(slot * arguments.Length, arguments.Length)))
                {
                    return answers[slot];
                }
            }

            var isMet = answers[oldest] = MeetsAfresh(arguments);
            arguments.CopyTo(keys.AsSpan(oldest * arguments.Length));
            oldest = (oldest + 1) % Remembered;
            return isMet;
        }

        private bool MeetsAfresh(ReadOnlySpan<double> arguments)
        {
            try
            {
                machine.Prepare(arguments);
                machine.MapRows(grid, results);
                return Lanes.Flat(results).Contains(1);
            }
            catch (UserCodeException)
            {
                // The grid reaches values that the user's C# was never meant for. At the data's own it is reported.
                return false;
            }
        }
    }
}
