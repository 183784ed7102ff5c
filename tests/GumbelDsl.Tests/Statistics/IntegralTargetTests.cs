using CsCheck;
using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Distributions.BuiltIn;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using MathNet.Numerics;

namespace GumbelDsl.Tests.Statistics;

/// <summary>Targets that are integrals take short cuts, and must still be what their closed forms are.</summary>
public class IntegralTargetTests
{
    private const string Lindley =
        "model lindley(rate: positive) { support = positive; "
        + "survival(x) = (1 + rate + rate * x) / (1 + rate) * exp(-rate * x) }";

    private static readonly Family Gamma = Families.Named("gamma");

    [Theory]
    [InlineData("exponential", "sd()", "1 / rate")]
    [InlineData("exponential", "moment(2)", "2 / rate^2")]
    [InlineData("exponential", "residual_life(1)", "1 / rate")]
    [InlineData("lindley", "moment(2)", "2 * (rate + 3) / (rate^2 * (rate + 1))")]
    [InlineData("lindley", "residual_life(1)", "(2 + 2 * rate) / (rate * (1 + 2 * rate))")]
    public void A_posterior_expectation_exists_just_where_that_of_the_closed_form_does(
        string model,
        string integral,
        string formula
    )
    {
        var (existing, missing) = (0, 0);
        var priors = Seeded.AnyOf(
            "gamma(0, 0)",
            "gamma(0.5, 1)",
            "gamma(3, 2)",
            "lognormal(0, 0.5)",
            "uniform(0.3, 4)"
        );
        Gen.Select(priors, Gen.Double[0.1, 4].Array[1, 4])
            .Always(12, tried =>
            {
                var ran = Gumbel.Run(
                    $$"""
                    {{Lindley}}
                    data d { values = [{{string.Join(", ", tried.Item2.Select(x => Invariant($"{x:F3}")))}}] }
                    prior p { rate ~ {{tried.Item1}} }
                    fit f {
                      data = d; model = {{model}}; target a = {{integral}}; target b = {{formula}}
                      estimate mean = bayes(p); estimate ratio = bayes(p, degroot)
                      estimate steep = bayes(p, linex(-0.5))
                    }
                    """
                );
                foreach (var loss in (string[])["mean", "ratio", "steep"])
                {
                    if (ran.Row(loss, "b").Value is { } expected)
                    {
                        Close.Relatively(expected, ran[loss, "a"], 1e-6);
                        existing++;
                        continue;
                    }

                    Assert.Null(ran.Row(loss, "a").Value);
                    missing++;
                }
            });
        Assert.InRange(Math.Min(existing, missing), 5, int.MaxValue);
    }

    [Fact]
    public void An_average_by_the_density_is_right_at_any_shape_and_scale()
    {
        var law = new Law(Gamma, Gamma.Variables);
        var age = Formula.Variable("age", Bounds.Positive);
        var program = new ScalarProgram(
            [.. Gamma.Variables, age],
            law.Expect(x => x * x),
            age + Functionals.ResidualLife(law, age)
        );
        Gen.Select(Gen.Double[-6, 12], Gen.Double[-20, 20], Gen.Double[0.1, 2])
            .Always(300, tried =>
            {
                var (shape, rate) = (Math.Exp(tried.Item1), Math.Exp(tried.Item2));
                var start = shape + (tried.Item3 * Math.Sqrt(shape));
                var found = new double[2];
                program.Evaluate([shape, rate, start / rate], found);
                var later = SpecialFunctions.GammaUpperRegularized(shape + 1, start);
                double[] expected =
                [
                    shape * (shape + 1) / (rate * rate),
                    shape / rate * later / SpecialFunctions.GammaUpperRegularized(shape, start),
                ];
                foreach (var (right, actual) in expected.Zip(found))
                {
                    Close.Relatively(right, actual, 1e-9, Invariant($"shape {shape}"));
                }
            });
    }

    [Fact]
    public void Quantiles_found_side_by_side_are_those_found_alone() =>
        Gen.Select(Gen.Double[-30, 30], Gen.Double[-2, 8], Gen.Double[-20, 20])
            .Array[Lanes.Width]
            .Always(100, lanes =>
            {
                Lanes[] arguments =
                [
                    Lanes.Of([.. lanes.Select(lane => lane.Item1)])[0],
                    Lanes.Of([.. lanes.Select(lane => Math.Exp(lane.Item2))])[0],
                    Lanes.Of([.. lanes.Select(lane => Math.Exp(lane.Item3))])[0],
                ];
                Gamma.Inversion.At(arguments, out var together);
                for (var lane = 0; lane < Lanes.Width; lane++)
                {
                    var own = Array.ConvertAll(arguments, argument => argument[lane]);
                    Close.Relatively(Gamma.Inversion.Evaluate(own), together[lane], 1e-11);
                    Gamma.Inversion.At(Array.ConvertAll(own, value => (Lanes)value), out var alone);
                    Assert.Equal(alone[0], together[lane]);
                }
            });
}
