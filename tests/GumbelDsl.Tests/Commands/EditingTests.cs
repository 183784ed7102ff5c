using GumbelDsl.Parser.Syntax;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime;
using GumbelDsl.Runtime.Editing;
using GumbelDsl.Runtime.Evaluation;

namespace GumbelDsl.Tests.Commands;

/// <summary>Editors must know every part of the language.</summary>
public class EditingTests
{
    private const string Power = "model power(c, k: positive) given volts = weibull(k, exp(c) / volts)\n";

    [Theory]
    [InlineData("fit f { model = power; target t = at(", "volts = ")]
    [InlineData("fit f { model = power; target t = at(volts = 2).", "return_level")]
    [InlineData("fit f { model = power; predict t = ", "survivor")]
    [InlineData("plan p { truth = power(1, 2); target t = ", "k")]
    [InlineData("plan p { truth = power(1, 2); minimize = ", "trace_inverse")]
    [InlineData("plan p { search t in between(1, 2); censoring = type1(9, ", "t")]
    [InlineData("plan p { ", "search")]
    [InlineData("simulate s { group g { ", "censoring")]
    [InlineData("simulate s { censoring = life_test(9, ", "until = ")]
    [InlineData("data d { ", "cutoff")]
    [InlineData("model m(a) given u { ", "cumulative_hazard")]
    [InlineData("table t { ", "across")]
    [InlineData("figure g { ", "x_label")]
    public void Completion_offers_what_fits(string typed, string wanted)
    {
        var source = new SourceText("", Power + typed);
        var scope = new Session(new()).Check(source, TestContext.Current.CancellationToken).Scope;
        Assert.Contains(wanted, Completion.At(source, source.Text.Length, scope).Select(topic => topic.Name));
    }

    [Fact]
    public void Every_word_has_help_and_a_colour()
    {
        var scope = new Session(new()).Check(new SourceText("", ""), TestContext.Current.CancellationToken).Scope;
        var grammar = File.ReadAllText(Folder.InRepository("editors/vscode/gum.tmLanguage.json"));
        var kinds = Enum.GetValues<BlockKind>();
        var words = BlockSchema
            .Items.Where(item => item.Form == ItemForm.Line && item.Word != "~")
            .Select(item => item.Word)
            .Concat(kinds.Select(kind => $"{kind}".ToLowerInvariant()));
        Assert.All(words, word =>
        {
            Assert.NotNull(Help.About(word, scope));
            Assert.Matches($"[(|]{word}[|)]", grammar);
        });
    }

    [Fact]
    public void A_figures_kind_is_checked_before_the_work_and_may_leave_out_its_target()
    {
        using var folder = new Folder();
        string Study(string kind) =>
            folder.Write(
                "a.gum",
                "data d { values = [1, 2, 4, 7] }\nfit f { data = d; model = weibull }\n"
                    + $"figure g {{ from = f; kind = \"{kind}\" }}"
            );
        Assert.Contains("'profile'", Gumbel.Command("check", Study("profiel")).Error, StringComparison.Ordinal);
        Gumbel.Command("run", Study("profile"), "--out", folder["out"]).Succeeded();
        Assert.Contains("shape", File.ReadAllText(folder["out/g.svg"]), StringComparison.Ordinal);
    }

    [Fact]
    public void A_heading_cuts_only_the_digits_that_were_computed()
    {
        const string Study = "plan p { truth = weibull(1.23456789, 10 / 3); censoring = complete(9) }";
        var heading = Gumbel.Run(Study, "--format", "text").Output;
        Assert.Contains("weibull(shape = 1.23456789, scale = 3.33333)", heading, StringComparison.Ordinal);
    }

    [Fact]
    public void Every_limit_is_stated()
    {
        var page = File.ReadAllText(Folder.InRepository("docs/limits.md"));
        Assert.All(typeof(Runtime.Basics.Limits).GetFields(), limit =>
            Assert.Contains(Invariant($" {limit.GetValue(null):N0}"), page, StringComparison.Ordinal)
        );
    }
}
