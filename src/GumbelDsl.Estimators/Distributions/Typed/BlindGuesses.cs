using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Distributions.Typed;

/// <summary>
/// Guesses for a typed model. Nothing is known of what a parameter means, so each is tried as a shape, a scale, a rate
/// and a location.
/// </summary>
/// <param name="slopes">Which parameters multiply a condition, and so start at 0.</param>
internal sealed class BlindGuesses(Parameter[] parameters, bool[] slopes, double[]? start)
{
    /// <summary>Those of a positive parameter.</summary>
    public const int MostChoices = 12;

    private const int MostGuesses = 1500;
    private const int RealChoices = 10;

    private static readonly double[] Shares = [0.5, 0.1, 0.9];

    private readonly int[] counts =
    [
        .. parameters.Select(
            (own, i) =>
                own.Domain switch
                {
                    _ when slopes[i] || own.IsCondition => 1,
                    (double.NegativeInfinity, double.PositiveInfinity) => RealChoices,
                    (double.NegativeInfinity, _) or (_, double.PositiveInfinity) => MostChoices,
                    _ => Shares.Length,
                }
        ),
    ];

    /// <summary>For each guess but the user's own, the choice of each parameter.</summary>
    public byte[][] Combinations => field ??= Combine();

    /// <summary>The user's own guess, which comes first; or null.</summary>
    public double[]? Start => start;

    public bool Next(in DataSummary data, int attempt, Span<double> p)
    {
        if (start is not null && attempt-- == 0)
        {
            start.CopyTo(p);
            return true;
        }

        var choices = Combinations[attempt % Combinations.Length];
        for (var i = 0; i < p.Length; i++)
        {
            p[i] = Value(data, i, choices[i]);
        }

        return attempt < Combinations.Length;
    }

    public double Value(in DataSummary data, int parameter, int choice)
    {
        var value = counts[parameter] switch
        {
            1 => 0,
            RealChoices => Real(data, choice),
            MostChoices => Positive(data, choice),
            _ => Shares[choice % Shares.Length],
        };
        return TrialValues.Within(parameters[parameter].Domain, value);
    }

    private static double Real(in DataSummary data, int choice) =>
        choice switch
        {
            0 => 0.1,
            1 => -0.1,
            2 => 1,
            3 => -1,
            4 => data.Mean,
            5 => data.LogMean,
            6 => -data.LogMean,
            7 => data.Mean - (2 * data.Deviation),
            8 => data.Mean / data.Deviation,
            _ => -data.Mean / data.Deviation,
        };

    // Five shapes, four scales and rates, and then those of a power of x.
    private static double Positive(in DataSummary data, int choice) =>
        choice switch
        {
            0 => 1,
            1 => 0.3,
            2 => 3,
            3 => 1 / data.LogDeviation,
            4 => 0.5 / (1 + Math.Abs(data.LogMean)),
            5 => data.Typical,
            6 => 1 / data.Typical,
            7 => data.Deviation,
            8 => 1 / data.Deviation,
            9 => Elementary.Exp(data.LogMean / data.LogDeviation),
            10 => Elementary.Exp(-data.LogMean / data.LogDeviation),
            _ => 0.02,
        };

    private byte[][] Combine()
    {
        var all = counts.Aggregate(1.0, (product, count) => product * count);
        var combinations = new byte[(int)Math.Min(all, MostGuesses)][];
        for (var attempt = 0; attempt < combinations.Length; attempt++)
        {
            var code = all <= MostGuesses || attempt == 0 ? (ulong)attempt : StreamKey.Mix((ulong)attempt);
            combinations[attempt] = new byte[counts.Length];
            for (var i = 0; i < counts.Length; i++)
            {
                // One word of bits serves a dozen parameters.
                if (i % 12 == 11 && attempt > 0)
                {
                    code = StreamKey.Mix(code + (ulong)attempt);
                }

                combinations[attempt][i] = (byte)(code % (ulong)counts[i]);
                code /= (ulong)counts[i];
            }
        }

        // Those that were drawn at random may repeat.
        return [.. combinations.DistinctBy(Convert.ToHexString)];
    }
}
