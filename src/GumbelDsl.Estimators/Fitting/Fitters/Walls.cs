using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Fitting.Searching;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting.Fitters;

/// <summary>
/// Tells whether a search was stopped by parameters at which the model is no distribution, and says how it fails.
/// </summary>
internal sealed class Walls(Coordinates coordinates)
{
    private readonly int size = coordinates.Model.Size;
    private readonly ModelFaults faults = new(coordinates.Model);
    private readonly NewtonAscent newton = new(coordinates.Logarithmic);

    /// <returns>The fault a little uphill of where a climb was blocked, or null.</returns>
    public string? Beyond(SampleObjective objective, ReadOnlySpan<double> wall, Sample rows)
    {
        Span<double> point = stackalloc double[coordinates.Inputs.Length];
        Span<double> uphill = stackalloc double[size];
        Span<double> scratch = stackalloc double[size * size];
        objective.Context.CopyTo(point[size..]);
        objective.Evaluate(wall, uphill, scratch);
        var factor = newton.FactorAt(objective, wall);
        SmallMatrix.MultiplyTransposed(factor, uphill, scratch[..size]);
        SmallMatrix.Multiply(factor, scratch[..size], uphill);
        for (var length = 0.1; length > 1e-9; length /= 100)
        {
            for (var i = 0; i < size; i++)
            {
                point[i] = wall[i] + (length * uphill[i]);
            }

            coordinates.ToNatural.Evaluate(point, scratch[..size]);
            if (FaultAt(scratch[..size], rows) is { } fault)
            {
                return fault;
            }
        }

        return null;
    }

    public string? AtFirstGuess(Sample rows)
    {
        Span<double> guess = stackalloc double[size];
        return coordinates.Model.Guess(DataSummary.Of(rows), 0, guess) ? FaultAt(guess, rows) : null;
    }

    // A parameter that has overflowed is no fault of the model's.
    private string? FaultAt(ReadOnlySpan<double> parameters, Sample rows)
    {
        for (var i = 0; i < size; i++)
        {
            if (!coordinates.Model.Free[i].Domain.HasInside(parameters[i]))
            {
                return null;
            }
        }

        return faults.Describe(parameters, rows);
    }
}
