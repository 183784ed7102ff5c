using CsCheck;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Fitting;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Schemes;

namespace GumbelDsl.Tests.Statistics;

/// <summary>A simulated sample may skip the whole search only where that would find nothing more.</summary>
public class SurveyTests
{
    private const string Life = "support = positive; ";
    private const string Three = "(a: positive, b: positive, c: positive) { " + Life;
    private const string Weibull = "(1 - exp(-(x / c)^b))";

    // Each with a typical truth, and the share of its samples that should be spared the search at the least.
    private static readonly Dictionary<string, (string Model, double[] Truth, double Spared)> Models = new()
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
        ["skew logistic"] = ("(m, s: positive, a: positive) { cdf(x) = (1 + exp((m - x) / s))^-a }", [50, 2, 1], 0.2),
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

    public static TheoryData<string> Names => [.. Models.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void A_climb_from_the_truth_stands_only_where_the_whole_search_agrees(string name)
    {
        var (text, typical, share) = Models[name];
        var model = new Model(AwkwardFamily.Define($"model own{text}", "own").Family);
        var (quick, whole, sample, spacings) = (
            new Fitter(model),
            new Fitter(model),
            new Sample(),
            new Spacings(RowLayout.Plain)
        );
        var (cases, spared, wrong) = (30 * Seeded.Effort, 0, new List<string>());
        for (var index = 0; index < cases; index++)
        {
            var random = new RandomStream(StreamKey.FromSeed(index));
            var truth = Array.ConvertAll(typical, value => value * Math.Exp(1.6 * (random.NextDouble() - 0.5)));
            var test = new LifeTest(model.Family, new(SchemeOf(index)), RowLayout.Plain, reused: false);
            test.SetParameters(truth);
            test.Run(random, sample);
            spacings.Load(sample);
            var rows = index % 7 == 6 ? spacings.Rows : sample;
            if (quick.Fit(rows, truth) is not null || quick.HasSearched)
            {
                continue;
            }

            spared++;
            var failure = whole.Fit(rows);
            if (failure is not null || whole.Peak > quick.Peak + 1e-6)
            {
                wrong.Add(Invariant($"case {index}: the search rose {whole.Peak - quick.Peak} further; {failure}"));
            }
            else if ((whole.IsOnlyLocal, HasRival(whole)) != (quick.IsOnlyLocal, HasRival(quick)))
            {
                wrong.Add(Invariant($"case {index}: the search saw more"));
            }
        }

        Assert.Empty(wrong);
        Assert.InRange(spared, share * cases, cases);
    }

    [Fact]
    public void A_sketch_has_the_first_fifteen_moments_of_its_rows() =>
        Gen.Select(Gen.Int[17, 400], Gen.Int[0, 1000])
            .Always(100, tried =>
            {
                var (random, sample) = (new RandomStream(StreamKey.FromSeed(tried.Item2)), new Sample());
                for (var row = 0; row < tried.Item1; row++)
                {
                    sample.Exact.Add(-Math.Log(random.NextDouble()), 1 + random.Next(3));
                }

                var sketch = new Sketch(Bounds.Positive).Of(sample)!;
                Assert.Equal(Lanes.Width, sketch.RowCount);
                for (var power = 0; power < 16; power++)
                {
                    double Sum(RowSet rows) =>
                        rows
                            .Values.ToArray()
                            .Zip(rows.Weights.ToArray(), (x, weight) => weight * Math.Pow(20 + Math.Log(x), power))
                            .Sum();
                    Close.Relatively(Sum(sample.Exact), Sum(sketch.Exact), 1e-7);
                }
            });

    private static bool HasRival(Fitter fitter) =>
        fitter.Maxima is { Count: > 1 } maxima && maxima.Score(1) > maxima.Score(0) - 10;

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
