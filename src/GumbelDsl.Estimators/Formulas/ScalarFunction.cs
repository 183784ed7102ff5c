using System.Numerics;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Formulas;

/// <summary>
/// A function that a formula calls one number at a time. Implementations are safe to call from any thread.
/// </summary>
internal abstract class ScalarFunction(string name, Bounds bounds)
{
    /// <summary>Identifies the function: equal names must mean equal values.</summary>
    public string Name { get; } = name;

    public Bounds Bounds { get; } = bounds;

    /// <summary>Whether it searches, sums or integrates, so that its value is worth passing around.</summary>
    public virtual bool IsCostly => false;

    public abstract double Evaluate(ReadOnlySpan<double> arguments);

    /// <summary>The same function in its quickest form for when these arguments vary from row to row.</summary>
    public virtual ScalarFunction ForRows(bool[] variesByRow) => this;

    /// <summary>Evaluates the lanes whose bits are set, one at a time.</summary>
    public void LaneByLane(ReadOnlySpan<Lanes> groups, uint lanes, Span<double> results)
    {
        Span<double> arguments = stackalloc double[groups.Length];
        for (var last = -1; lanes != 0; lanes &= lanes - 1)
        {
            // Broadcast values and padding repeat their arguments, and need only one call.
            var lane = BitOperations.TrailingZeroCount(lanes);
            var isRepeated = last >= 0;
            for (var i = 0; i < arguments.Length; i++)
            {
                var argument = Lanes.Cell(in groups[i], lane);
                isRepeated &= argument.Equals(arguments[i]);
                arguments[i] = argument;
            }

            results[lane] = isRepeated ? results[last] : Evaluate(arguments);
            last = lane;
        }
    }

    /// <summary>The partial derivative by one argument.</summary>
    public abstract Formula Partial(int index, Formula[] arguments);

    /// <summary>Why it gives no number at these arguments, if it knows.</summary>
    public virtual Reason? WhyNot(ReadOnlySpan<double> arguments) => null;
}
