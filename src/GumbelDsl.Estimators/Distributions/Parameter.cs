using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Estimators.Distributions;

/// <summary>
/// An argument of a family. A condition is one that each row of the data gives, and is never estimated.
/// </summary>
internal sealed record Parameter(string Name, Bounds Domain, bool IsCondition = false)
{
    public Formula Variable { get; } = Formula.Variable($"parameter {Name}", Domain);

    public static Parameter Real(string name) => new(name, Bounds.Real);

    public static Parameter Positive(string name) => new(name, Bounds.Positive);
}
