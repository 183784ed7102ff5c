using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Estimators.Distributions;

internal sealed record Parameter(string Name, Bounds Domain)
{
    public Formula Variable { get; } = Formula.Variable($"parameter {Name}", Domain);

    public static Parameter Real(string name) => new(name, Bounds.Real);

    public static Parameter Positive(string name) => new(name, Bounds.Positive);
}
