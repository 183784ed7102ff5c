namespace GumbelDsl.Tests.Language;

public class ScopeTests
{
    // Under rate ~ gamma(a, 1) the posterior mean is (a + 3)/7.
    private const string Data = "data d { values = [1, 2, 3] }\n";

    [Theory]
    [InlineData("let a = 1", "vary a in [4]; estimate b = bayes(p)", 4)]
    [InlineData("let a = 1", "estimate b = bayes(p); vary a in [4]", 4)]
    [InlineData("let a = 1", "vary a in [4]; let a = 2 * a; estimate b = bayes(p); let a = 50", 8)]
    [InlineData("", "let a = 2; estimate b = bayes(p); let a = 50", 2)]
    [InlineData("", "estimate b = bayes(p); let a = 5", 5)]
    [InlineData("", "let post = quadrature(p); let a = 3; estimate b = bayes(post); let a = 50", 3)]
    [InlineData("let a = 1", "let a = 9; estimate b = bayes(p)", 1)]
    public void A_prior_is_read_at_the_line_that_uses_it(string above, string items, double shape)
    {
        var ran = Gumbel.Run(
            $"{Data}{above}\nprior p {{ rate ~ gamma(a, 1) }}\nfit f {{ data = d; model = exponential; {items} }}"
        );
        Close.Relatively((shape + 3) / 7, ran["b", "rate"], 1e-7);
        Assert.Equal(shape == 1, ran.Error.Contains("GUM713", StringComparison.Ordinal));
    }

    [Fact]
    public void A_draw_and_the_truth_come_before_the_files_names()
    {
        const string Study = """
            prior p { rate ~ gamma(a, 2) }
            simulate s {
              a ~ uniform(1, 30); truth = exponential(2); censoring = type1(9, truth.quantile(0.8))
              replications = 200; estimate bayes(p)
            }
            """;
        Assert.Equal(
            Gumbel.Run(Study).Succeeded().Output,
            Gumbel.Run($"let a = 900; let truth = exponential(100)\n{Study}").Output
        );
    }

    [Fact]
    public void The_truths_parameters_do_not_capture_a_targets_names()
    {
        static string With(string name) =>
            $$"""
                let {{name}} = 0.1
                simulate s {
                  truth = gumbel2(0.9, 1); model = frechet; censoring = complete(20); replications = 200
                  target q = quantile({{name}})
                }
                """;
        Assert.Equal(Gumbel.Run(With("share")).Succeeded().Output, Gumbel.Run(With("alpha")).Output);
    }

    [Theory]
    [InlineData("let w = weibull; w == weibull", true)]
    [InlineData("let old = weibull; let weibull = gamma; weibull == old", false)]
    [InlineData("let w = weibull(2, 1); w == weibull(scale = 1, shape = 2)", true)]
    [InlineData("let w = weibull(2); let v = w; let w = weibull(3); v == w", false)]
    [InlineData("let s = type2(9, 4); s == type2(9, r = 4)", true)]
    [InlineData("boot_p(100) == boot_p(200)", false)]
    [InlineData("let m = boot_p(2000); m == boot_p", true)]
    [InlineData("let l = linex(1); l == linex(2)", false)]
    [InlineData("let f(x) = x; let g = f; f == g", true)]
    public void Equality_compares_things_and_not_their_labels(string statements, bool equal) =>
        Assert.Equal(equal ? "true" : "false", Gumbel.Evaluate(statements));

    [Fact]
    public void A_model_called_lindley_leaves_the_approximation_in_reach()
    {
        static string With(string name) =>
            $$"""
                {{Data}}model {{name}}(t: positive) { support = positive; survival(x) = (1 + t * x / (1 + t)) * exp(-t * x) }
                prior p { t ~ gamma(2, 1) }
                fit f {
                  data = d; model = {{name}}; target m = {{name}}(2).cdf(t)
                  estimate a = bayes(lindley(prior = p)); estimate b = bayes(lindley(gamma(2, 1)))
                }
                """;
        Assert.Equal(Gumbel.Run(With("own")).Succeeded().Output, Gumbel.Run(With("lindley")).Output);
    }

    [Fact]
    public void Lists_of_text_given_to_a_snippet_are_told_apart()
    {
        var ran = Gumbel.Run(
            Data
                + """
                csharp { double Times(string[] items, double x) => items.Length * x; }
                fit f { data = d; model = exponential; target gap = Times(["a", "b"], rate) - Times(["a,b"], rate); estimate mle }
                """
        );
        Close.Relatively(0.5, ran["mle", "gap"], 1e-9);
    }
}
