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
    [InlineData("method m(w) { rate = sample.", "total_time")]
    [InlineData("method m(w) { rate = ", "fitted")]
    [InlineData("method m(w) { rate = 2 * (1 + ", "w")]
    [InlineData("method m { rate = 1; measure twice = 2 * ", "rate")]
    [InlineData("method m { ", "statistic")]
    [InlineData("let f(weight) = 1 + ", "weight")]
    [InlineData("model m(slope) given load = exponential(", "slope")]
    [InlineData("figure g { ", "x_label")]
    public void Completion_offers_what_fits(string typed, string wanted)
    {
        var source = new SourceText("", Power + typed);
        var scope = new Session(new()).Check(source, TestContext.Current.CancellationToken).Scope;
        Assert.Contains(wanted, Completion.At(source, source.Text.Length, scope).Select(topic => topic.Name));
    }

    [Theory]
    [InlineData("let k = 1; fit f { model = own; target t = 2 * ^k }", "own(^k")]
    [InlineData("let f(x) = x; fit g { let f = 2; level = ^f(0.9) }", "let ^f(x)")]
    [InlineData("let f(x) = x; fit g { let f = 2; level = ^f / 4 }", "let ^f = 2")]
    [InlineData("let a = 1; let a = ^a + 1", "let ^a = 1")]
    [InlineData("method m(w) { shape = w; scale = ^shape }", "{ ^shape = w")]
    [InlineData("simulate s { vary n in [1]; censoring = complete(^n) }", "vary ^n")]
    [InlineData("simulate s { truth = own(1); censoring = type1(9, ^truth.median()) }", "{ ^truth =")]
    [InlineData("let n = 1; type2(^n = 3, r = 2)", null)]
    [InlineData("let sample = 1; method m { rate = ^sample.size }", null)]
    [InlineData("fit f { let inner = 1 }\n^inner", null)]
    public void A_definition_is_the_one_that_a_run_would_use(string marked, string? declaration)
    {
        const string Own = "model own(k: positive) = exponential(k)\n";
        var source = new SourceText("", Own + marked.Replace("^", "", StringComparison.Ordinal));
        var study = new Session(new()).Check(source, TestContext.Current.CancellationToken);
        var position = Own.Length + marked.IndexOf('^', StringComparison.Ordinal);
        var found = new Viewpoint(study.Tree, position, study.Scope).Bind()?.Declaration;
        var start = declaration is null
            ? null
            : (int?)
                source.Text.IndexOf(declaration.Replace("^", "", StringComparison.Ordinal), StringComparison.Ordinal);
        Assert.Equal(start + declaration?.IndexOf('^', StringComparison.Ordinal), found?.Start);
    }

    [Fact]
    public void Completion_offers_no_name_of_another_block()
    {
        var source = new SourceText("", "fit f { let inner = 1 }\nfit g { level = ");
        var scope = new Session(new()).Check(source, TestContext.Current.CancellationToken).Scope;
        Assert.DoesNotContain("inner", Completion.At(source, source.Text.Length, scope).Select(topic => topic.Name));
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
