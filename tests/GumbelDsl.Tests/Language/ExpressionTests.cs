namespace GumbelDsl.Tests.Language;

public class ExpressionTests
{
    [Theory]
    [InlineData("1 + 2 * 3 - 4 / 8 - 1", "5.5")]
    [InlineData("2^3^2", "512")]
    [InlineData("-2^2", "-4")]
    [InlineData("2^-1 * 6", "3")]
    [InlineData("1e-3 + .5 + 1_000", "1000.501")]
    [InlineData("[-inf, pi]", "[-inf, 3.14159265358979]")]
    [InlineData("20..60 step 20", "[20, 40, 60]")]
    [InlineData("(0.1..0.3 step 0.1)[3] == 0.3", "true")]
    [InlineData("3..1 step -1", "[3, 2, 1]")]
    [InlineData("not 1 < 2 or 2 >= 2 and 1 != 1", "false")]
    [InlineData("false and log(-1) > 0", "false")]
    [InlineData("if 1 > 2 then \"a\" else \"b \\\"c\\\" \\d\"", "b \"c\" \\d")]
    [InlineData("let x = [-1, 4]; if x > 0 then sqrt(x) else 0", "[0, 2]")]
    [InlineData("[1, 2] * 2 + [10, 20]", "[12, 24]")]
    [InlineData("[\"F\", \"S\"] == \"F\"", "[true, false]")]
    [InlineData("concat(repeat(0, 2), 5, [1, 2], repeat([7, 8], 2), repeat(1, 0))", "[0, 0, 5, 1, 2, 7, 8, 7, 8]")]
    [InlineData("concat([(1, 2)], (3, 4))", "[(1, 2), (3, 4)]")]
    [InlineData("[sum(1..4), mean([1, 2]), length([]), min(3, 1, 2), max([3, 1])]", "[10, 1.5, 0, 1, 3]")]
    [InlineData("max([1, 5], 3)", "[3, 5]")]
    [InlineData("let x = sort([3, 1, 2]); x[x > 1]", "[2, 3]")]
    [InlineData(
        "[round(2.5), round(-2.5), round(1.26, 1), floor(-1.5), ceil(1.2), abs(-2), log10(1000)]",
        "[3, -3, 1.3, -2, 2, 2, 3]"
    )]
    [InlineData("[log1p(1e-17), expm1(1e-17)]", "[1e-17, 1e-17]")]
    [InlineData(
        "round([gamma_fn(5), beta_fn(2, 3), gamma_p(1, 1), beta_inc(0.5, 2, 2), erf(1), erfc(1), normal_quantile(0.975), digamma(1)], 6)",
        "[24, 0.083333, 0.632121, 0.5, 0.842701, 0.157299, 1.959964, -0.577216]"
    )]
    [InlineData("let f(a, b) = a - b; f(b = 1, a = 5)", "4")]
    [InlineData("let fact(n) = if n == 0 then 1 else n * fact(n - 1); fact(10)", "3628800")]
    [InlineData("let k = 1; let f(x) = x + k; let k = 5; f(1)", "2")]
    [InlineData("let twice(f, x) = f(f(x)); twice(sqrt, 16)", "2")]
    [InlineData("let μ = 2; let σ₁ = 3; μ * σ₁", "6")]
    [InlineData("let data = 1; let model = 2; let level = data + model; let step = 4; level * step", "12")]
    [InlineData("let mle = 3; let exp(x) = 7; mle + exp(0)", "10")]
    [InlineData("let beta = 2; beta(beta, 3).mean()", "0.4")]
    [InlineData("let x = 1 +\n  2\nlet y = [x, # three\n  4,\n]\ny", "[3, 4]")]
    [InlineData("1\n-2", "1\n-2")]
    [InlineData("gumbel2(alpha = 0.7)(2)", "gumbel2(alpha = 0.7, beta = 2)")]
    [InlineData("type2(30, 0.7 * 30)", "type2(n = 30, r = 21)")]
    [InlineData("\uFEFF1\r\n2\r3", "1\n2\n3")]
    public void Gives(string study, string expected) => Assert.Equal(expected, Gumbel.Evaluate(study));

    [Fact]
    public void An_import_gives_definitions_with_its_own_paths_and_runs_nothing()
    {
        using var folder = new Folder();
        folder.Write("lib/x.csv", "x\n1\n3\n");
        folder.Write(
            "lib/common.gum",
            "data d { values = read(\"x.csv\").x }\n99\nfit unwanted { data = d; model = weibull }"
        );
        var ran = Gumbel.Command(
            "run",
            folder.Write("a.gum", "import \"lib/common.gum\"\nfit f { data = d; model = exponential }"),
            "--format",
            "json"
        );
        Assert.Equal(["f"], ran.Rows.Select(row => row.Block).Distinct());
        Assert.Equal(0.5, ran["mle", "rate"], 1e-12);
    }

    [Fact]
    public void Results_can_be_used_later_even_when_only_the_later_block_is_asked_for()
    {
        const string Study = """
            data d { values = [1, 3] }
            fit f { data = d; model = exponential; estimate ml = mle; interval w = wald }
            simulate s { truth = f.ml.model; censoring = type1(5, truth.quantile(0.99)); replications = 100; let twice = 2 * rate; target t = twice + f.ml.rate }
            round([f.ml.rate, f.ml.se.rate, f.ml.loglik, f.w.rate[2], f.w.lower.rate, s.mle.mean.t - 2 * s.mle.rate.mean], 4)
            """;
        Assert.EndsWith("[0.5, 0.3536, -3.3863, 1.193, -0.193, 0.5]", Gumbel.Evaluate(Study), StringComparison.Ordinal);
        Assert.Equal(["s"], Gumbel.Run(Study, "--only", "s").Rows.Select(row => row.Block).Distinct());
    }

    [Fact]
    public void Labels_default_to_the_text_and_cells_record_names()
    {
        var ran = Gumbel.Run(
            """
            let early = [2, 0]; let plan(n) = [0, n]
            simulate s {
              vary removals in [early, [1, 1]]; vary f in [plan]; vary (word, flag) in [("a", true)]; vary prior in [gamma(1,2)]
              truth = exponential(1); censoring = progressive(4, removals); replications = 10
              target q = quantile([0.1, 0.5]); estimate bayes(prior,  linex(0.25)); estimate "B" = bayes(prior, [squared, entropy(1)])
            }
            """
        );
        Assert.Equal(
            [
                "removals=early f=plan word=a flag=True prior=gamma(1, 2)",
                "removals=[1, 1] f=plan word=a flag=True prior=gamma(1, 2)",
            ],
            ran.Rows.Where(row => row.Measure != "rank_sum").Select(row => row.Cell).Distinct()
        );
        Assert.Equal(
            ["bayes(prior,  linex(0.25))", "B squared", "B entropy(1)", "test"],
            ran.Rows.Select(row => row.Method).Distinct()
        );
        Assert.Equal(["rate", "q(0.1)", "q(0.5)", null], ran.Rows.Select(row => row.Target).Distinct());
    }
}
