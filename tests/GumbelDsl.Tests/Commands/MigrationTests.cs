using System.Security.Cryptography;
using CsCheck;
using GumbelDsl.Estimators.Results;
using GumbelDsl.Runtime.Checkpoints;

namespace GumbelDsl.Tests.Commands;

/// <summary>Work that an earlier release saved under another key is recognised by what it holds.</summary>
public sealed class MigrationTests : IDisposable
{
    private const string Plain =
        "simulate plain { truth = weibull(2, 1); censoring = complete(5); replications = 400 }";

    private readonly Folder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Work_of_the_first_release_merges_whole_and_says_where_its_faults_may_lie()
    {
        var (before, merge) = Gumbel.StoredAndMerged(folder.CopyOf("checkpoint-1-faults"));

        // One replication makes up most of this MSE, which the first release did not say.
        Assert.True(merge.Row("bayes(p)", "q", "mse", "names", "a=1").Gives(Why.Dominated));
        static Row WithoutNewCaveat(Row row) =>
            row is { Block: "names", Cell: "a=1", Target: "q", Measure: "mse" or "rmse" or "variance" }
                ? row with
                {
                    Note = null,
                }
                : row;
        Assert.Equal(
            before.Rows.Where(row => row.Block != "pilot").Select(WithoutNewCaveat),
            merge
                .Succeeded()
                .Rows.Where(row => row.Block != "pilot" && row.Target is not null)
                .Where(row => row.Measure is not ("rab" or "relative_bias" or "truth" or "efficiency"))
                .Select(WithoutNewCaveat)
        );
        merge.Lacks("test", null, "did not record it", "duration", "tails");
        Assert.Contains(
            "400 of the 400 replications of plain were computed by gumbel 0.1.0",
            merge.Error,
            StringComparison.Ordinal
        );
        Assert.All(["tails", "threshold", "fitted", "names"], name =>
            Assert.Matches($"GUM714.*work of {name}", merge.Error)
        );
        Assert.DoesNotMatch("GUM715|GUM714.*work of plain", merge.Error);
    }

    [Fact]
    public void Work_of_the_first_release_is_resumed()
    {
        var stored = Folder.Fixture("checkpoint-1-faults");
        foreach (var file in Directory.GetFiles(stored, "*.blocks", SearchOption.AllDirectories))
        {
            folder.Write(Path.Combine("saved", Path.GetRelativePath(stored, file)), File.ReadAllBytes(file));
        }

        const string Longer = "simulate plain { truth = weibull(2, 1); censoring = complete(5); replications = 1000 }";
        var resumed = Use("run", Longer).Succeeded();
        Assert.Contains(
            "400 of the 1,000 replications of plain were computed by gumbel 0.1.0",
            resumed.Error,
            StringComparison.Ordinal
        );
        Assert.Contains("saved work of 5 cells that this study does not use", resumed.Error, StringComparison.Ordinal);
        Close.Relatively(Gumbel.Run(Longer)["mle", "shape", "mse"], resumed["mle", "shape", "mse"], 1e-9);
        Assert.Equal(resumed.Output, Use("merge", Longer).Output);
    }

    [Fact]
    public void A_match_is_said_once_and_saved()
    {
        Directory.Move(folder.CopyOf("checkpoint-1-faults"), folder["saved"]);
        Assert.Matches(
            "GUM726: [0-9a-f]{24} is taken as the work of plain: a recomputed block gives its sums\n",
            Use("merge", Plain).Succeeded().Error
        );
        Assert.Matches(
            "^\n[0-9a-f]{24} cell-[0-9a-f]{24} a recomputed block",
            File.ReadAllText(folder["saved/matches.txt"])
        );
        Assert.DoesNotContain("GUM726", Use("merge", Plain).Succeeded().Error, StringComparison.Ordinal);
    }

