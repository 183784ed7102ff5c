using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Fitting.Fitters;

/// <summary>The observed information at a maximum, in the model's own parameters.</summary>
internal sealed class Information(Model model)
{
    private readonly int size = model.Size;
    private readonly ScalarProgram slopes = Coordinates.Of(model).Slopes;
    private readonly double[] jacobian = new double[model.Size * model.Size];
    private readonly double[] root = new double[model.Size * model.Size];
    private readonly double[] inverse = new double[model.Size * model.Size];

    public static Measure[] Measures { get; } = [Measure.Determinant, Measure.Trace, Measure.TraceInverse];

    /// <summary>The inverse of the information, as of the last call.</summary>
    public double[] Covariance { get; } = new double[model.Size * model.Size];

    /// <summary>Writes the <see cref="Measures"/> at a regular maximum.</summary>
    public void Evaluate(Fit fit, Span<double> measures)
    {
        (var logDeterminant, measures[1], measures[2]) = At(fit.Point, fit.Factor);
        measures[0] = Elementary.Exp(logDeterminant);
    }

    /// <param name="point">A maximum, in the model's coordinates.</param>
    /// <param name="factor">The factor of its inverse information, in those coordinates.</param>
    /// <returns>The log of the determinant, and the traces of the information and its inverse.</returns>
    public (double LogDeterminant, double Trace, double TraceOfInverse) At(
        ReadOnlySpan<double> point,
        ReadOnlySpan<double> factor
    )
    {
        slopes.Evaluate(point, jacobian);
        for (var i = 0; i < size; i++)
        {
            SmallMatrix.MultiplyTransposed(factor, jacobian.AsSpan(i * size, size), root.AsSpan(i * size, size));
        }

        for (var i = 0; i < Covariance.Length; i++)
        {
            Covariance[i] = SmallMatrix.Dot(root.AsSpan(i / size * size, size), root.AsSpan(i % size * size, size));
        }

        var logDeterminant = SmallMatrix.InverseFactor(Covariance, 1, size, inverse) ? 0 : double.NaN;
        for (var i = 0; i < size; i++)
        {
            logDeterminant += 2 * Elementary.Log(Math.Abs(inverse[i * (size + 1)]));
        }

        var trace = double.IsNaN(logDeterminant) ? double.NaN : SmallMatrix.Dot(inverse, inverse);
        return (logDeterminant, trace, SmallMatrix.Dot(root, root));
    }
}
