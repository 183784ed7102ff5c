using System.Text.RegularExpressions;
using CsCheck;
using GumbelDsl.Estimators.Numerics;
using MathNet.Numerics;

namespace GumbelDsl.Tests.Statistics;

/// <summary>The functions that stand in for the system's, so that every machine gives the same bits.</summary>
public class OwnFunctionTests
{
    [Fact]
    public void Exponentials_logs_and_powers_are_within_a_rounding_of_the_systems() =>
        Gen.Select(Gen.Double[-740, 709], Gen.Double[-1, 1], Gen.Int[-16, 0])
            .Always(20_000, tried =>
            {
                var (x, small) = (tried.Item1, tried.Item2 * Math.Pow(10, tried.Item3));
                static void Near(double expected, double actual) =>
                    Assert.InRange(actual, Math.BitDecrement(expected), Math.BitIncrement(expected));
                Near(Math.Exp(x), Elementary.Exp(x));
                Near(Math.Exp(small), Elementary.Exp(small));
                Near(Math.Log(Math.Exp(x)), Elementary.Log(Math.Exp(x)));
                Near(Math.Log(1 + small), Elementary.Log(1 + small));
                Near(Math.Pow(2 + small, x), Elementary.Pow(2 + small, x));
            });

    [Fact]
    public void Exact_and_special_cases_are_exact()
    {
        Assert.All(Enumerable.Range(-22, 45), power =>
        {
            var value = double.Parse($"1e{power}", null);
            Assert.Equal((value, power), (Elementary.Pow(10, power), Elementary.Log10(value)));
        });
        double[] specials = [0, 1, -1, -2, 4, 0.5, double.NaN, double.PositiveInfinity, double.NegativeInfinity];
        Assert.All(specials.SelectMany(_ => specials, (x, y) => (x, y)), pair =>
            Assert.Equal(Math.Pow(pair.x, pair.y), Elementary.Pow(pair.x, pair.y))
        );
        Assert.Equal(
            [1, 0, double.PositiveInfinity, double.NaN],
            ((double[])[0, -1e4, 710, double.NaN]).Select(x => Elementary.Exp(x))
        );
    }

    // From R's psigamma.
    [Theory]
    [InlineData(1e-3, -1000.5755719318104, 1000001.6425331959, -2000000002.3976321)]
    [InlineData(0.7, -1.2200235536979349, 2.8340491566946104, -6.4349928741909235)]
    [InlineData(9.99, 2.2507003728312012, 0.10527695014824182, -0.011073070531461055)]
    [InlineData(10.01, 2.2528037003181356, 0.10505595320551513, -0.01102667240339337)]
    [InlineData(3e7, 17.21670792295976, 3.3333333888888956e-08, -1.1111111481481528e-15)]
    public void The_gamma_functions_log_has_its_derivatives(double x, double first, double second, double third)
    {
        Close.Relatively(first, GammaMath.LogGamma(x, 1), 4e-15);
        Close.Relatively(second, GammaMath.LogGamma(x, 2), 4e-15);
        Close.Relatively(third, GammaMath.LogGamma(x, 3), 4e-15);
    }

    [Fact]
    public void The_incomplete_gamma_function_is_the_same_in_any_lane_as_alone() =>
        Gen.Select(Gen.Double[-5, 7].Array[Lanes.Width], Gen.Double[-3, 2].Array[Lanes.Width], Gen.Bool, Gen.Bool)
            .Always(500, tried =>
            {
                var (logShapes, logRatios, upper, isWhole) = tried;
                var shapes = Array.ConvertAll(logShapes, log => isWhole ? Math.Ceiling(Math.Exp(log)) : Math.Exp(log));
                double[] xs = [.. shapes.Zip(logRatios, (shape, log) => (shape + 1) * Math.Exp(log))];
                for (var order = 0; order <= GammaLanes.HighestOrder; order++)
                {
                    GammaLanes.LogIncomplete(Lanes.Of(shapes)[0], Lanes.Of(xs)[0], upper, order, out var together);
                    for (var lane = 0; lane < Lanes.Width; lane++)
                    {
                        var alone = GammaMath.LogIncomplete(shapes[lane], xs[lane], upper, order);
                        Assert.Equal(alone, together[lane], (1e-10 * Math.Abs(alone)) + 1e-290);
                        GammaLanes.LogIncomplete(shapes[lane], xs[lane], upper, order, out var single);
                        Assert.Equal(single[0], together[lane]);
                    }
                }
            });

    [Fact]
    public void Special_functions_match_an_independent_library() =>
        Gen.Select(Gen.Double[-1, 1], Gen.Double[0.05, 40], Gen.Double[0.05, 40])
            .Always(3000, tried =>
            {
                var (u, a, b) = tried;
                var z = 30 * u;
                Close.Relatively(0.5 * SpecialFunctions.Erfc(-z / Math.Sqrt(2)), Math.Exp(NormalMath.LogCdf(z)), 1e-12);
                Assert.Equal(z, NormalMath.QuantileOfLog(NormalMath.LogCdf(z)), 1e-14 * (1 + Math.Abs(z)));
                Close.Relatively(SpecialFunctions.Erf(3 * u), NormalMath.Erf(3 * u), 1e-13);
                Assert.Equal(SpecialFunctions.GammaLn(a), GammaMath.LogGamma(a, 0), 1e-14 * (1 + a) * 4);
                Assert.Equal(SpecialFunctions.BetaRegularized(a, b, u * u), BetaMath.Incomplete(u * u, a, b), 1e-12);
                var (shape, x) = (150 + (20 * a), (150 + (20 * a)) * (1 + (0.2 * u)));
                Close.Relatively(
                    SpecialFunctions.GammaLowerRegularized(shape, x),
                    Math.Exp(GammaMath.LogIncomplete(shape, x, false, 0)),
                    1e-11
                );
                for (var order = 0; order < 4; order++)
                {
                    // The ratios are the means of 1/(1 + x·t) and exp(x·t) over t from 0 to 1.
                    var factorial = SpecialFunctions.Factorial(order);
                    Close.Relatively(
                        Integrate.GaussLegendre(
                            t => factorial * Math.Pow(-t, order) / Math.Pow(1 + (0.9 * u * t), order + 1),
                            0,
                            1,
                            64
                        ),
                        new LaneFunctions.Log1pRatio(order).At<OneLane>(0.9 * u).Value,
                        1e-11
                    );
                    Close.Relatively(
                        Integrate.GaussLegendre(t => Math.Pow(t, order) * Math.Exp(3 * u * t), 0, 1, 64),
                        new LaneFunctions.Expm1Ratio(order).At<OneLane>(3 * u).Value,
                        1e-12
                    );
                }
            });

    [Fact]
    public void No_statistics_use_the_systems_exponentials_or_logs()
    {
        var files = Directory.GetFiles(
            Folder.InRepository("src/GumbelDsl.Estimators"),
            "*.cs",
            SearchOption.AllDirectories
        );
        var users = files.Where(file =>
            Regex.IsMatch(File.ReadAllText(file), @"\b(Math|double)\.(Exp|Log|Pow|Sinh|Cosh|Tanh|Cbrt)\d*\b")
        );
        Assert.Equal(["Elementary.cs"], users.Select(Path.GetFileName).Order());
    }
}
