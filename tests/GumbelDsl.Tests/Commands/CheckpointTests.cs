using System.Runtime.Versioning;
using GumbelDsl.Estimators.Simulation;
using GumbelDsl.Runtime.Builtins;

namespace GumbelDsl.Tests.Commands;

public sealed class CheckpointTests : IDisposable
{
    private const string Study = """
        data d { values = [1, 2, 4] }
        fit f { data = d; model = weibull }
        simulate s { vary n in [3, 8]; truth = weibull(2, 1); censoring = type1(n, 0.8); replications = 1130; estimate mle; interval wald }
        simulate t { truth = normal(0, 1); censoring = complete(5); replications = 450 }
        """;

    private const string LongStudy =
        "simulate s { vary n in [6, 9]; truth = weibull(2, 1); "
        + "censoring = type2(n, 5); replications = 4000; interval boot_t(100) }";

    private readonly Folder folder = new();

    private string Saved => folder["saved"];

    private string[] Files =>
        Directory.Exists(Saved) ? Directory.GetFiles(Saved, "*.blocks", SearchOption.AllDirectories) : [];

    private long Bytes => Files.Sum(file => new FileInfo(file).Length);

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    [InlineData(40)]
    public void Any_number_of_merged_shards_gives_the_plain_runs_bytes(int count)
    {
        Parallel.For(0, count + 1, index =>
            Assert.Equal(
                "",
                Gumbel
                    .Command(
                        "run",
                        folder.Write(Invariant($"{index}.gum"), Study),
                        "--checkpoint",
                        Saved,
                        "--shard",
                        Invariant($"{(index % count) + 1}/{count}")
                    )
                    .Succeeded()
                    .Output
            )
        );
        Assert.Equal(Gumbel.Run(Study).Output, Use("merge", Study).Succeeded().Output);
    }

