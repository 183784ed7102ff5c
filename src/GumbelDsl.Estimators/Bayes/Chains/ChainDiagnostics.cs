using System.Numerics;
using GumbelDsl.Estimators.Numerics;
using MathNet.Numerics.IntegralTransforms;
using MathNet.Numerics.Statistics;

namespace GumbelDsl.Estimators.Bayes.Chains;

/// <summary>
/// Convergence checks for one quantity, after Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021). NaN where draws
/// are too few or constant.
/// </summary>
internal sealed class ChainDiagnostics
{
    /// <summary>Fewer effective draws than this make a replication's chains count as poorly mixed.</summary>
    public const double FewestInSimulation = 100;

    // A good chain forgets within so many steps, which are quicker to sum than to transform.
    private const int FewLags = 32;

    private readonly double[][] halves;
    private readonly double[] sorted;

    public ChainDiagnostics(double[][] chains)
    {
        var half = chains[0].Length / 2;
        halves = [.. chains.Select(chain => chain[..half]), .. chains.Select(chain => chain[^half..])];
        sorted = [.. chains.SelectMany(chain => chain)];
        Array.Sort(sorted);
        if (half < 3 || !double.IsFinite(sorted[^1] - sorted[0]) || sorted[0] == sorted[^1])
        {
            RHat = BulkEss = TailEss = double.NaN;
            return;
        }

        var median = QuantileOfDraws(0.5);
        var scores = NormalScores(halves);
        RHat = Math.Max(SplitRHat(scores), SplitRHat(NormalScores(Map(draw => Math.Abs(draw - median)))));
        BulkEss = EffectiveSize(scores);
        TailEss = Math.Min(EffectiveSizeOfQuantile(0.05), EffectiveSizeOfQuantile(0.95));
    }

    public double RHat { get; }

    public double BulkEss { get; }

    public double TailEss { get; }

    /// <summary>
    /// The effective number of draws by the means of 32 batches, which is quick enough for every replication. With the
    /// chains laid end to end it is also small when they disagree.
    /// </summary>
    public static double RoughEffectiveSize(ReadOnlySpan<Lanes> draws)
    {
        var length = Math.Max(draws.Length / 32, 1);
        var batches = draws.Length / length;
        var origin = draws[0][0];
        var sum = 0.0;
        var squaredMeans = 0.0;
        var squares = (Lanes)0.0;
        for (var batch = 0; batch < batches; batch++)
        {
            Lanes own = 0.0;
            foreach (var draw in draws.Slice(batch * length, length))
            {
                own += draw - origin;
                squares += (draw - origin) * (draw - origin);
            }

            var batchMean = own.Sum() / (length * Lanes.Width);
            sum += batchMean;
            squaredMeans += batchMean * batchMean;
        }

        var mean = sum / batches;
        var variance = (squares.Sum() / (batches * length * Lanes.Width)) - (mean * mean);
        return (batches - 1) * variance / ((squaredMeans / batches) - (mean * mean));
    }

    public double ErrorOfMean() =>
        double.IsNaN(RHat) ? double.NaN : sorted.StandardDeviation() / Math.Sqrt(EffectiveSize(halves));

    /// <summary>
    /// Half the distance between the draws at one standard deviation either side, under the beta law of the quantile's
    /// true rank.
    /// </summary>
    public double ErrorOfQuantile(double p)
    {
        var size = double.IsNaN(RHat) ? double.NaN : EffectiveSizeOfQuantile(p);
        if (double.IsNaN(size))
        {
            return size;
        }

        double Rank(double share) =>
            sorted.Length * MathNet.Numerics.Distributions.Beta.InvCDF((size * p) + 1, (size * (1 - p)) + 1, share);
        return (
                sorted[Math.Min((int)Math.Ceiling(Rank(0.8413447)), sorted.Length) - 1]
                - sorted[Math.Max((int)Rank(0.1586553), 1) - 1]
            ) / 2;
    }

