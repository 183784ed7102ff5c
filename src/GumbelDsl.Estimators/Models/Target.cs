using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Estimators.Models;

/// <summary>A quantity to estimate: a formula in the model's free parameters.</summary>
internal sealed record Target(string Name, Formula Formula);
