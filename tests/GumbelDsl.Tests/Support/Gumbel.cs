using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Text.Json;
using GumbelDsl.Estimators.Results;
using GumbelDsl.Repl.Commands;
using GumbelDsl.Repl.Hosting;

namespace GumbelDsl.Tests.Support;

internal sealed record Row(
    string Block,
    string Cell,
    string Method,
    string? Target,
    string Measure,
    double? Value,
    double? Mcse,
    string? Note
)
{
    public bool Gives(params Why[] reasons) => reasons.Any(why => Note == new Reason(why).Text);

    /// <summary>Whether the row compares its method with the others, and so changes with them.</summary>
    public bool IsVerdict =>
        Measure is "rank" or "rank_sum" or "mse_gap" or "tied" or "replications_needed" or "efficiency";
}

/// <summary>What a command did.</summary>
internal sealed record Ran(int Status, string Output, string Error)
{
    private List<Row>? rows;

    public List<Row> Rows => rows ??= ReadRows();

    public double this[
        string method,
        string? target,
        string measure = "estimate",
        string? block = null,
        string? cell = null
    ] =>
        Row(method, target, measure, block, cell) is var row && row.Value is { } value
            ? value
            : throw new InvalidOperationException($"{method} {target} {measure} is null: {row.Note}");

    public Row Row(
        string method,
        string? target,
        string measure = "estimate",
        string? block = null,
        string? cell = null
    ) =>
        Assert.Single(Rows, row =>
            (row.Method, row.Target, row.Measure) == (method, target, measure)
            && (block ?? row.Block) == row.Block
            && (cell ?? row.Cell) == row.Cell
        );

    public Ran Succeeded()
    {
        Assert.True(Status == 0, $"status {Status}: {Error}");
        return this;
    }

    /// <summary>Asserts that a value is null, for a reason that holds the words.</summary>
    public void Lacks(string method, string? target, string reason, string measure = "estimate", string? block = null)
    {
        Assert.Null(Row(method, target, measure, block).Value);
        Assert.Contains(reason, Row(method, target, measure, block).Note, StringComparison.Ordinal);
    }

    /// <summary>
    /// Asserts that a simulated or sampled value is within four of its Monte Carlo errors of the truth.
    /// </summary>
    public void Estimates(
        double truth,
        string method,
        string? target,
        string measure,
        string? block = null,
        string? cell = null
    ) =>
        Assert.Equal(
            truth,
            this[method, target, measure, block, cell],
            4 * Row(method, target, measure, block, cell).Mcse!.Value
        );

    /// <summary>
    /// Asserts that a quick way gave what a careful one did, within a share of each value and its error.
    /// </summary>
    public void AgreesWith(Ran careful, double tolerance = 1e-5) => Assert.All(Rows.Index(), entry =>
        {
            var (row, other) = (entry.Item, careful.Rows[entry.Index]);
            Assert.Equal(
                (other.Block, other.Cell, other.Method, other.Target, other.Measure),
                (row.Block, row.Cell, row.Method, row.Target, row.Measure)
            );
            var room = tolerance * (Math.Abs(other.Value ?? 0) + (other.Mcse ?? 0));
            Assert.True((other.Value is null) == (row.Value is null), $"{row} against {other}");
            Assert.True(Math.Abs(other.Value - row.Value ?? 0) <= room + 1e-12, $"{row} against {other}");
        });

    private List<Row> ReadRows()
    {
        Assert.True(Output.StartsWith('{'), $"status {Status}: {Error}");
        using var json = JsonDocument.Parse(Output);
        static double? Number(JsonElement value) => value.ValueKind == JsonValueKind.Null ? null : value.GetDouble();
        return
        [
            .. json
                .RootElement.GetProperty("results")
                .EnumerateArray()
                .SelectMany(
                    result => result.GetProperty("rows").EnumerateArray(),
                    (result, row) =>
                        new Row(
                            result.GetProperty("name").GetString()!,
                            string.Join(
                                ' ',
                                row.GetProperty("cell").EnumerateObject().Select(entry => $"{entry.Name}={entry.Value}")
                            ),
                            row.GetProperty("method").GetString()!,
                            row.GetProperty("target").GetString(),
                            row.GetProperty("measure").GetString()!,
                            Number(row.GetProperty("value")),
                            Number(row.GetProperty("mcse")),
                            row.GetProperty("note").GetString()
                        )
                ),
        ];
    }
}

