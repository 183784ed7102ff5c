using System.Text.RegularExpressions;
using GumbelDsl.Parser.Diagnostics;

namespace GumbelDsl.Tests.Language;

public class DiagnosticTests
{
    public static TheoryData<string> BadStudies => Folder.Files(Folder.Fixture("diagnostics"), "*.gum");

    [Theory]
    [MemberData(nameof(BadStudies))]
    public void Check_gives_exactly_these_messages(string name)
    {
        var study = Folder.Fixture($"diagnostics/{name}");
        var ran = Gumbel.Command("check", study);
        Assert.Equal((name == "warnings.gum" ? 0 : 1, ""), (ran.Status, ran.Output));
        Gumbel.MatchesFile(
            Path.ChangeExtension(study, ".txt"),
            ran.Error.Replace(Path.GetDirectoryName(study) + Path.DirectorySeparatorChar, "", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void Every_code_is_in_the_manual_and_no_other() =>
        Assert.Equal(
            Enum.GetValues<Code>().Select(code => Invariant($"GUM{(int)code}")),
            Regex
                .Matches(
                    File.ReadAllText(Folder.InRepository("docs/errors.md")),
                    @"^\| (GUM\d+)",
                    RegexOptions.Multiline
                )
                .Select(match => match.Groups[1].Value)
        );

    [Fact]
    public void An_error_anywhere_stops_a_study_before_anything_runs()
    {
        var ran = Gumbel.Run(
            "1 + 1\nsimulate long { truth = weibull(1, 1); censoring = complete(9); replications = 1e9 }\nfit f { data = typo }",
            "--format",
            "text"
        );
        Assert.Equal((1, ""), (ran.Status, ran.Output));
    }

    [Theory]
    [InlineData("(", "1", ")", "nested more than 100")]
    [InlineData("[", "1", "]", "nested more than 100")]
    [InlineData("-", "1", "", "nested more than 100")]
    [InlineData("not ", "true", "", "nested more than 100")]
    [InlineData("2^", "1", "", "nested more than 100")]
    [InlineData("if true then 1 else ", "1", "", "nested more than 100")]
    [InlineData("", "exp", "(1)", "nested more than 100")]
    [InlineData("# a long comment, many times over\n", "1", "", "characters; the limit is")]
    public void Depth_and_size_past_the_limits_are_refused(string before, string middle, string after, string message)
    {
        var ran = Gumbel.Run(
            string.Concat(Enumerable.Repeat(before, 150_000))
                + middle
                + string.Concat(Enumerable.Repeat(after, 150_000))
        );
        Assert.Equal(1, ran.Status);
        Assert.Contains(message, ran.Error, StringComparison.Ordinal);
        Assert.InRange(ran.Error.Length, 0, 1000);
    }

    [Theory]
    [InlineData("let f(n) = f(n + 1)\nf(1)", "calls are nested too deeply")]
    [InlineData("let f(n) = if n == 0 then 1 else f(n - 1) + f(n - 1)\nf(60)", "too many steps")]
    [InlineData("1..1e12", "this list would have")]
    [InlineData("repeat(1..1000000, 1000000)", "this list would have")]
    [InlineData("let f(x, n) = if n == 0 then x else f([x, x], n - 1)\nf(\"a\", 90)", "too many values")]
    [InlineData("let f(x, n) = if n == 0 then x else f([x], n - 1)\nf(1, 900)", "nested too deeply")]
    [InlineData(
        "simulate s { vary a in 1..1000; vary b in 1..1000; truth = normal(0, 1); censoring = complete(5) }",
        "too many cells"
    )]
    [InlineData("simulate s { truth = normal(0, 1); censoring = complete(1e9) }", "too many failures")]
    [InlineData(
        "simulate s { truth = normal(0, 1); censoring = complete(5); replications = 1e12 }",
        "replications is 1000000000000"
    )]
    [InlineData(
        "simulate s { truth = normal(0, 1); censoring = complete(5); estimate bayes(mcmc(flat, draws = 1e10)) }",
        "draws is"
    )]
    [InlineData(
        "let f(x, n) = if n == 0 then x else f(x * x + 1, n - 1) + f(x + 1, n - 1)\nmodel m(a) { cdf(x) = f(x + a, 40) }",
        "too many steps"
    )]
    [InlineData("data d { values = [1]; count = [1e12] }", "the limit is")]
    [Trait("Speed", "Slow")]
    public void Runaway_studies_are_refused(string study, string message)
    {
        var ran = Gumbel.Run(study);
        Assert.Equal(1, ran.Status);
        Assert.Contains(message, ran.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void Long_chains_and_lists_are_no_trouble() =>
        Assert.Equal(
            "50000\n50000",
            Gumbel.Evaluate(
                $"{string.Join(" + ", Enumerable.Repeat(1, 50_000))}\nsum([{string.Join(", ", Enumerable.Repeat(1, 50_000))}])"
            )
        );
}
