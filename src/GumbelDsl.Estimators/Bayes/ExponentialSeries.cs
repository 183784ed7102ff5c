using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Bayes;

/// <summary>
/// Σ w·exp(b·y) as a Taylor series in b, used only as far from its centre as it is right to the last digits.
/// A chain then pays forty multiplications a step, however many rows there are.
/// </summary>
internal sealed class ExponentialSeries
{
    private const int Terms = 40;

    private readonly Lanes[] coefficients = new Lanes[Terms + 1];
    private Lanes centre;
    private Lanes radius;

    public void Clear() => radius = 0.0;

    /// <param name="rows">With y at or below zero.</param>
    public void Expand(RowTable rows, Lanes slope)
    {
        Array.Clear(coefficients);
        Lanes farthest = 0.0;
        for (var row = 0; row < rows.Groups; row++)
        {
            var scaled = slope * rows.Column(0)[row];
            var term = rows.Weights[row] * LaneLoops.One<LaneOperators.Exp>(scaled);
            farthest = LaneMath.Max(farthest, -scaled);
            for (var k = 0; k <= Terms; k++)
            {
                coefficients[k] += term;
                term *= scaled * (1.0 / (k + 1));
            }
        }

        // Within the radius the first term left out is below 1e-17 of the sum, and each later one is under half of the
        // one before.
        var bySize = LaneLoops.One<LaneOperators.Exp>(
            LaneLoops.One<LaneOperators.Log>(1e-17 * coefficients[0] / coefficients[Terms]) / Terms
        );
        centre = slope;
        radius = slope * LaneMath.Min(LaneMath.Min(bySize, 0.5 * Terms / farthest), (Lanes)0.9);
    }

    public Lanes Covers(Lanes slope) => Lanes.Abs(slope - centre) < radius;

    public Lanes At(Lanes slope)
    {
        // Four interleaved sums keep the multipliers busy.
        var x = (slope - centre) / centre;
        var squared = x * x;
        var fourth = squared * squared;
        Lanes a = 0.0;
        Lanes b = 0.0;
        Lanes c = 0.0;
        Lanes d = 0.0;
        for (var k = Terms - 4; k >= 0; k -= 4)
        {
            a = Lanes.MultiplyAdd(a, fourth, coefficients[k]);
            b = Lanes.MultiplyAdd(b, fourth, coefficients[k + 1]);
            c = Lanes.MultiplyAdd(c, fourth, coefficients[k + 2]);
            d = Lanes.MultiplyAdd(d, fourth, coefficients[k + 3]);
        }

        return Lanes.MultiplyAdd(Lanes.MultiplyAdd(d, x, c), squared, Lanes.MultiplyAdd(b, x, a));
    }
}
