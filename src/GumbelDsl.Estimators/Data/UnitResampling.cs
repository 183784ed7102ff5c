using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Data;

internal static class UnitResampling
{
    /// <summary>
    /// Adds as many units as the sample has, with replacement, in time that grows with the rows and not the counts.
    /// </summary>
    public static void Draw(Sample sample, RandomStream random, Sample resample)
    {
        var toDraw = sample.Units;
        var toPass = sample.Units;
        foreach (var set in sample.Sets)
        {
            for (var row = 0; row < set.Count; row++)
            {
                var count = Binomial(random, toDraw, set.Weights[row] / toPass);
                resample.Sets[(int)set.Kind].AddRow(set, row, count);
                toDraw -= count;
                toPass -= set.Weights[row];
            }
        }
    }

    public static double Binomial(RandomStream random, double trials, double p)
    {
        // Knuth's halving: the median of the uniforms is a beta variate, and settles half of the trials at once.
        double successes = 0;
        while (trials * p > 20 && p < 1)
        {
            var rank = Math.Floor(trials / 2) + 1;
            var median = MathNet.Numerics.Distributions.Beta.Sample(random, rank, trials + 1 - rank);
            (successes, trials, p) =
                median > p
                    ? (successes, rank - 1, p / median)
                    : (successes + rank, trials - rank, (p - median) / (1 - median));
        }

        if (p >= 1)
        {
            return successes + trials;
        }

        // The gaps between successes are geometric.
        var logMiss = ScalarMath.Log1p(-p);
        for (
            var used = 0.0;
            p > 0 && (used += Math.Floor(Elementary.Log(random.NextDouble()) / logMiss) + 1) <= trials;

        )
        {
            successes++;
        }

        return successes;
    }
}
