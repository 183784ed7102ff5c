using System.Net;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using GumbelDsl.Runtime.Results;

namespace GumbelDsl.Tests.Files;

/// <summary>One study with hostile labels and every kind of plot, written once.</summary>
public sealed class WrittenReport : IDisposable
{
    public const string Label = @"=1+<b>&_{x}%\emph $#~^|*";

    private readonly Folder folder = new();

    public WrittenReport()
    {
        folder.Write("t.csv", "<i>a_{b}</i>&%,failed\n3,1\n5,1\n6,0\n8,1\n11,1\n12,0\n15,1\n21,1\n");
        Study = folder.Write(
            "a.gum",
            $$"""
            # </pre><script>document.title = "run"</script>
            let t = read("t.csv")
            data d { values = t["<i>a_{b}</i>&%"]; failed = t.failed }
            data grouped { lower = [0, 2, 5, 4]; upper = [2, 5, inf, 9]; count = [3, 6, 2, 1] }
            prior p { shape ~ gamma(2, 1); scale ~ gamma(2, 0.1) }
            fit f { data = d; model = weibull; target "../μ 時間" = mean() * 1e-12; estimate "{{Label}}" = mle; estimate "[b]" = bayes(mcmc(p)); estimate moments; interval profile }
            fit g { data = grouped; model = gamma }
            fit floods { data = d; model = gumbel_max }
            compare c { data = d; models = [weibull, lognormal]; resamples = 19 }
            simulate s { vary w in ["@a", "{{Label}}"]; truth = weibull(2, 1); censoring = type1(5, 0.6); replications = 500; estimate "{{Label}}" = mle; interval wald }
            """
        );
        Json = Gumbel.Command("run", Study, "--out", folder["out"], "--format", "json").Succeeded();
    }

    public string Study { get; }

    internal Ran Json { get; }

    public string this[string name] => folder[$"out/{name}"];

    public void Dispose() => folder.Dispose();
}

public class ReportTests(WrittenReport report) : IClassFixture<WrittenReport>
{
    [Theory]
    [InlineData("f", "box ttt probability cdf qq density hazard contour profile-shape posterior-scale trace-_b_-shape")]
    [InlineData("g", "box probability cdf qq")]
    [InlineData("floods", "return-level")]
    [InlineData("c", "cdf qq")]
    [InlineData("s", "bias-shape mse-scale coverage-shape")]
    public void Every_kind_of_plot_is_written_with_ticks_and_without_NaN(string result, string kinds) =>
        Assert.All(kinds.Split(' '), kind =>
        {
            var svg = XDocument.Load(report[$"{result}-{kind}.svg"]);
            Assert.InRange(svg.Descendants().Count(element => element.Name.LocalName == "text"), 5, 60);
            Assert.DoesNotMatch("NaN|Infinity|exception", svg.ToString());
        });

    [Fact]
    public void Text_stays_text_in_plots()
    {
        IEnumerable<string> Texts(string name) =>
            XDocument
                .Load(report[name])
                .Descendants()
                .Where(element => element.Name.LocalName == "text")
                .Select(element => element.Value);
        Assert.Contains("<i>a_{b}</i>&%", Texts("f-cdf.svg"));
        Assert.Contains(WrittenReport.Label, Texts("s-bias-shape.svg"));
        Assert.Contains("Turnbull", Texts("g-cdf.svg"));
        Assert.Equal(["a.gum", "t.csv"], Directory.GetFiles(report[".."]).Select(Path.GetFileName).Order());
    }

    [Fact]
    public void Csv_holds_the_same_rows_as_json_and_no_formula()
    {
        using var reader = nietras.SeparatedValues.SepReaderExtensions.FromFile(
            new nietras.SeparatedValues.SepReaderOptions(new(',')) { Unescape = true },
            report["results.csv"]
        );
        var rows = new List<Row>();
        foreach (var row in reader)
        {
            Assert.DoesNotMatch("^[=@]", row["method"].ToString() + "\n");
            Assert.DoesNotMatch("^[=@]", row["cell.w"].ToString());
            rows.Add(
                new(
                    row["name"].ToString(),
                    "",
                    row["method"].ToString().TrimStart('\''),
                    row["target"].Span.IsEmpty ? null : row["target"].ToString(),
                    row["measure"].ToString(),
                    row["value"].Span.IsEmpty ? null : double.Parse(row["value"].Span, provider: null),
                    row["mcse"].Span.IsEmpty ? null : double.Parse(row["mcse"].Span, provider: null),
                    row["note"].Span.IsEmpty ? null : row["note"].ToString()
                )
            );
        }

        Assert.Equal(report.Json.Rows.Select(row => row with { Cell = "" }), rows);
        Assert.Equal(report.Json.Output, File.ReadAllText(report["results.json"]));
    }

