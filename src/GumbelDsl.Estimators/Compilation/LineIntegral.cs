using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Compilation;

/// <summary>
/// An integral over the whole line by a fixed rule, of a smooth formula that is mostly near zero. NaN unless the rule
/// has converged and leaves no tail.
/// </summary>
internal sealed class LineIntegral : Reduction
{
    private const int Count = 192;
    private const double Step = 1.0 / 17;
    private const double Tolerance = 1e-8;

    private static readonly Formula[] Position = [Formula.Variable("position")];
    private static readonly RowTable Nodes = Table(0);
    private static readonly RowTable Midpoints = Table(0.5);

    private LineIntegral(Formula term, Formula[] uniforms)
        : base("line integral", term, uniforms, Position) { }

    /// <returns>Null if the integrand calls anything lane by lane.</returns>
    public static Formula? Of(Func<Formula, Formula> integrand)
    {
        var (term, uniforms, arguments) = Close(own => integrand(own[0]), Position);
        return GroupFunction.AllRunOnLanes(term) ? Formula.Call(new LineIntegral(term, uniforms), arguments) : null;
    }

    public override double Evaluate(ReadOnlySpan<double> arguments)
    {
        Machine.Prepare(arguments);
        var (sum, alternating, size) = Sum(Nodes);
        if (Math.Abs(alternating) < Tolerance * size)
        {
            return sum;
        }

        // Halving the step squares the error.
        var between = Math.Abs(alternating) < 1e-3 * size ? Sum(Midpoints).Value : double.NaN;
        return Math.Abs(between - sum) < 2 * Tolerance * size ? 0.5 * (sum + between) : double.NaN;
    }

    /// <returns>With the change under twice the step, and the sum of sizes: NaN if a tail is left.</returns>
    private (double Value, double Change, double Size) Sum(RowTable nodes)
    {
        Span<Lanes> groups = stackalloc Lanes[nodes.Groups];
        Machine.MapRows(nodes, groups);
        var values = Lanes.Flat(groups);
        var weights = Lanes.Flat(nodes.Weights);
        var sum = 0.0;
        var alternating = 0.0;
        var size = 0.0;
        var ends = 0.0;
        foreach (var direction in (ReadOnlySpan<int>)[1, -1])
        {
            // Far out a formula overflows, by when the terms must have died away.
            var last = double.PositiveInfinity;
            for (var i = (Count + direction) / 2; i is >= 0 and < Count && double.IsFinite(values[i]); i += direction)
            {
                var term = weights[i] * values[i];
                sum += term;
                alternating += i % 2 == 0 ? term : -term;
                last = Math.Abs(term);
                size += last;
            }

            ends += last;
        }

        return (sum, alternating, ends < 1e-16 * size ? size : double.NaN);
    }

    protected override Reduction With(Formula term, Formula[] uniforms) => new LineIntegral(term, uniforms);

    // The trapezoid rule in t, at sinh(t).
    private static RowTable Table(double shift)
    {
        var weights = new double[Count];
        var positions = new double[Count];
        for (var i = 0; i < Count; i++)
        {
            var t = (i + shift - (Count / 2)) * Step;
            weights[i] = Step * Elementary.Cosh(t);
            positions[i] = Elementary.Sinh(t);
        }

        var table = new RowTable(1);
        table.Load(weights, positions);
        return table;
    }
}
