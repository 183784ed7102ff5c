using System.Reflection;
using GumbelDsl.Runtime.Scripting;

namespace GumbelDsl.Tests.Language;

// Run alone: while runaway C# recursion fills the stack, each collection that another test causes has to walk all of
// it.
[CollectionDefinition(nameof(ScriptTests), DisableParallelization = true)]
[Collection(nameof(ScriptTests))]
public class ScriptTests
{
    // Roslyn's public way to run a script needs the compiler loaded, which a cached script must do without.
    [Fact]
    public void Roslyn_still_gives_a_script_the_names_by_which_it_is_run()
    {
        const string Block = "{ double rate = 2; double Twice(double x) => rate * x; }";
        var compiled = ScriptCompiler.Compile([new(new("", Block), 0, Block.Length)], [])!;
        var script = Assembly.Load(compiled.Assembly).GetType(CompiledScript.ScriptType);
        Assert.NotNull(script);
        var factory = script.GetMethod(CompiledScript.Factory);
        Assert.NotNull(factory);
        var submissions = new object?[2];
        Assert.True(factory.CreateDelegate<Func<object?[], Task<object>>>()(submissions).IsCompletedSuccessfully);
        Assert.IsType(script, submissions[1]);
        Assert.Equal(6.0, script.GetMethod("Twice")!.Invoke(submissions[1], [3.0]));
    }

    [Fact]
    public void Samples_that_differ_only_in_their_marks_are_told_apart()
    {
        var ran = Gumbel.Run(
            """
            csharp { double Total(Sample sample, double a) => a * sample.Column("v").Sum(); }
            data low { values = [1, 2, 3]; given v = [1, 1, 1] }
            data high { values = [1, 2, 3]; given v = [5, 5, 5] }
            fit f { data = low; model = exponential; target gap = Total(high, rate) - Total(low, rate); estimate mle }
            """
        );
        Assert.Equal(12 * 0.5, ran["mle", "gap"], 1e-9);
    }

    [Theory]
    [InlineData("double F(double y) { Func<double, double> h = null; h = x => Math.Abs(h(x + 1)); return h(y); }")]
    [InlineData("double F(double y) { Action<double> h = null; h = x => h(x + 1); h(y); return y; }")]
    [InlineData("double P { get => 1 + P; set => P = value; } double F(double y) => P;")]
    public void Endless_recursion_in_a_lambda_or_an_accessor_is_an_error(string members) =>
        Assert.Contains("GUM502", Gumbel.Run($"csharp {{ {members} }}\nlet a = F(1)").Error, StringComparison.Ordinal);

    [Fact]
    public void A_lambda_may_call_a_method_that_shares_its_name_with_a_variable() =>
        Assert.Equal(
            "7",
            Gumbel.Evaluate(
                """
                csharp {
                  double twice(double x) => 2 * x;
                  double One() { var twice = 1.0; return twice; }
                  double Total() => new[] { 1.0, 2.0 }.Sum(x => twice(x)) + One();
                }
                Total()
                """
            )
        );

    [Fact]
    public void Methods_are_callable_wherever_a_function_is()
    {
        var ran = Gumbel
            .Run(
                """
                csharp {
                  using System.Text;
                  double Half(double x, double by = 2) => x / by;
                  int[] Plan(int n, int m) => [.. new int[m - 1], n - m];
                  double[] Hours(double[] minutes) => minutes.Select(m => m / 60).ToArray();
                  static double Weighted(double[] weights, double x) => weights.Sum() * x;
                  string Twice(string text) => new StringBuilder(text).Append(text).ToString();
                }
                csharp { double Tail(double x, double shape, double scale) => Math.Exp(-Math.Pow(Half(2 * x) / scale, shape)); }
                model own(shape: positive, scale: positive) { support = positive; survival(x) = Tail(x, shape, scale) }
                data d { values = Hours(Half([120, 240, 600, 700])); censoring = progressive(6, Plan(6, if Twice("a") == "aa" then 4 else 1)) }
                data same { values = [1, 2, 5, 35 / 6]; censoring = type2(6, 4) }
                prior p { shape ~ gamma(2, 1); scale ~ gamma(2, 1) }
                fit a { data = d; model = own; target t = Half(scale, 4) + Weighted([1, 2], shape); estimate mle; estimate bayes(lindley(p)); estimate bayes(p, absolute); interval profile }
                fit b { data = same; model = weibull; target t = scale / 4 + 3 * shape; estimate mle; estimate bayes(lindley(p)); estimate bayes(p, absolute); interval profile }
                """
            )
            .Succeeded();
        Assert.All(ran.Rows.Where(row => row is { Block: "b", Measure: not ("proved" or "numerical_error") }), row =>
            Close.Relatively(row.Value!.Value, ran[row.Method, row.Target, row.Measure, "a"], 1e-4, row.ToString())
        );
    }

