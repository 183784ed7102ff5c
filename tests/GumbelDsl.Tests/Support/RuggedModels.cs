using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Schemes;

namespace GumbelDsl.Tests.Support;

/// <summary>Typed models with smooth likelihoods that have ridges or several maxima, and samples from them.</summary>
internal static class RuggedModels
{
    private const string Life = "support = positive; ";
    private const string Three = "(a: positive, b: positive, c: positive) { " + Life;
    private const string Weibull = "(1 - exp(-(x / c)^b))";

    // Each with a typical truth, and the share of its samples that should be spared the search at the least.
    public static Dictionary<string, (string Model, double[] Truth, double Spared)> All { get; } =
        new()
        {
            ["exponentiated"] = (Three + $"cdf(x) = {Weibull}^a }}", [2, 1.5, 1], 0.2),
            ["generalised gamma"] = (Three + "cdf(x) = gamma_p(a, (x / c)^b) }", [2, 1.5, 1], 0.2),
            ["marshall olkin"] = (Three + $"cdf(x) = {Weibull} / (a + (1 - a) * {Weibull}) }}", [2, 1.5, 30], 0.1),
            ["alpha power"] = (Three + $"cdf(x) = ((1 + a)^{Weibull} - 1) / a }}", [3, 1.5, 1], 0),
            ["burr"] = (Three + "survival(x) = (1 + (x / c)^b)^-a }", [1, 3, 100], 0.2),
            ["dagum"] = (Three + "cdf(x) = (1 + (x / c)^-b)^-a }", [1, 3, 0.01], 0.2),
            ["modified weibull"] = (Three + "survival(x) = exp(-a * x^b * exp(c * x)) }", [0.5, 0.6, 0.5], 0.2),
            ["power generalised"] = (Three + "survival(x) = exp(1 - (1 + (x / c)^b)^a) }", [0.5, 2, 1], 0.1),
            ["linear hazard"] = (Three + "survival(x) = exp(-a * x - (x / c)^b) }", [0.5, 3, 1], 0),
            ["kumaraswamy weibull"] = (
                $"(a: positive, b: positive, c: positive, d: positive) {{ {Life} survival(x) = (1 - {Weibull}^a)^d }}",
                [2, 1.5, 1, 0.5],
                0
            ),
            ["transmuted"] = (
                $"(w: unit, b: positive, c: positive) {{ {Life}"
                    + $"cdf(x) = {Weibull} * (1 + (2 * w - 1) * (1 - {Weibull})) }}",
                [0.4, 1.5, 1],
                0
            ),
            ["chen"] = (
                $"(k: positive, lam: positive) {{ {Life} cdf(x) = 1 - exp(lam * (1 - exp(x^k))) }}",
                [0.8, 0.5],
                0.9
            ),
            ["lomax"] = ($"(a: positive, s: positive) {{ {Life} survival(x) = (1 + x / s)^-a }}", [2, 3], 0.3),
            ["unit"] = ("(a: positive, b: positive) { support = unit; survival(x) = (1 - x^a)^b }", [2, 3], 0.9),
            ["skew logistic"] = (
                "(m, s: positive, a: positive) { cdf(x) = (1 + exp((m - x) / s))^-a }",
                [50, 2, 1],
                0.2
            ),
            ["cauchy"] = ("(m, s: positive) { cdf(x) = 0.5 + atan((x - m) / s) / pi }", [3, 2], 0.8),
            ["narrow cauchy"] = ("(m) { cdf(x) = 0.5 + atan(x - m) / pi }", [3], 0),
            ["waves"] = ($"(w: positive) {{ {Life} survival(x) = exp(-x - 0.8 * sin(w * x) / w) }}", [5], 0),
            ["two exponentials"] = (
                $"(w: unit, a: positive, r: positive) {{ {Life}"
                    + "survival(x) = w * exp(-a * x) + (1 - w) * exp(-a * (1 + r) * x) }",
                [0.4, 1, 8],
                0
            ),
            ["contaminated"] = ("(m, d) { cdf(x) = 0.7 * normal_cdf(x - m) + 0.3 * normal_cdf(x - m - d) }", [1, 2], 0),
            ["spike"] = (
                "(m, s: positive, at) { cdf(x) = 0.93 * normal_cdf((x - m) / s) + 0.07 * normal_cdf(8 * (x - at)) }",
                [1, 1, 1.5],
                0
            ),
        };

    public static Model Define(string text) => new(AwkwardFamily.Define($"model own{text}", "own").Family);

    /// <summary>Draws a numbered sample, under a scheme and a truth near the typical one that vary with it.</summary>
    /// <returns>The truth.</returns>
    public static double[] Draw(Model model, double[] typical, int index, Sample sample)
    {
        var random = new RandomStream(StreamKey.FromSeed(index));
        var truth = Array.ConvertAll(typical, value => value * Math.Exp(1.6 * (random.NextDouble() - 0.5)));
        var test = new LifeTest(model.Family, new(SchemeOf(index)), RowLayout.Plain, reused: false);
        test.SetParameters(truth);
        test.Run(random, sample);
        return truth;
    }

    private static HybridScheme SchemeOf(int index)
    {
        var m = ((int[])[8, 15, 30, 80, 200])[index % 5];
        return (index % 3) switch
        {
            0 => NamedSchemes.Complete(m),
            1 => NamedSchemes.TypeTwo(m + (m / 3), m),
            _ => NamedSchemes.Progressive(2 * m, [.. Enumerable.Repeat(1, m)]),
        };
    }
}
