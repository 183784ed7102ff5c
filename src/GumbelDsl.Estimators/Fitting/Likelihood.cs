using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting;

/// <summary>
/// The log-likelihood of one sample at a time, in a model's working coordinates. One instance serves one thread.
/// </summary>
internal abstract class Likelihood : IObjective
{
    public double Centre { get; protected set; }

    public double Spread { get; protected set; } = 1;

    /// <summary>What <see cref="Evaluate"/> leaves out because no parameter enters it.</summary>
    public double Constant { get; protected set; }

    public abstract void Load(Sample sample);

    public abstract double Evaluate(ReadOnlySpan<double> point, Span<double> gradient, Span<double> hessian);

    /// <summary>
    /// Unpacks a gradient and Hessian listed as by <see cref="Formula.WithDerivatives"/>, and gives the value.
    /// </summary>
    public static double Unpack(ReadOnlySpan<double> packed, Span<double> gradient, Span<double> hessian)
    {
        var size = gradient.Length;
        packed.Slice(1, size).CopyTo(gradient);
        for (int i = 0, next = size + 1; i < size; i++)
        {
            for (var j = 0; j <= i; j++)
            {
                hessian[(i * size) + j] = hessian[(j * size) + i] = packed[next++];
            }
        }

        return packed[0];
    }
}

internal sealed class FormulaLikelihood(int size, LikelihoodPrograms programs) : Likelihood
{
    private readonly LikelihoodSums sums = new(programs);
    private readonly double[] packed = new double[1 + size + (size * (size + 1) / 2)];

    public override void Load(Sample sample) => sums.LoadAlongLanes(sample);

    public override double Evaluate(ReadOnlySpan<double> point, Span<double> gradient, Span<double> hessian)
    {
        sums.Total(point, packed);
        return Unpack(packed, gradient, hessian);
    }
}
