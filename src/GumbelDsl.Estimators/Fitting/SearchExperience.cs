using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting;

/// <summary>
/// What full searches of some like samples have shown of a likelihood that might have several maxima. If none had a
/// second maximum, however low, and a climb from the truth always agreed with the search, that climb serves for the
/// other samples. A second maximum that wins now and then is present far more often, which is what makes this safe.
/// Shared between threads; the order of the samples does not matter.
/// </summary>
internal sealed class SearchExperience(int size)
{
    /// <summary>How many samples are searched.</summary>
    public const int Samples = 200;

    /// <summary>With fewer maxima than this, nothing is taken on trust.</summary>
    public const int FewestMaxima = 100;

    // Where maxima often fail to exist, those that do are often shallow, and a climb may find one that a search rejects.
    private const int MostWithout = 5;

    private readonly double[] variances = new double[size];
    private readonly Lock gate = new();
    private int maxima;
    private int without;

    public bool HasSeenTrouble { get; private set; }

    public bool IsTame => !HasSeenTrouble && maxima >= FewestMaxima;

    /// <summary>A maximum that is much flatter than any seen is not like them, and is searched.</summary>
    public double LargestVariance(int coordinate) => 4 * variances[coordinate];

    public bool Covers(ReadOnlySpan<double> factor)
    {
        for (var i = 0; i < size; i++)
        {
            if (!(Variance(factor, i) < LargestVariance(i)))
            {
                return false;
            }
        }

        return true;
    }

    /// <param name="fitter">One without experience of its own.</param>
    /// <param name="sample">Drawn from the model.</param>
    /// <param name="truth">The free parameters from which it was drawn.</param>
    public void Learn(Fitter fitter, Sample sample, ReadOnlySpan<double> truth)
    {
        var isFound = fitter.Fit(sample, truth) is null;
        var (peak, isAlone, hasSearched) = (
            fitter.Peak,
            fitter.Maxima is not { Count: > 1 },
            fitter.Maxima is not null
        );
        var climbed = hasSearched ? fitter.HeightReachedFrom(truth) : null;
        var agrees = climbed is not { } height || (isFound && Math.Abs(height - peak) < 1e-7 * (1 + Math.Abs(peak)));
        lock (gate)
        {
            (maxima, without) = isFound ? (maxima + 1, without) : (maxima, without + 1);
            HasSeenTrouble |= !(isAlone && agrees) || without > MostWithout;
            for (var i = 0; i < size && isFound; i++)
            {
                variances[i] = Math.Max(variances[i], Variance(fitter.Factor, i));
            }
        }
    }

    private double Variance(ReadOnlySpan<double> factor, int coordinate)
    {
        var row = factor.Slice(coordinate * size, size);
        return SmallMatrix.Dot(row, row);
    }
}