    private static double[][] NormalScores(double[][] chains)
    {
        double[] draws = [.. chains.SelectMany(chain => chain)];
        var scores = new double[draws.Length];
        var order = Enumerable.Range(0, draws.Length).ToArray();
        Array.Sort(draws, order);
        for (int first = 0, end = 1; first < draws.Length; first = end++)
        {
            while (end < draws.Length && draws[end] == draws[first])
            {
                end++;
            }

            var score = NormalMath.Quantile((((first + end + 1) / 2.0) - 0.375) / (draws.Length + 0.25));
            for (var tied = first; tied < end; tied++)
            {
                scores[order[tied]] = score;
            }
        }

        return [.. scores.Chunk(chains[0].Length)];
    }

    private static double SplitRHat(double[][] chains)
    {
        double length = chains[0].Length;
        var within = chains.Average(ArrayStatistics.Variance);
        return Math.Sqrt(((length * chains.Select(ArrayStatistics.Mean).Variance() / within) + length - 1) / length);
    }

    // The real part of the autocovariance of a + i·b is the sum of theirs, so one transform serves two chains.
    private static double[] MeanAutocovariances(double[][] chains)
    {
        var length = chains[0].Length;
        var power = new Complex[BitOperations.RoundUpToPowerOf2((uint)(2 * length))];
        foreach (var pair in chains.Chunk(2))
        {
            var mean = new Complex(ArrayStatistics.Mean(pair[0]), ArrayStatistics.Mean(pair[1]));
            var spectrum = new Complex[power.Length];
            for (var i = 0; i < length; i++)
            {
                spectrum[i] = new Complex(pair[0][i], pair[1][i]) - mean;
            }

            Fourier.Forward(spectrum, FourierOptions.Matlab);
            for (var i = 0; i < power.Length; i++)
            {
                power[i] += spectrum[i] * Complex.Conjugate(spectrum[i]);
            }
        }

        Fourier.Inverse(power, FourierOptions.Matlab);
        return Array.ConvertAll(power[..length], term => term.Real / length / chains.Length);
    }

    // Geyer's initial monotone sequence: sums of neighbouring autocorrelations count while they stay positive, and may
    // not rise.
    private static double EffectiveSize(double[][] chains)
    {
        var length = chains[0].Length;
        var centred = Array.ConvertAll(chains, chain =>
            chain.Mean() is var mean ? Array.ConvertAll(chain, draw => draw - mean) : []
        );
        double[]? all = null;
        double Covariance(int lag) =>
            lag < FewLags
                ? centred.Average(chain => SmallMatrix.Dot(chain.AsSpan(lag), chain.AsSpan(..^lag))) / length
                : (all ??= MeanAutocovariances(chains))[lag];
        var variance = Covariance(0);
        var within = variance * length / (length - 1);
        var pooled = variance + chains.Select(ArrayStatistics.Mean).Variance();
        double Correlation(int lag) => lag == 0 ? 1 : 1 - ((within - Covariance(lag)) / pooled);

        double sum = 0;
        var ceiling = double.PositiveInfinity;
        var pair = 1 + Correlation(1);
        var even = 0;
        while (even < length - 5 && pair > 0)
        {
            sum += ceiling = Math.Min(ceiling, pair);
            even += 2;
            pair = Correlation(even) + Correlation(even + 1);
        }

        double draws = length * chains.Length;
        var last = pair >= 0 || Correlation(even) > 0 ? Correlation(even) : 0;
        return pooled > 0 ? draws / Math.Max((2 * sum) - 1 + last, 1 / Elementary.Log10(draws)) : double.NaN;
    }

    private double[][] Map(Converter<double, double> function) =>
        Array.ConvertAll(halves, half => Array.ConvertAll(half, function));

    private double QuantileOfDraws(double p) => SortedArrayStatistics.QuantileCustom(sorted, p, QuantileDefinition.R7);

    private double EffectiveSizeOfQuantile(double p)
    {
        var quantile = QuantileOfDraws(p);
        return EffectiveSize(Map(draw => draw <= quantile ? 1 : 0));
    }
}
