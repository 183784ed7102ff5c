using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Distributions.BuiltIn;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Integration;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Schemes;

namespace GumbelDsl.Tests.Statistics;

/// <summary>One harness for every distribution. A new family needs only a line in the reference script.</summary>
public class DistributionTests
{
    /// <summary>The root of n times Kolmogorov's distance passes this once in ten thousand samples.</summary>
    public const double RareDistance = 2.23;

    private static readonly string[][] Reference =
    [
        .. File.ReadLines(Folder.Fixture("reference/distributions.csv")).Select(line => line.Split(',')),
    ];

    public static TheoryData<string, string> Members => [.. Reference.Select(row => (row[0], row[1])).Distinct()];

    public static double ScaledDistance(double[] sample, Func<double, double> cdf) =>
        Math.Sqrt(sample.Length)
        * sample.Order().Select((x, i) => Math.Abs(cdf(x) - ((i + 0.5) / sample.Length))).Max();

    [Fact]
    public void Every_family_is_in_the_harness() =>
        Assert.Equal(["flat"], Families.All.Select(family => family.Name).Except(Reference.Select(row => row[0])));

    [Theory]
    [MemberData(nameof(Members))]
    public void Logs_are_accurate_far_into_the_tails(string name, string parameters)
    {
        var distribution = new Distribution(name, Numbers(parameters));
        foreach (
            var row in Reference
                .Where(row => row[0] == name && row[1] == parameters)
                .Select(row => Numbers(string.Join(' ', row[2..])))
        )
        {
            Close.Relatively(row[1], distribution.LogCdf(row[0]), 1e-11, Invariant($"log cdf at {row[0]}"));
            Close.Relatively(row[2], distribution.LogSurvival(row[0]), 1e-11, Invariant($"log survival at {row[0]}"));
            Close.Relatively(row[3], distribution.LogDensity(row[0]), 1e-11, Invariant($"log density at {row[0]}"));
        }
    }

    [Theory]
    [MemberData(nameof(Members))]
    public void Quantiles_invert_the_cdf(string name, string parameters)
    {
        var distribution = new Distribution(name, Numbers(parameters));
        Assert.All([1e-7, 1e-3, 0.2, 0.5, 0.9, 1 - 1e-6], p =>
        {
            Close.Relatively(p, distribution.Cdf(distribution.Quantile(p)), 1e-8);
            Close.Relatively(1 - p, distribution.Survival(distribution.Quantile(p)), 1e-8);
        });
    }

    [Theory]
    [MemberData(nameof(Members))]
    public void The_mean_is_the_integral_of_the_quantiles(string name, string parameters) =>
        Close.Relatively(
            MeanOfQuantiles(name, Numbers(parameters)),
            new Distribution(name, Numbers(parameters)).Mean(),
            1e-9
        );

    [Theory]
    [MemberData(nameof(Members))]
    public void Samples_follow_the_cdf_from_either_side(string name, string parameters)
    {
        foreach (var left in (bool[])[false, true])
        {
            var (test, sample) = (
                new LifeTest(
                    Families.Named(name),
                    new(NamedSchemes.TypeTwo(5000, 5000, left)),
                    RowLayout.Plain,
                    reused: true
                ),
                new Sample()
            );
            test.SetParameters(Numbers(parameters));
            test.Run(new RandomStream(StreamKey.FromSeed(1).With(name)), sample);
            Assert.InRange(
                ScaledDistance(sample.Failures, new Distribution(name, Numbers(parameters)).Cdf),
                0,
                RareDistance
            );
        }
    }

    [Theory]
    [MemberData(nameof(Members))]
    public void Derivatives_to_the_third_order_match_differences(string name, string parameters)
    {
        var (family, values) = (Families.Named(name), Numbers(parameters));
        var x = new Distribution(name, values).Quantile(0.35);
        var (tolerance, relativeStep) = name == "beta" ? (2e-4, 1e-3) : (2e-6, 1e-5);
        Formula[] functions =
        [
            .. ((RowKind[])[RowKind.Exact, RowKind.Left, RowKind.Right]).Select(kind =>
                new RowTerms(new(family), family.Variables).Of(kind)
            ),
            family.QuantileAt(0.8, family.Variables),
        ];
        foreach (
            var (formula, index) in functions
                .SelectMany(function => function.WithDerivatives(family.Variables, name == "beta" ? 1 : 2))
                .SelectMany(formula => values.Select((_, index) => (formula, index)))
        )
        {
            var (program, step) = (
                new ScalarProgram([family.X, .. family.Variables], formula),
                relativeStep * Math.Max(Math.Min(Math.Abs(values[index]), 10), 1)
            );
            double At(double shift) =>
                program.Value([x, .. values.Select((value, i) => i == index ? value + shift : value)]);
            var difference = (At(step) - At(-step)) / (2 * step);
            Assert.Equal(
                difference,
                new ScalarProgram([family.X, .. family.Variables], formula.Derivative(family.Variables[index])).Value([
                    x,
                    .. values,
                ]),
                tolerance * (1 + Math.Abs(difference))
            );
        }
    }

    [Fact]
    public void A_mean_that_diverges_is_infinite()
    {
        Assert.Equal(double.PositiveInfinity, new Distribution("frechet", 0.9, 1).Mean());
        Assert.Equal(double.PositiveInfinity, MeanOfQuantiles("frechet", [0.9, 1]));
    }

    [Fact]
    public void The_library_fits_without_the_language()
    {
        var fit = FittedModel.MaximumLikelihood(
            Sample.Of([new(2, 2), new(5, 5), new(7, double.PositiveInfinity, Count: 3)]),
            "exponential"
        );
        Close.Relatively(2 / 28.0, fit.Estimates[0], 1e-12);
        Close.Relatively(fit.Estimates[0] / Math.Sqrt(2), fit.StandardErrors[0], 1e-6);
        Close.Relatively(
            Math.Log(2) / 3,
            FittedModel.MaximumProductOfSpacings(Sample.Complete([3]), "exponential").Estimates[0],
            1e-9
        );
        Assert.Contains(
            "all values are equal",
            Assert
                .Throws<InferenceException>(() => FittedModel.MaximumLikelihood(Sample.Complete([3, 3]), "weibull"))
                .Message,
            StringComparison.Ordinal
        );
    }

    private static double[] Numbers(string text) =>
        Array.ConvertAll(text.Split(' '), number => double.Parse(number, null));

    private static double MeanOfQuantiles(string name, double[] parameters)
    {
        var law = new Law(Families.Named(name), Array.ConvertAll(parameters, value => (Formula)value));
        return Integral.OverProbability(law.Quantile).Value;
    }
}
