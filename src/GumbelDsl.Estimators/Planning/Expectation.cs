using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Planning;

/// <summary>What a planned experiment is expected to give.</summary>
/// <param name="Information">In the model's own parameters.</param>
/// <param name="Duration">The latest time seen; NaN if its tail is too heavy, or if it was not asked for.</param>
internal sealed record Expectation(double[] Information, double Observed, double Duration)
{
    private double[]? factor;

    /// <summary>Independent parts of a simulated expectation, from which its Monte Carlo errors follow.</summary>
    public Expectation[] Batches { get; init; } = [];

    public double Trace => Enumerable.Range(0, Size).Sum(i => Information[i * (Size + 1)]);

    public double Determinant =>
        double.IsNaN(Factor[0])
            ? 0
            : Enumerable
                .Range(0, Size)
                .Aggregate(1.0, (product, i) => product / Elementary.Pow(Factor[i * (Size + 1)], 2));

    public double TraceOfInverse => SmallMatrix.Dot(Factor, Factor);

    private int Size => (int)Math.Round(Math.Sqrt(Information.Length));

    /// <summary>NaN if the information is singular.</summary>
    private double[] Factor
    {
        get
        {
            if (factor is null)
            {
                factor = new double[Information.Length];
                var isRegular = SmallMatrix.InverseFactor(Information, 1, Size, factor);
                for (var i = 0; i < Size; i++)
                {
                    // Rounding alone leaves a singular matrix with an inflation of about 1e8.
                    isRegular &=
                        SmallMatrix.Norm(factor.AsSpan(i * Size, Size)) * Math.Sqrt(Information[i * (Size + 1)]) < 1e6;
                }

                factor.AsSpan(isRegular ? factor.Length : 0).Fill(double.NaN);
            }

            return factor;
        }
    }

    /// <summary>Of a target with this gradient, in a large sample.</summary>
    public double StandardError(ReadOnlySpan<double> gradient)
    {
        Span<double> whitened = stackalloc double[gradient.Length];
        SmallMatrix.MultiplyTransposed(Factor, gradient, whitened);
        return double.IsNaN(Factor[0]) ? double.NaN : SmallMatrix.Norm(whitened);
    }

    public Measurement Read(Measure name, Func<Expectation, double> read, Reason whyMissing)
    {
        var value = read(this);
        var deviation = MathNet.Numerics.Statistics.Statistics.StandardDeviation(Batches.Select(read));
        var error = deviation > 1e-12 * Math.Abs(value) ? deviation / Math.Sqrt(Batches.Length) : double.NaN;
        return new(name, value, error, double.IsFinite(value) ? null : whyMissing);
    }
}
