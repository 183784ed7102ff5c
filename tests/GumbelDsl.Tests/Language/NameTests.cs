namespace GumbelDsl.Tests.Language;

/// <summary>A name in a block means one thing, which the block's own model decides.</summary>
public class NameTests
{
    private const string Data = "data d { values = [1.2, 1.9, 2.3, 2.8, 3.4, 4.1, 4.9, 6.6] }\n";

    [Theory]
    [InlineData("let m = gamma; model = m; target a = shape; target b = shape")]
    [InlineData("let twice = 2 * gamma; model = other; target a = twice; target b = 2 * gamma")]
    [InlineData("let rest = 1 - pi; model = third; target a = rest; target b = 1 - pi")]
    [InlineData("let half = pi / 2; model = weibull; target a = half * shape; target b = asin(1) * shape")]
    [InlineData(
        "let m = median(d.failures); let q = quantile(0.5); model = weibull; target a = q / m; "
            + "target b = median() / 3.1"
    )]
    [InlineData(
        "let sd = sd(d.failures); model = normal; target a = sd() * sd; target b = sigma * sqrt(variance(d.failures))"
    )]
    [InlineData("let how = mle; model = weibull; estimate mle = how; target a = shape; target b = shape")]
    public void A_let_has_the_stage_that_the_blocks_model_gives_it(string items)
    {
        var ran = Gumbel
            .Run(
                $$"""
                model other(k: positive, gamma: positive) = weibull(k, gamma)
                model third(pi: positive) = exponential(pi)
                {{Data}}fit f { data = d; {{items}} }
                """
            )
            .Succeeded();
        Close.Relatively(ran["mle", "b"], ran["mle", "a"], 1e-12);
        Assert.DoesNotContain("GUM", ran.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("2 * shape", true)]
    [InlineData("shape", false)]
    public void An_outer_name_that_hides_a_parameter_is_named(string value, bool warns)
    {
        var ran = Gumbel.Run(
            $"{Data}let shape = 10\nfit f {{ data = d; model = weibull; let k = {value}; target a = k * scale }}"
        );
        Assert.Equal(warns, ran.Succeeded().Error.Contains("GUM729", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("fit f { data = g; model = m }", "\"sinterd\", which no unit has")]
    [InlineData(
        "simulate s { truth = m(1, 0); given kind = repeat([\"cast\", \"x\"], 3); censoring = complete(6); "
            + "replications = 2 }",
        "\"sinterd\", which no unit has"
    )]
    public void A_level_that_no_unit_has_is_named(string block, string said) =>
        Assert.Contains(
            said,
            Gumbel
                .Run(
                    $$"""
                    model m(a, b) given kind = exponential(exp(a + b * (kind == "cast" or kind == "sinterd")))
                    data g { values = 1..4; given kind = ["cast", "sintered", "cast", "sintered"] }
                    {{block}}
                    """
                )
                .Error,
            StringComparison.Ordinal
        );

    [Fact]
    public void A_result_of_one_cell_is_a_number_and_a_list() =>
        Assert.EndsWith(
            "[1, 0]",
            Gumbel.Evaluate(
                Data + "fit f { data = d; model = exponential }\n[length(f.mle.rate), f.mle.rate[1] - f.mle.rate]"
            ),
            StringComparison.Ordinal
        );

    [Fact]
    public void Every_form_of_function_in_a_snippet_survives_its_guard() =>
        Assert.Equal(
            "21",
            Gumbel.Evaluate(
                """
                csharp {
                  Task Nothing() => Task.CompletedTask;
                  async Task Later() => await Nothing();
                  class Box { int[] held = { 1 }; public Box() => held[0] = 2;
                    public ref int this[int i] => ref held[i];
                    public int Twice { get => 2 * held[0]; set => held[0] = value; }
                    public int Never => throw new Exception();
                    public static implicit operator int(Box box) => box.Twice; }
                  double All() {
                    Later().Wait();
                    var box = new Box(); box[0]++;
                    Func<int, int> sum = null; sum = n => n == 0 ? 0 : n + sum(n - 1);
                    Action<int> add = n => box.Twice = box[0] + sum(n);
                    int Local(int n) => n; add(3);
                    for (var i = 0; i < 2; i++) if (i > 5) goto end;
                    end: return Local(box) + sum(2);
                  }
                }
                All()
                """
            )
        );

    [Fact]
    public void Saving_a_session_moves_its_paths_and_no_other_text()
    {
        using var folder = new Folder();
        var file = folder.Write("t.csv", "x\n1\n2\n");
        var other = folder.Write("u.csv", "x\n1\n");
        string Written(string path) => Path.GetRelativePath(Environment.CurrentDirectory, path).Replace('\\', '/');
        Gumbel.WithInput(
            $"let files = [\"{Written(file)}\"]\nlet t = read(files[1])\nlet label = "
                + $"\"{Written(other)}\"\n:save {folder["a.gum"]}\n"
        );
        var saved = File.ReadAllText(folder["a.gum"]);
        Assert.Contains("[\"t.csv\"]", saved, StringComparison.Ordinal);
        Assert.Contains($"\"{Written(other)}\"", saved, StringComparison.Ordinal);
    }
}