    [Theory]
    [InlineData("F(1)", "throw new InvalidOperationException(\"boom\");", 4, "InvalidOperationException: boom")]
    [InlineData("F(1)", "return F(x) + 1;", 0, "recursed too deeply")]
    [InlineData(
        "data d { values = [1, 2] }\nfit f { data = d; model = weibull; target t = F(shape) }",
        "throw new Exception(\"late\");",
        4,
        "late"
    )]
    public void An_exception_points_at_the_study(string use, string body, int line, string message)
    {
        var ran = Gumbel.Run($"# one\ncsharp {{\n  double F(double x) {{\n    {body}\n  }}\n}}\n{use}");
        Assert.Equal(1, ran.Status);
        Assert.Matches($@"^study\.gum:{(line == 0 ? "[34]" : line)}:\d+: error GUM502: .*{message}", ran.Error);
    }

    [Fact]
    public void In_a_simulation_an_exception_is_a_counted_failure_and_the_stream_is_the_replications()
    {
        const string Study = """
            csharp {
              double scratch;
              double[] Moody(Sample sample, Random random) { scratch = random.NextDouble(); sample.Failures[0] = 0; return scratch < 0.25 ? throw new ArithmeticException() : [scratch]; }
              double[] Short(Sample sample) => [];
            }
            simulate s { truth = exponential(1); censoring = complete(4); replications = 4000; estimate Moody; estimate Short; estimate mle }
            """;
        var ran = Gumbel.Run(Study, "--threads", "4").Succeeded();
        ran.Estimates(1000, "Moody", "rate", "failures");
        ran.Estimates(0.625, "Moody", "rate", "mean");
        ran.Estimates(4 / 3.0, "mle", "rate", "mean");
        ran.Lacks("Short", "rate", "returned 0 values, but the model has 1 free", "mean");
        Assert.Contains(
            "study.gum:3:3: warning GUM712: Moody threw ArithmeticException",
            ran.Error,
            StringComparison.Ordinal
        );
        Assert.Equal(ran.Output, Gumbel.Run(Study, "--threads", "1").Output);
    }

    [Fact]
    public void Check_and_no_scripts_execute_nothing()
    {
        using var folder = new Folder();
        var study = folder.Write(
            "a.gum",
            $$"""
            csharp {
              static double Touch() { System.IO.File.WriteAllText(@"{{folder["ran"]}}", ""); return 1; }
              static double first = Touch();
              double F(double x) => x * Touch();
            }
            let x = F(2)
            model m(r: positive) { support = positive; survival(x) = exp(-F(r) * x) }
            simulate s { truth = m(1); censoring = complete(3); replications = 100; target t = quantile(0.5); estimate bayes(gamma(1, 1)) }
            """
        );
        Gumbel.Command("check", study).Succeeded();
        Assert.Contains("GUM503", Gumbel.Command("run", study, "--no-scripts").Error, StringComparison.Ordinal);
        Assert.False(File.Exists(folder["ran"]));
        Gumbel.Command("run", study, "--replications", "1").Succeeded();
        Assert.True(File.Exists(folder["ran"]));
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void A_second_run_skips_the_compiler_and_a_damaged_cache_is_rebuilt()
    {
        using var folder = new Folder();
        var study = folder.Write(
            "a.gum",
            "csharp { bool Compiled() { Console.WriteLine(\"noise\"); return AppDomain.CurrentDomain.GetAssemblies().Any(a => a.FullName.Contains(\"CodeAnalysis\")); } }\nCompiled()"
        );
        string Run() =>
            Gumbel
                .Start(Gumbel.Executable, ["run", study], ("GUMBEL_CACHE", folder["cache"]))
                .Finish()
                .Succeeded()
                .Output;
        Assert.Equal(("true\n", "false\n"), (Run(), Run()));
        var cached = Assert.Single(Directory.GetFiles(folder["cache"]));
        File.WriteAllBytes(cached, File.ReadAllBytes(cached)[..^100]);
        Assert.Equal(("true\n", "false\n"), (Run(), Run()));
        if (!OperatingSystem.IsWindows())
        {
            File.SetUnixFileMode(folder["cache"], File.GetUnixFileMode(folder["cache"]) | UnixFileMode.OtherWrite);
            var open = Gumbel.Start(Gumbel.Executable, ["run", study], ("GUMBEL_CACHE", folder["cache"])).Finish();
            Assert.Equal("true\n", open.Output);
            Assert.Contains("GUM724", open.Error, StringComparison.Ordinal);
        }
    }

    [Fact]
    public void Using_reaches_json_the_other_collections_and_parallel_loops() =>
        Assert.Equal(
            "6",
            Gumbel.Evaluate(
                """
                csharp {
                  using System.Collections.Concurrent;
                  using System.Collections.Immutable;
                  using System.Text.Json;
                  using System.Threading.Tasks;
                  double Total() {
                    var bag = new ConcurrentBag<double>();
                    Parallel.ForEach(JsonSerializer.Deserialize<double[]>("[1, 2, 3]").ToImmutableList(), bag.Add);
                    return bag.Sum();
                  }
                }
                Total()
                """
            )
        );
}
