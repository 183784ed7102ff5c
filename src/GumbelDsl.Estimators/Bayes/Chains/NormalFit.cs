using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Bayes.Chains;

/// <summary>
/// The normal that a Hamiltonian chain takes its posterior to be: x = centre + Basis·z, for a standard z. It is
/// refitted by regressing the log density's slopes on z, which is exact for a normal from few draws, however many
/// coordinates there are; the draws' own covariance would need thousands.
/// </summary>
internal sealed class NormalFit(int size)
{
    private readonly double[] centre = new double[size];
    private readonly double[] places = new double[size];
    private readonly double[] pulls = new double[size];
    private readonly double[] spread = new double[size * size];
    private readonly double[] response = new double[size * size];
    private readonly double[] factor = new double[size * size];
    private readonly double[] precision = new double[size * size];
    private readonly double[] lower = new double[size * size];
    private int count;

    public double[] Basis { get; } = new double[size * size];

    public void Start(ReadOnlySpan<double> mode, ReadOnlySpan<double> basis)
    {
        mode.CopyTo(centre);
        basis.CopyTo(Basis);
        Forget();
    }

    public void Place(ReadOnlySpan<double> white, Span<double> point)
    {
        SmallMatrix.Multiply(Basis, white, point);
        for (var i = 0; i < size; i++)
        {
            point[i] += centre[i];
        }
    }

    public void Note(ReadOnlySpan<double> white, ReadOnlySpan<double> slopes)
    {
        count++;
        for (var i = 0; i < size; i++)
        {
            places[i] += white[i];
            pulls[i] += slopes[i];
            for (var j = 0; j < size; j++)
            {
                spread[(i * size) + j] += white[i] * white[j];
                response[(i * size) + j] -= slopes[i] * white[j];
            }
        }
    }

    /// <summary>Fits slope = -P·(z - m), and restates a point in the new coordinates.</summary>
    public void Refit(Span<double> white)
    {
        Span<double> row = stackalloc double[size];
        Span<double> shift = stackalloc double[size];

        // The present normal counts as one more draw a coordinate.
        for (var cell = 0; cell < spread.Length; cell++)
        {
            var prior = cell / size == cell % size ? size : 0;
            spread[cell] += prior - (places[cell / size] * places[cell % size] / count);
            response[cell] += prior + (pulls[cell / size] * places[cell % size] / count);
        }

        if (
            SmallMatrix.InverseFactor(spread, 1, size, factor)
            && FindPrecision(row)
            && SmallMatrix.InverseFactor(precision, 1, size, factor)
        )
        {
            // m = mean(z) + P⁻¹·mean(slope), with P⁻¹ = F·Fᵀ.
            SmallMatrix.MultiplyTransposed(factor, pulls, row);
            SmallMatrix.Multiply(factor, row, shift);
            for (var i = 0; i < size; i++)
            {
                shift[i] = (shift[i] + places[i]) / count;
                white[i] -= shift[i];
            }

            Place(shift, row);
            row.CopyTo(centre);

            // The new z is F⁻¹·(z - m), and F⁻¹ = Fᵀ·P.
            SmallMatrix.Multiply(precision, white, row);
            SmallMatrix.MultiplyTransposed(factor, row, white);
            for (var i = 0; i < size; i++)
            {
                SmallMatrix.MultiplyTransposed(factor, Basis.AsSpan(i * size, size), row);
                row.CopyTo(Basis.AsSpan(i * size));
            }
        }

        Forget();
    }

    /// <summary>P = response·spread⁻¹, made symmetric.</summary>
    private bool FindPrecision(Span<double> row)
    {
        for (var i = 0; i < size; i++)
        {
            SmallMatrix.MultiplyTransposed(factor, response.AsSpan(i * size, size), row);
            SmallMatrix.Multiply(factor, row, lower.AsSpan(i * size, size));
        }

        for (var cell = 0; cell < precision.Length; cell++)
        {
            precision[cell] = 0.5 * (lower[cell] + lower[(cell % size * size) + (cell / size)]);
        }

        return double.IsFinite(SmallMatrix.Norm(precision));
    }

    private void Forget()
    {
        count = 0;
        Array.Clear(places);
        Array.Clear(pulls);
        Array.Clear(spread);
        Array.Clear(response);
    }
}
