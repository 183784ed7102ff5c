using CsCheck;
using GumbelDsl.Tests.Statistics;

namespace GumbelDsl.Tests.Commands;

/// <summary>What a referee asks for after the first run.</summary>
public sealed class SecondRoundTests : IDisposable
{
    private static readonly string[] Methods =
    [
        "estimate mle",
        "estimate mps",
        "interval wald",
        "interval boot_p(19)",
        "interval boot_t(19)",
        "estimate shrunk(0.3)",
        "interval normal_ends",
        "test likelihood_ratio(exponential)",
        "estimate L = bayes(lindley(p), [squared, k_loss])",
        "estimate bayes(mcmc(p, draws = 40, burn_in = 20))",
    ];

    private readonly Folder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    [Trait("Speed", "Slow")]
    public void After_any_change_of_methods_a_resumed_run_is_a_fresh_one()
    {
        var choice = Gen.Shuffle(Methods).Select(Gen.Int[1, 4], (all, count) => all[..count]);
        Gen.Select(choice, choice, Seeded.AnyOf("type2(9, 6)", "type1(5, 0.8)"))
            .Always(12, tried =>
            {
                using var saved = new Folder();
                Gumbel.Run(Study(tried.Item1, tried.Item3), "--checkpoint", saved.Root).Succeeded();
                var second = Study([.. tried.Item2.Union(tried.Item1.Skip(1))], tried.Item3);
                var resumed = Gumbel.Run(second, "--checkpoint", saved.Root).Succeeded();
                Assert.Equal(Gumbel.Run(second).Output, resumed.Output);
                Assert.DoesNotContain("GUM715", resumed.Error, StringComparison.Ordinal);
            });
    }

    [Fact]
    public void Only_the_new_method_is_computed_and_a_reordering_merges_from_shards()
    {
        var script =
            "csharp "
            + $"{{ double[] Counted(Sample s) {{ System.IO.File.AppendAllText(@\"{folder["calls"]}\", \".\"); return [1, s.Failures[0]]; }} }}\n";
        string[] flags = ["--checkpoint", folder["saved"], "--threads", "1"];
        Assert.All((string[])["1/2", "2/2"], shard =>
            Gumbel.Run(script + Study(["estimate Counted", "estimate mle"]), [.. flags, "--shard", shard]).Succeeded()
        );
        Gumbel.Run(script + Study(["estimate mps", "estimate Counted"]), flags).Succeeded();
        Assert.Equal(210, File.ReadAllText(folder["calls"]).Length);

        var reordered = script + Study(["estimate mle", "estimate mps", "estimate Counted"]);
        var merged = Gumbel.Command(
            "merge",
            folder.Write("a.gum", reordered),
            "--checkpoint",
            folder["saved"],
            "--format",
            "json"
        );
        Assert.Equal(210, File.ReadAllText(folder["calls"]).Length);
        Assert.Equal(Gumbel.Run(reordered, "--threads", "1").Output, merged.Succeeded().Output);
    }

    [Fact]
    public void A_method_is_keyed_by_the_names_of_the_targets_that_it_gives()
    {
        static string Naming(string first, string second) =>
            "method m { a = 1 }\n" + Study([$"target {first} = mean()", $"target {second} = median()", "estimate m"]);
        Gumbel.Run(Naming("a", "b"), "--checkpoint", folder.Root).Succeeded();
        Assert.Equal(
            Gumbel.Run(Naming("b", "a")).Output,
            Gumbel.Run(Naming("b", "a"), "--checkpoint", folder.Root).Output
        );
    }

    [Fact]
    public void Kept_replications_give_the_measures_of_the_table()
    {
        var study = Study(["estimate mle", "estimate mps", "keep = true"]);
        var ran = Gumbel.Run(study, "--out", folder.Root, "--checkpoint", folder["saved"]).Succeeded();
        var lines = File.ReadAllLines(folder["s-replications.csv"]).Select(line => line.Split(',')).ToList();
        double[] Errors(string method) =>
            [
                .. lines
                    .Where(line => line[1] == method && line[2] == "shape")
                    .Select(line => double.Parse(line[4], null) - double.Parse(line[3], null)),
            ];
        Assert.Equal(
            MathNet.Numerics.Statistics.Statistics.Median(Errors("mps")),
            ran["mps", "shape", "median_bias"],
            1e-12
        );

        var ratio = Errors("mle").Sum(error => error * error) / Errors("mps").Sum(error => error * error);
        var terms = Errors("mle")
            .Zip(Errors("mps"), (a, b) => ((a * a) - (ratio * b * b)) / ran["mps", "shape", "mse"]);
        Assert.Equal(ratio, ran["mps", "shape", "efficiency"], 1e-12);
        Assert.Equal(
            MathNet.Numerics.Statistics.Statistics.StandardDeviation(terms) / Math.Sqrt(210),
            ran.Row("mps", "shape", "efficiency").Mcse!.Value,
            1e-10
        );
        Assert.True(File.Exists(folder["s-box-shape.svg"]));
        Assert.Equal(ran.Output, Gumbel.Run(study, "--checkpoint", folder["saved"]).Output);
    }

    [Theory]
    [InlineData("vary w in [0.1, 0.2]; let n = 9", true)]
    [InlineData("vary w in [0.1, 0.2]; let n = 90 * w", false)]
    public void A_varied_name_that_leaves_the_samples_alone_is_noted(string lines, bool isNoted)
    {
        var ran = Gumbel.Run(
            $"{OwnMethodTests.Restated}simulate s {{ {lines}; truth = weibull(2, 1); "
                + "censoring = complete(n); replications = 8; estimate shrunk(w) }"
        );
        Assert.Equal(isNoted, ran.Succeeded().Error.Contains("GUM802", StringComparison.Ordinal));
    }

    private static string Study(string[] items, string scheme = "type2(9, 6)") =>
        $"{OwnMethodTests.Restated}prior p {{ shape ~ gamma(2, 1); scale ~ gamma(2, 2) }}\n"
        + "simulate s "
        + $"{{ truth = weibull(2, 1); censoring = {scheme}; replications = 210\n{string.Join('\n', items)} }}";
}
