using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Tests.Support;

/// <summary>
/// Typed models as papers make them: a baseline CDF under one or two generators. No threshold was tuned on these, and
/// GUMBEL_TEST_EFFORT draws more.
/// </summary>
internal static class GeneratedModels
{
    // In z = x/s, with a shape k.
    private static readonly string[] Baselines =
    [
        "1 - exp(-z^k)",
        "exp(-z^-k)",
        "1 / (1 + z^-k)",
        "1 - (1 + z)^-k",
        "normal_cdf(k * log(z))",
        "1 - exp(k * (1 - exp(z)))",
        "1 - (1 + k * z / (k + 1)) * exp(-k * z)",
        "tanh(z^k)",
        "2 * atan(z^k) / pi",
        "gamma_p(k, z)",
    ];

    // Of a CDF G, with a positive a.
    private static readonly string[] Generators =
    [
        "G^a",
        "1 - (1 - G)^a",
        "G / (a + (1 - a) * G)",
        "G^a / (G^a + (1 - G)^a)",
        "(1 - (1 - G)^2)^a",
        "(1 - exp(-a * G)) / (1 - exp(-a))",
        "log(1 + a * G) / log(1 + a)",
        "G * (1 + a / (1 + a) * (1 - G))",
    ];

    /// <summary>
    /// The text after a model's name, and a truth. The generator's constant is a third parameter or fixed.
    /// </summary>
    public static (string Model, double[] Truth) Draw(int index)
    {
        var random = new RandomStream(StreamKey.FromSeed(index).With("generated model"));
        double About(double typical, double spread) =>
            Math.Round(typical * Math.Exp(spread * (random.NextDouble() - 0.5)), 3);
        var baseline = Baselines[random.Next(Baselines.Length)].Replace("z", "(x / s)", StringComparison.Ordinal);
        var cdf = Generators[random.Next(Generators.Length)].Replace("G", $"({baseline})", StringComparison.Ordinal);
        double[] truth = [About(1.5, 1.5), About(3, 6), About(1.5, 2)];
        var isFree = random.Next(2) == 0;
        var third = isFree ? ", a: positive" : "";
        var constant = isFree ? "" : Invariant($"let a = {truth[2]}; ");
        return (
            $"(k: positive, s: positive{third}) {{ support = positive; {constant}cdf(x) = {cdf} }}",
            truth[..(isFree ? 3 : 2)]
        );
    }
}
