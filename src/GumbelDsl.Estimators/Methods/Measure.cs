namespace GumbelDsl.Estimators.Methods;

/// <summary>A number, or NaN with the reason in <see cref="Note"/>.</summary>
internal sealed record Measure(string Name, double Value, double MonteCarloError = double.NaN, string? Note = null);