    [Fact]
    public void Without_a_certain_match_the_candidates_are_listed_and_one_can_be_named()
    {
        Directory.Move(folder.CopyOf("checkpoint-1-faults"), folder["saved"]);
        var other = Plain.Replace("complete(5)", "complete(6)", StringComparison.Ordinal);
        var refused = Use("merge", other);
        Assert.Equal(1, refused.Status);
        var line = System
            .Text.RegularExpressions.Regex.Match(refused.Error, "add a line such as '(.*)'")
            .Groups[1]
            .Value;
        folder.Write("saved/matches.txt", $"# named by its author\r\n{line}\r\n");
        Close.Relatively(
            Gumbel.Run(Plain)["mle", "shape", "mse"],
            Use("merge", other).Succeeded()["mle", "shape", "mse"],
            1e-9
        );
        folder.Write("saved/matches.txt", "\n../elsewhere cell-1");
        Assert.Contains(
            "matches.txt, line 2: this is not two names of folders",
            Use("merge", other).Error,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void Random_cells_are_recognised_and_their_edits_are_not() =>
        Gen.Select(
                Seeded.AnyOf("weibull(1.5, 2)", "lognormal(0, 0.7)", "gamma(2, 2)", "lomax(3, 2)", "gev(3, 1, 0.1)"),
                Seeded.AnyOf(
                    "estimate mle; interval wald",
                    "estimate mps",
                    "estimate least_squares; interval log_wald",
                    "interval wald"
                ),
                Gen.Int[12, 40],
                Seeded.AnyOf(("seed = 1", "seed = 2"), ("type2(50", "type2(51"), ("quantile(0.1)", "quantile(0.11)"))
            )
            .Always(12, tried =>
            {
                var (truth, methods, failures, (before, after)) = tried;
                var study =
                    $"simulate s {{ truth = {truth}; censoring = type2(50, {failures}); replications = 40; seed = 1\n"
                    + $"target low = quantile(0.1); {methods} }}";
                var fresh = SaveAsFirstRelease(study);
                Assert.Equal(1, Use("merge", study.Replace(before, after, StringComparison.Ordinal)).Status);
                Assert.Equal(fresh.Rows.FindAll(IsMean), Use("merge", study).Succeeded().Rows.FindAll(IsMean));
            });

    [Theory]
    [InlineData("level = 0.95", "level = 0.94")]
    [InlineData("gamma(3, 2)", "gamma(3, 2.1)")]
    [InlineData("linex(1)", "linex(1.2)")]
    public void The_same_samples_with_other_options_are_not_taken(string before, string after)
    {
        const string Study = """
            simulate s {
              truth = gamma(2, 1); model = gamma(shape = 2); censoring = complete(8); replications = 40; level = 0.95
              estimate mle; estimate bayes(gamma(3, 2), linex(1)); interval wald
            }
            """;
        SaveAsFirstRelease(Study);
        Assert.Matches(
            "no saved work .* is shown to be that of s",
            Use("merge", Study.Replace(before, after, StringComparison.Ordinal)).Error
        );
        Use("merge", Study).Succeeded();
    }

    private static bool IsMean(Row row) => row.Measure is "mean" or "lower";

    /// <summary>Leaves the study's one block in format 1, under a key that says nothing.</summary>
    private Ran SaveAsFirstRelease(string study)
    {
        Array.ForEach(Directory.GetDirectories(folder.Root), path => Directory.Delete(path, recursive: true));
        var ran = Gumbel.Run(study, "--checkpoint", folder["today"]).Succeeded();
        using var cell = new CellFolder(folder["today"], CellAddress.AllIn(folder["today"])[0], null, _ => { });
        var tally = cell.LoadFirst()!.Tally;
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        writer.Write([.. "GUMB"u8, 1, 0, 0, 0, .. new byte[4 + 32 + 8]]);
        Array.ForEach([(int)tally.Replications, 1, tally.Slots], writer.Write);
        Array.ForEach(tally.Numbers, writer.Write);
        writer.Write(tally.Failures.Count);
        foreach (var ((slot, reason), times) in tally.Failures)
        {
            Array.ForEach([slot, (int)times], writer.Write);
            writer.Write(reason);
        }

        var record = bytes.ToArray();
        BitConverter.TryWriteBytes(record.AsSpan(8), record.Length + 8);
        folder.Write($"saved/{new string('0', 24)}/one.blocks", [.. record, .. SHA256.HashData(record)[..8]]);
        return ran;
    }

    private Ran Use(string command, string study) =>
        Gumbel.Command(command, folder.Write("a.gum", study), "--checkpoint", folder["saved"], "--format", "json");

    [Fact]
    public void Work_of_the_second_release_merges_whole_and_says_where_its_faults_may_lie()
    {
        var (before, merge) = Gumbel.StoredAndMerged(folder.CopyOf("checkpoint-2-faults"));
        Assert.Equal(
            before.Rows.Select(row => row.Value),
            merge.Succeeded().Rows.Where(row => row.Measure is not ("truth" or "efficiency")).Select(row => row.Value)
        );
        Assert.Matches("GUM714.*work of ridged.*along a ridge", merge.Error);
        Assert.DoesNotMatch("GUM714.*work of plain", merge.Error);
    }
}
