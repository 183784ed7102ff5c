using System.Text.RegularExpressions;
using GumbelDsl.Estimators.Results;
using GumbelDsl.Runtime.Builtins;
using GumbelDsl.Runtime.Results;

namespace GumbelDsl.Tests.Commands;

public class ManualTests
{
    private static readonly string[] AllPages =
    [
        "README.md",
        "editors/README.md",
        .. Directory
            .GetFiles(Folder.InRepository("docs"), "*.md")
            .Select(file => $"docs/{Path.GetFileName(file)}")
            .Order(),
    ];

    public static TheoryData<string> Pages => [.. AllPages];

    public static TheoryData<string> PagesWithStudies => [.. AllPages.Where(page => Blocks(page, "gum").Count > 0)];

    [Theory]
    [MemberData(nameof(PagesWithStudies))]
    [Trait("Speed", "Slow")]
    public void A_pages_snippets_run_and_print_what_it_shows(string page)
    {
        using var folder = new Folder();
        foreach (var file in Directory.GetFiles(Folder.InRepository("examples/data")))
        {
            folder.Write($"data/{Path.GetFileName(file)}", File.ReadAllBytes(file));
        }
        var study = folder.Write("page.gum", string.Join('\n', Blocks(page, "gum")));
        var ran = Gumbel.Command("run", study).Succeeded();
        Assert.Equal("", ran.Error);
        Assert.All(Blocks(page, "text"), shown => Assert.Contains(shown, ran.Output, StringComparison.Ordinal));
        Gumbel.Command("fmt", "--check", study).Succeeded();
    }

    [Theory]
    [MemberData(nameof(Pages))]
    public void Links_lead_somewhere_and_excerpts_are_in_the_source(string page)
    {
        var path = Folder.InRepository(page);
        Assert.All(Regex.Matches(File.ReadAllText(path), @"\]\(([^)#:]+)\)"), link =>
            Assert.True(Path.Exists(Path.Combine(Path.GetDirectoryName(path)!, link.Groups[1].Value)), link.Value)
        );
        Assert.All(Blocks(page, "cs"), excerpt =>
            Assert.Contains(
                Directory.GetFiles(
                    Folder.InRepository("src/GumbelDsl.Estimators"),
                    "*.cs",
                    SearchOption.AllDirectories
                ),
                file => WithoutLayout(File.ReadAllText(file)).Contains(WithoutLayout(excerpt), StringComparison.Ordinal)
            )
        );
    }

    [Fact]
    public void The_library_example_gives_the_number_in_its_comment() =>
        Assert.Equal(
            "41.36",
            Gumbel.Evaluate(
                $"csharp {{\n{Assert.Single(Blocks("docs/csharp.md", "csharp"))}\ndouble Result() => b10; }}\nround(Result(), 2)"
            )
        );

    [Fact]
    public void The_reference_page_is_the_catalogue() =>
        Gumbel.MatchesFile(
            Folder.InRepository("docs/reference.md"),
            "# Built-in names\n\nThe same as `:help` in the REPL. In a loss, e is the estimate and t the truth.\n"
                + string.Concat(
                    Catalogue
                        .Entries.Values.GroupBy(entry => entry.Topic)
                        .Select(topic =>
                            $"\n## {topic.Key}\n\n| Name | Meaning |\n|---|---|\n"
                            + string.Concat(
                                topic.Select(entry =>
                                    $"| `{entry.Usage}` | {Regex.Replace(entry.Help, @"[|*\[]", @"\$0")} |\n"
                                )
                            )
                        )
                )
        );

    [Fact]
    public void The_page_of_measures_is_their_table()
    {
        (Occurs Results, string Name)[] kinds =
        [
            (Occurs.Fit, "fit"),
            (Occurs.Compare, "compare"),
            (Occurs.Simulation, "simulate"),
            (Occurs.Plan, "plan"),
        ];
        string Blocks(Measure measure) =>
            string.Join(", ", kinds.Where(kind => measure.OccursIn(kind.Results)).Select(kind => kind.Name));
        var rows = Measures.All.Select(entry => $"| `{entry.Name}` | {Blocks(entry.Measure)} | {entry.Meaning} |\n");
        const string Head = "# Measures\n\nThe `measure` of a row of results, in JSON, CSV, `show` and tables.\n\n";
        Assert.Equal(Enum.GetValues<Measure>(), Measures.All.Select(entry => entry.Measure));
        Gumbel.MatchesFile(
            Folder.InRepository("docs/measures.md"),
            $"{Head}| Name | Blocks | Meaning |\n|---|---|---|\n{string.Concat(rows)}"
        );
    }

    private static string WithoutLayout(string code) => Regex.Replace(code, @"\s", "");

    private static List<string> Blocks(string page, string language) =>
        [
            .. Regex
                .Matches(
                    File.ReadAllText(Folder.InRepository(page)),
                    $"^```{language}\n(.*?)^```",
                    RegexOptions.Multiline | RegexOptions.Singleline
                )
                .Select(match => match.Groups[1].Value),
        ];
}
