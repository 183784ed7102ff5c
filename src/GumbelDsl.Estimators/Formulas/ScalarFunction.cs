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

    /// <summary>The partial derivative by one argument.</summary>
    public abstract Formula Partial(int index, Formula[] arguments);

    /// <summary>Why it gives no number at these arguments, if it knows.</summary>
    public virtual Reason? WhyNot(ReadOnlySpan<double> arguments) => null;
}