    [Fact]
    public void Merge_and_status_name_the_missing_shards_and_submit_runs_only_those()
    {
        Array.ForEach(["1/6", "5/6"], shard => Use("run", Study, "--shard", shard).Succeeded());
        var merge = Use("merge", Study);
        Assert.Equal((1, ""), (merge.Status, merge.Output));
        Assert.Contains("missing: shards 2-4,6 of 6", merge.Error, StringComparison.Ordinal);
        Assert.Matches(
            @"s: \d+ of 2,260 replications saved .*shards 2-4,6 of 6",
            Gumbel.Command("status", folder["a.gum"], "--checkpoint", Saved).Output
        );
        Assert.Contains(
            "--array=2-4,6 ",
            Gumbel.Command("submit", folder["a.gum"], "--checkpoint", Saved, "--shards", "6", "--dry-run").Output,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void Saved_work_is_keyed_by_what_determines_it()
    {
        Use("run", Study);
        var (files, bytes) = (Files, Bytes);
        var reworded =
            "# a comment\n"
            + Study
                .Replace("estimate mle", "let one = 2 - 1\nestimate   ml = mle", StringComparison.Ordinal)
                .Replace("weibull(2, 1)", "weibull(scale = 1, shape = 1 + 1)", StringComparison.Ordinal);
        Assert.Equal(Gumbel.Run(reworded).Output, Use("merge", reworded).Succeeded().Output);

        // A longer run and a new cell add their own blocks: seven for the cell, and two more in each of the others.
        var grown = Study
            .Replace("[3, 8]", "[3, 5, 8]", StringComparison.Ordinal)
            .Replace("1130", "1400", StringComparison.Ordinal);
        Assert.Equal(Gumbel.Run(grown).Output, Use("run", grown).Output);
        Assert.Equal(15 + 7 + 4, Files.Sum(file => File.ReadAllBytes(file).AsSpan().Count("GUMB"u8)));

        foreach (
            var (before, after) in (IEnumerable<(string, string)>)
                [
                    ("0.8", "0.81"),
                    ("(2, 1)", "(2, 1.1)"),
                    ("wald", "log_wald"),
                    ("estimate mle", "estimate mle; seed = 2"),
                    ("estimate mle", "estimate mle; level = 0.9"),
                    ("estimate mle", "estimate mle; model = gamma"),
                ]
        )
        {
            Assert.Contains(
                "only 0 of",
                Use("merge", Study.Replace(before, after, StringComparison.Ordinal)).Error,
                StringComparison.Ordinal
            );
        }

        Assert.Equal(bytes, files.Sum(file => new FileInfo(file).Length));
    }

    [Fact]
    public void A_snippets_code_is_in_the_key_and_its_comments_are_not()
    {
        static string With(string body) =>
            $"csharp {{ double[] E(Sample s) => [{body}]; "
            + "}\nsimulate s { truth = exponential(1); censoring = complete(3); estimate E }";
        Use("run", With("1 / s.Failures[0]")).Succeeded();
        Assert.Equal(
            (0, 1),
            (Use("merge", With("1/s.Failures[0] /* same */")).Status, Use("merge", With("1 / s.Failures[1]")).Status)
        );
    }

    [Fact]
    public void Torn_and_damaged_blocks_are_noticed_and_recomputed()
    {
        var expected = Use("run", Study).Output;
        foreach (var file in Files)
        {
            var bytes = File.ReadAllBytes(file);
            bytes[bytes.Length / 2] ^= 1;
            bytes[9] ^= 0x40;
            File.WriteAllBytes(file, bytes[..^5]);
        }

        Assert.Equal(1, Use("merge", Study).Status);
        var again = Use("run", Study);
        Assert.Equal(expected, again.Output);
        Assert.Contains("GUM709", again.Error, StringComparison.Ordinal);
        Assert.Equal(expected, Use("merge", Study).Output);
    }

    [Theory]
    [InlineData("checkpoint-1")]
    [InlineData("checkpoint-2")]
    public void Work_saved_in_each_format_still_opens(string name)
    {
        var (stored, merged) = Gumbel.StoredAndMerged(folder.CopyOf(name));
        var before = stored.Rows;

        // The first release had fewer measures.
        var measures = before.Select(row => row.Measure).ToHashSet();
        Assert.Equal(before, merged.Succeeded().Rows.Where(row => measures.Contains(row.Measure)));
    }

    [Fact]
    [UnsupportedOSPlatform("windows")]
    public void More_cells_than_a_process_may_have_open_files_are_saved()
    {
        const string Cells = "simulate s { vary n in 5..404; truth = exponential(1); censoring = complete(n) }";
        const string Limited = "ulimit -n 300; exec \"$0\" run \"$1\" --replications 2 --checkpoint \"$2\" >/dev/null";
        Gumbel
            .Start(Gumbel.Tool("sh"), ["-c", Limited, Gumbel.Executable, folder.Write("many.gum", Cells), Saved])
            .Finish()
            .Succeeded();
    }

    [Fact]
    public void The_numerics_have_not_changed_without_their_version()
    {
        // If this fails on purpose, raise Design.NumericsVersion, rename the folder, and write its results again.
        var folder = Folder.Fixture($"numerics-{Design.NumericsVersion}");
        var fresh = Gumbel.Command("run", Path.Combine(folder, "study.gum"), "--format", "json").Succeeded().Rows;
        var kept = fresh.Where(row => row.Measure is "mean" or "mse" or "lower" or "upper" or "rejected" or "failures");
        var lines = kept.Select(row =>
            $"{row.Block},{row.Cell},{row.Method},{row.Target},{row.Measure},{row.Value:R}\n"
        );
        Gumbel.MatchesFile(Path.Combine(folder, "results.txt"), string.Concat(lines));
        Assert.All(fresh.Where(row => row.Measure == "failures").GroupBy(row => (row.Block, row.Method)), method =>
            Assert.Contains(method, row => row.Value == 0)
        );
    }

    [Fact]
    public void That_guard_has_every_method_route_and_loss()
    {
        var study = File.ReadAllText(Folder.Fixture($"numerics-{Design.NumericsVersion}/study.gum"));
        var entries = Catalogue.Entries.Where(entry =>
            entry.Value.Topic is "Estimates" or "Intervals" or "Posteriors" or "Losses"
        );
        Assert.InRange(entries.Count(), 40, int.MaxValue);
        Assert.All(entries, entry => Assert.Matches($@"(?m)^ *(estimate|interval) .*\b{entry.Key}\b", study));
    }

    [Fact]
    [UnsupportedOSPlatform("windows")]
    [Trait("Speed", "Slow")]
    public void A_run_that_is_killed_and_interrupted_at_random_moments_ends_with_the_same_bytes()
    {
        var (kill, random) = (Gumbel.Tool("sh"), new Random(1));
        foreach (var signal in (string[])["KILL", "TERM", "KILL", "INT", "KILL"])
        {
            var before = Bytes;
            var process = Gumbel.Start(
                Gumbel.Executable,
                ["run", folder.Write("a.gum", LongStudy), "--checkpoint", Saved, "--threads", "1"]
            );
            Gumbel.WaitUntil(() => Bytes > before || process.HasExited, () => "nothing was saved");
            Thread.Sleep(random.Next(30));
            Gumbel.Start(kill, ["-c", Invariant($"kill -s {signal} {process.Id}")]).Finish();
            var ran = process.Finish();

            // A fast machine may finish first, and a shell's background job starts with SIGINT ignored.
            Assert.True(
                signal == "KILL"
                    || ran.Status == 0
                    || (
                        ran.Status == 130 && ran.Error.Contains("run the same command again", StringComparison.Ordinal)
                    ),
                ran.Error
            );
        }

        Assert.Equal(Gumbel.Run(LongStudy).Output, Use("run", LongStudy).Succeeded().Output);
    }

    [Fact]
    public void A_full_disk_gives_an_error_and_spoils_nothing()
    {
        // The runtime's own mappings of code count as files unless it is told not to make them.
        var ran = Gumbel
            .Start(
                Gumbel.Tool("sh"),
                [
                    "-c",
                    "ulimit -f 4; exec \"$0\" run \"$1\" --checkpoint \"$2\"",
                    Gumbel.Executable,
                    folder.Write("a.gum", Study),
                    Saved,
                ],
                ("DOTNET_EnableWriteXorExecute", "0")
            )
            .Finish();
        Assert.Equal(1, ran.Status);
        Assert.Contains("error GUM602: cannot use the checkpoint folder", ran.Error, StringComparison.Ordinal);
        Assert.Equal(Gumbel.Run(Study).Output, Use("run", Study).Output);
    }

    [Fact]
    [UnsupportedOSPlatform("windows")]
    [Trait("Speed", "Slow")]
    public void Submit_splits_arrays_at_the_clusters_limit_and_its_scripts_are_safe_for_any_path()
    {
        // Stand-ins for Slurm's commands, which run each task on the spot.
        Gumbel.Tool("sh");
        File.SetUnixFileMode(
            folder.Write("bin/scontrol", "#!/bin/sh\necho 'MaxArraySize            = 3'\n"),
            UnixFileMode.UserRead | UnixFileMode.UserExecute
        );
        File.SetUnixFileMode(
            folder.Write(
                "bin/sbatch",
                """
                #!/bin/sh
                script=$(cat); tasks=0
                echo "$*" >>"$CALLS"
                for option; do case $option in --array=*) tasks=$(echo "${option#*=}" | tr ',-' '  ');; esac; done
                for task in $tasks; do SLURM_ARRAY_TASK_ID=$task sh -c "$script" >/dev/null || exit 1; done
                echo "$(wc -l <"$CALLS" | tr -d ' ');cluster"
                """
            ),
            UnixFileMode.UserRead | UnixFileMode.UserExecute
        );
        var study = folder.Write("it's a \"$(study)\" 5%/a b.gum", Study);
        Gumbel
            .Start(
                Gumbel.Executable,
                ["submit", study, "--shards", "3", "--partition", "short", "--cores", "2", "--memory", "1G"],
                ("PATH", $"{folder["bin"]}:{Environment.GetEnvironmentVariable("PATH")}"),
                ("CALLS", folder["calls"])
            )
            .Finish()
            .Succeeded();
        Assert.Matches(
            "--requeue.*5%%/.*--array=1-2 --partition=short --cpus-per-task=2 "
                + "--mem=1G\n.*--array=1 .*\n.*--dependency=afterany:1:2\n$",
            File.ReadAllText(folder["calls"])
        );
        Assert.Equal(
            Gumbel.Run(Study).Output,
            File.ReadAllText(Path.Combine(Path.ChangeExtension(study, ".out"), "results.json"))
        );
    }

    private Ran Use(string command, string study, params string[] flags) =>
        Gumbel.Command([command, folder.Write("a.gum", study), "--checkpoint", Saved, "--format", "json", .. flags]);
}
