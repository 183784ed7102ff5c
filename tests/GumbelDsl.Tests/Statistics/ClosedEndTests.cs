using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Distributions.Typed;
using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Tests.Statistics;

/// <summary>Maxima at the end of a range, and parameters at which a model is no distribution.</summary>
public class ClosedEndTests
{
    private const string Rising = "data d { values = [0.62, 0.8, 0.91, 1.03, 1.1, 1.24, 1.31, 1.5, 1.62, 1.9] }";
    private static readonly double[] Lives = [0.62, 0.8, 0.91, 1.03, 1.1, 1.24, 1.31, 1.5, 1.62, 1.9];
    private static readonly double Slope = 2 * Lives.Length / Lives.Sum(x => x * x);

    [Theory]
    [InlineData("(a: nonnegative, b: positive) { support = positive; hazard(x) = a + b * x }", 0)]
    [InlineData(
        "(a: between(2, 9), b: positive) { support = positive; survival(x) = exp((2 - a) * x - b * x^2 / 2) }",
        2
    )]
    [InlineData("(a: unit, b: positive) = mixture([weibull(2, sqrt(2 / b)), exponential(5)], [a, 1 - a])", 1)]
    public void A_maximum_at_an_end_is_that_of_the_model_with_the_parameter_held(string model, double held)
    {
        var ran = Gumbel.Run(
            $"model m{model}\n{Rising}\nfit f {{ data = d; model = m; estimate mle; interval wald; interval profile }}"
        );
        Assert.Equal(held, ran["mle", "a"]);
        Assert.DoesNotContain("local maximum", ran.Error, StringComparison.Ordinal);
        ran.Lacks("mle", "a", "end of its range", "se");
        ran.Lacks("wald", "a", "end of its range", "lower");
        Close.Relatively(Slope, ran["mle", "b"], 1e-9);
        Close.Relatively(Slope / Math.Sqrt(Lives.Length), ran["mle", "b", "se"], 1e-7);
        Assert.Equal(held, ran["profile", "a", held == 1 ? "upper" : "lower"]);
        Assert.InRange(Math.Abs(ran["profile", "a", held == 1 ? "lower" : "upper"] - held), 0.05, 0.9);
    }

    [Theory]
    [InlineData("(a: positive, b: positive) { support = positive; hazard(x) = a + b * x }", true)]
    [InlineData("(a: positive, b: positive) { support = positive; cdf(x) = 1 - (1 + a * x)^(-b / a) }", false)]
    public void Under_positive_the_remedy_is_named_only_where_it_would_work(string model, bool works)
    {
        var note = Gumbel.Run($"model m{model}\n{Rising}\nfit f {{ data = d; model = m }}").Row("mle", "a");
        Assert.Null(note.Value);
        Assert.Equal(works, note.Note!.Contains("nonnegative", StringComparison.Ordinal));
    }

    [Fact]
    public void Beside_a_threshold_the_other_parameter_has_its_error()
    {
        var ran = Gumbel.Run(
            $"model m(mu, r: positive) = shifted(exponential(r), mu)\n{Rising}\nfit f {{ data = d; model = m }}"
        );
        ran.Lacks("mle", "mu", "support meets a value", "se");
        Close.Relatively(1 / (Lives.Average() - Lives[0]) / Math.Sqrt(Lives.Length), ran["mle", "r", "se"], 1e-6);
    }

    [Fact]
    public void No_method_goes_where_the_hazard_of_some_level_is_negative()
    {
        var ran = Gumbel.Run(
            """
            model m(a: positive, b) given z { support = positive; survival(x) = exp(-(a + b * z) * x) }
            data d {
                values = [0.5, 1, 1.5, 2, 2.5, 10, 20, 30, 2, 2]; failed = [1, 1, 1, 1, 1, 1, 1, 1, 0, 0]
                given z = [0, 0, 0, 0, 0, 1, 1, 1, 2, 2]
            }
            prior p { a ~ gamma(1, 1); b ~ normal(0, 1) }
            fit f {
                data = d; model = m; target least = a + 2 * b
                estimate mle; estimate mps; estimate least_squares; interval tail = credible(mcmc(p))
            }
            """
        );
        Assert.Contains("z = 2", ran.Error, StringComparison.Ordinal);
        ran.Lacks("mle", "least", "no distribution");
        Assert.All(
            ran.Rows.Where(row =>
                row.Target == "least" && row.Value is not null && row.Measure is "estimate" or "lower"
            ),
            row => Assert.True(row.Value >= 0, $"{row}")
        );
        Assert.InRange(ran["tail", "least", "lower"], 0, 0.01);
    }

    [Fact]
    public void Generated_families_need_no_guard_in_their_domains_and_get_one_beyond_them()
    {
        for (var index = 0; index < 36 * Seeded.Effort; index++)
        {
            var paper = PaperFamily.Draw(index);
            var family = paper.ByCdf;
            Assert.True(Validity.Of(family.Given, family.X, family.Parameters).Is(1), paper.Name);
            if (paper.Parameters[^1] is not { Domain.Lower: -1 } tilt)
            {
                continue;
            }

            // A transmuted CDF is one just where |w| is at most 1.
            var free = Parameter.Real("w");
            var wide = new CustomFamily(
                "own",
                Bounds.Positive,
                [.. paper.Parameters[..^1], free],
                new(paper.Cdf.Substitute(tilt.Variable, free.Variable), null)
            );
            Assert.All((double[])[-1.5, -1.05, -1, 0.3, 1, 1.05, 4], w =>
                Assert.Equal(Math.Abs(w) <= 1, wide.Objection([.. paper.Truth[..^1], w]) is null)
            );
        }
    }

    [Fact]
    public void A_cured_share_whose_interval_reaches_zero_ends_there()
    {
        var ran = Gumbel.Run(
            """
            data d { values = [31, 52, 74, 81, 99, 125, 140, 150, 150, 150]; failed = [1, 1, 1, 1, 1, 1, 1, 0, 0, 0] }
            model cure(p: unit, k: positive, s: positive) = defective(weibull(k, s), p)
            fit f { data = d; model = cure; target left = survival(inf) }
            """
        );
        Assert.Equal((0, 1), (ran["profile", "left", "lower"], ran["profile", "p", "upper"]));
        Close.Relatively(1 - ran["profile", "p", "lower"], ran["profile", "left", "upper"], 1e-7);
    }
}