/// <summary>
/// Runs the command as a user would: in this process where that will do, and as a process of its own for signals and
/// the like.
/// </summary>
internal static class Gumbel
{
    /// <summary>CI names the packed tool, which is what users run and starts twice as fast.</summary>
    public static string Executable { get; } =
        Environment.GetEnvironmentVariable("GUMBEL_TEST_TOOL")
        ?? Path.Combine(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? "gumbel.exe" : "gumbel");

    public static Ran Command(params string[] arguments) => WithInput("", arguments);

    public static Ran WithInput(string input, params string[] arguments)
    {
        using StringWriter output = new() { NewLine = "\n" },
            error = new() { NewLine = "\n" };
        var status = CommandLine.Run(
            arguments,
            new Terminal(new StringReader(input), output, TextWriter.Synchronized(error))
        );
        Assert.DoesNotContain("GUM699", error.ToString(), StringComparison.Ordinal);
        return new(status, output.ToString(), error.ToString());
    }

    /// <summary>The results kept beside a checkpoint and its study, and those that merging it gives now.</summary>
    public static (Ran Before, Ran Merge) StoredAndMerged(string stored)
    {
        var merge = Command("merge", Path.Combine(stored, "study.gum"), "--checkpoint", stored, "--format", "json");
        return (new(0, File.ReadAllText(Path.Combine(stored, "results.json")), ""), merge);
    }

    /// <summary>Runs a study, by default for JSON.</summary>
    public static Ran Run(string study, params string[] flags)
    {
        using var folder = new Folder();
        var ran = Command([
            "run",
            folder.Write("study.gum", study),
            .. flags.Contains("--format") ? flags : [.. flags, "--format", "json"],
        ]);
        return ran with
        {
            Error = ran.Error.Replace(folder.Root + Path.DirectorySeparatorChar, "", StringComparison.Ordinal),
        };
    }

    public static string Evaluate(string statements) =>
        Run(statements, "--format", "text").Succeeded().Output.TrimEnd();

    public static Process Start(string program, string[] arguments, params (string Name, string Value)[] environment)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        Array.ForEach(environment, entry => start.Environment[entry.Name] = entry.Value);
        return Process.Start(start)!;
    }

    public static Ran Finish(this Process process)
    {
        using (process)
        {
            process.StandardInput.Close();
            var (output, error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
            if (!process.WaitForExit(TimeSpan.FromMinutes(5)))
            {
                process.Kill(entireProcessTree: true);
                Assert.Fail($"{process.StartInfo.FileName} hung");
            }

            return new(process.ExitCode, output.Result, error.Result);
        }
    }

    /// <summary>
    /// The path of a program that a test needs. Without it the test is skipped, except in CI, which installs them all.
    /// </summary>
    public static string Tool(params string[] names)
    {
        var found = names
            .SelectMany(name =>
                (Environment.GetEnvironmentVariable("PATH") ?? "")
                    .Split(Path.PathSeparator)
                    .Select(folder => Path.Combine(folder, name))
            )
            .FirstOrDefault(File.Exists);
        Assert.SkipWhen(
            found is null && Environment.GetEnvironmentVariable("GUMBEL_TEST_ALL") is null,
            $"{names[0]} is not installed"
        );
        return found ?? throw new FileNotFoundException(names[0]);
    }

    /// <summary>The deadline only turns a hang into a failure.</summary>
    public static void WaitUntil(Func<bool> condition, Func<string> state)
    {
        for (var clock = Stopwatch.StartNew(); !condition(); Thread.Sleep(20))
        {
            Assert.True(
                clock.Elapsed < TimeSpan.FromMinutes(1),
                clock.Elapsed < TimeSpan.FromMinutes(1) ? "" : state()
            );
        }
    }

    /// <summary>
    /// Compares with a stored file. With GUMBEL_UPDATE=1 it rewrites the file instead, for review in version control.
    /// </summary>
    public static void MatchesFile(string path, string actual)
    {
        if (Environment.GetEnvironmentVariable("GUMBEL_UPDATE") == "1")
        {
            File.WriteAllText(path, actual);
        }

        Assert.Equal(File.ReadAllText(path), actual);
    }

    [ModuleInitializer]
    internal static void KeepOutOfTheUsersCache() =>
        Environment.SetEnvironmentVariable("GUMBEL_CACHE", Path.Combine(AppContext.BaseDirectory, "script-cache"));
}
