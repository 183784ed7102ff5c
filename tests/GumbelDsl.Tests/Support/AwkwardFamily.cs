using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Tests.Support;

/// <summary>
/// A typed model with a threshold, a kink, several maxima or a heavy tail, and a proper prior for it.
/// </summary>
internal sealed record AwkwardFamily(string Parameters, string Formulas, params string[] Priors)
{
    private const string Life = "support = positive; ";

    public static Dictionary<string, AwkwardFamily> All { get; } =
        new()
        {
            ["pareto"] = new(
                "a: positive, g: positive",
                Life + "cdf(x) = max(0, 1 - (g / x)^a)",
                "gamma(4, 2)",
                "gamma(4, 4)"
            ),
            ["late exponential"] = new(
                "m, s: positive",
                "survival(x) = if x > m then exp((m - x) / s) else 1",
                "normal(0, 1)",
                "gamma(3, 1)"
            ),
            ["late weibull"] = new(
                "k: positive, s: positive, g: positive",
                Life + "cdf(x) = if x > g then 1 - exp(-((x - g) / s)^(1 + k)) else 0",
                "gamma(3, 2)",
                "gamma(4, 4)",
                "gamma(4, 4)"
            ),
            ["power"] = new(
                "a: positive, t: positive",
                Life + "cdf(x) = min(1, (x / t)^a)",
                "gamma(4, 2)",
                "gamma(5, 2)"
            ),
            ["box"] = new(
                "m, h: positive",
                "cdf(x) = min(1, max(0, (x - m + h) / (2 * h)))",
                "normal(0, 1)",
                "gamma(4, 2)"
            ),
            ["generalised pareto"] = new(
                "s: positive, xi",
                Life + "survival(x) = if 1 + xi * x / s > 0 then (1 + xi * x / s)^(-1 / xi) else 0",
                "gamma(4, 2)",
                "uniform(-0.6, 0.5)"
            ),
            ["laplace"] = new(
                "m, s: positive",
                "cdf(x) = if x < m then exp((x - m) / s) / 2 else 1 - exp((m - x) / s) / 2",
                "normal(0, 2)",
                "gamma(4, 2)"
            ),
            ["change point"] = new(
                "a: positive, t: positive",
                Life + "survival(x) = exp(-a * min(x, t) - 3 * a * max(0, x - t))",
                "gamma(6, 6)",
                "gamma(4, 6)"
            ),
            ["cauchy"] = new("m", "cdf(x) = 0.5 + atan((x - m) * 4) / pi", "normal(0, 3)"),
            ["lomax"] = new(
                "a: positive, s: positive",
                Life + "survival(x) = (1 + x / s)^-a",
                "gamma(4, 3)",
                "gamma(4, 2)"
            ),
            ["two exponentials"] = new(
                "w: unit, a: positive, r: positive",
                Life + "cdf(x) = w * (1 - exp(-a * x)) + (1 - w) * (1 - exp(-a * (1 + r) * x))",
                "beta(4, 4)",
                "gamma(4, 4)",
                "gamma(8, 1)"
            ),
            ["contaminated normal"] = new(
                "m, d",
                "cdf(x) = 0.7 * normal_cdf(x - m) + 0.3 * normal_cdf(x - m - d)",
                "normal(0, 2)",
                "normal(3, 1.5)"
            ),
            ["rate form"] = new(
                "k: positive, lam: positive",
                Life + "survival(x) = exp(-lam * x^k)",
                "gamma(20, 10)",
                "lognormal(-20, 4)"
            ),
            ["chen"] = new(
                "k: positive, lam: positive",
                Life + "cdf(x) = 1 - exp(lam * (1 - exp(x^k)))",
                "gamma(4, 4)",
                "gamma(3, 3)"
            ),
        };

    public static TheoryData<string> Names => [.. All.Keys];

    public string[] ParameterNames => [.. Parameters.Split(", ").Select(parameter => parameter.Split(':')[0])];

    public string Model => $"model own({Parameters}) {{ {Formulas} }}\n";

    public static DistributionValue Define(string study, string name) =>
        (DistributionValue)
            new Session(new()).Check(new SourceText("", study), CancellationToken.None).Scope.Find(name)!;

    public Family Family() => Define(Model, "own").Family;

    /// <summary>A line for each parameter, named with a suffix.</summary>
    public string Lines(string suffix) =>
        string.Join("; ", ParameterNames.Zip(Priors, (name, prior) => $"{name}{suffix} ~ {prior}"));
}