    [Fact]
    public void Markdown_rows_have_the_same_number_of_cells_whatever_a_label_holds()
    {
        var tables = Regex
            .Matches(
                Gumbel.Command("run", report.Study, "--format", "markdown").Output,
                @"(^\|.*\n)+",
                RegexOptions.Multiline
            )
            .Select(match => match.Value.TrimEnd().Split('\n'))
            .ToList();
        Assert.InRange(tables.Count, 10, 20);
        Assert.All(tables, lines => Assert.Single(lines.Select(line => Regex.Count(line, @"(?<!\\)\|")).Distinct()));
        Assert.DoesNotContain(tables.SelectMany(lines => lines), line =>
            line.Contains("<b>", StringComparison.Ordinal)
        );
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void The_LaTeX_compiles_within_the_margins()
    {
        var latex = Gumbel.Tool("pdflatex");
        using var folder = new Folder();
        var ran = Gumbel
            .Start(
                latex,
                ["-halt-on-error", "-interaction=nonstopmode", "-output-directory", folder.Root, report["tables.tex"]]
            )
            .Finish();
        Assert.True(ran.Status == 0, ran.Output);
        Assert.DoesNotContain(@"Overfull \hbox", ran.Output, StringComparison.Ordinal);
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void The_report_opens_in_a_browser_with_its_tables_plots_and_study()
    {
        var chromium = Gumbel.Tool("chromium", "chromium-browser", "google-chrome");
        using var profile = new Folder();
        var page = Gumbel
            .Start(
                chromium,
                [
                    "--headless",
                    "--disable-gpu",
                    "--disable-quic",
                    "--no-first-run",
                    "--disable-background-networking",
                    "--disable-component-update",
                    "--disable-sync",
                    .. Environment.IsPrivilegedProcess ? (string[])["--no-sandbox"] : [],
                    $"--user-data-dir={profile.Root}",
                    "--dump-dom",
                    new Uri(report["report.html"]).AbsoluteUri,
                ]
            )
            .Finish()
            .Output;
        Assert.Contains("<title>a.gum</title>", page, StringComparison.Ordinal);
        Assert.Equal(Directory.GetFiles(report["."], "*.svg").Length, Regex.Count(page, "<svg "));
        Assert.Contains(
            WrittenReport.Label,
            Regex.Matches(page, "<td>(.*?)</td>").Select(match => WebUtility.HtmlDecode(match.Groups[1].Value))
        );
        Assert.Equal(
            File.ReadAllText(report.Study),
            WebUtility.HtmlDecode(Regex.Match(page, "<pre>(.*)</pre>", RegexOptions.Singleline).Groups[1].Value)
        );
        Assert.DoesNotMatch("<script|<b>|<img|<link", Regex.Replace(page, "aria-label=\"[^\"]*\"", ""));
        Assert.Matches(@"gumbel \d+\.\d+[\s\S]*seed 1", page);
    }

    [Fact]
    public void A_failed_run_leaves_earlier_output_whole()
    {
        using var folder = new Folder();
        int Run(string values) =>
            Gumbel
                .Command(
                    "run",
                    folder.Write("a.gum", $"data d {{ values = {values} }}\nfit f {{ data = d; model = normal }}"),
                    "--out",
                    folder["out"]
                )
                .Status;
        string Everything() =>
            string.Concat(Directory.GetFiles(folder["out"]).Order().Select(file => file + File.ReadAllText(file)));
        Assert.Equal(0, Run("[1, 2, 4]"));
        File.Delete(folder["out/f-qq.svg"]);
        Directory.CreateDirectory(folder["out/f-qq.svg"]);
        var before = Everything();
        Assert.Equal([1, 1, 1], [Run("[1, 2,"), Run("[3, 3]"), Run("[5, 6, 9]")]);
        Assert.Equal(before, Everything());
    }

    [Theory]
    [InlineData(5.08904, 0.183, "5.089")]
    [InlineData(1000000002.0278, 0.537, "1000000002.028")]
    [InlineData(6.1234e16, 9.1e15, "6.123e16")]
    [InlineData(6.887e-5, 1.58e-5, "6.887e-5")]
    [InlineData(-1e-9, 0.2, "0.0000")]
    [InlineData(26850.3, 8712, "26850")]
    public void Digits_follow_the_uncertainty(double value, double error, string shown) =>
        Assert.Equal(shown, Digits.For([value], [error], significant: 3).Show(value));
}
