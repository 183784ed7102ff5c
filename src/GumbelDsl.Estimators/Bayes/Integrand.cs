using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Estimators.Bayes;

internal enum IntegrandKind
{
    /// <summary>E[t].</summary>
    Mean,

    /// <summary>log E[|t|^c].</summary>
    Power,

    /// <summary>log E[exp(c·t)].</summary>
    Exponential,
}

/// <summary>The expectations from which the built-in losses' estimates are made.</summary>
internal readonly record struct Integrand(IntegrandKind Kind, double Coefficient = 1)
{
    public static Integrand Mean => new(IntegrandKind.Mean);

    public bool IsBoundedOn(Bounds range)
    {
        var (lower, upper) = range;
        if (Kind == IntegrandKind.Exponential)
        {
            return double.IsFinite(Math.Max(Coefficient * lower, Coefficient * upper));
        }

        return Coefficient > 0 ? double.IsFinite(upper - lower) : lower > 0;
    }
}
