using System.Globalization;
using DocumentFormat.OpenXml.Packaging;
using DocumentFormat.OpenXml.Validation;
using GumbelDsl.Runtime.Results;

namespace GumbelDsl.Tests.Files;

public sealed class ManuscriptTests
{
    private const string Label = "=1+1 <b>&_x0041_ оценка";

    private const string Simulation = $$"""
        simulate s {
          vary n in [10, 20]
          truth = weibull(2, 1); censoring = type2(n, 8); replications = 300
          estimate "{{Label}}" = mle
          estimate MPS = mps
        }

        """;

    private const string Exhibits = """
        table t { from = s; measures = ["mse"]; targets = ["shape"]; digits = 3; errors = false; bold = true }
        figure f { from = s; title = "a_{b} & <c>" }
        figure g { from = s; kind = "heatmap" }
        figure h { from = s; kind = "loops" }
        """;

    [Fact]
    public void A_table_has_methods_across_and_the_least_mse_in_bold()
    {
        var rows = Gumbel.Run(Simulation);
        var text = Gumbel.Run(Simulation + Exhibits, "--format", "markdown", "--only", "t").Succeeded().Output;
        foreach (var n in (string[])["10", "20"])
        {
            double[] mses = [rows[Label, "shape", "mse", cell: $"n={n}"], rows["MPS", "shape", "mse", cell: $"n={n}"]];
            var cells = mses.Select(mse =>
                mse.ToString(mse == mses.Min() ? "**0.000**" : "0.000", CultureInfo.InvariantCulture)
            );
            Assert.Contains($"| {n} | {string.Join(" | ", cells)} |", text, StringComparison.Ordinal);
        }
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void Word_and_excel_files_are_valid_keep_text_as_text_and_are_the_same_each_time()
    {
        using var folder = new Folder();
        var ran = Gumbel.Run(Simulation + Exhibits, "--out", folder["a"]).Succeeded();
        Gumbel.Run(Simulation + Exhibits, "--out", folder["b"]).Succeeded();
        Assert.Contains("GUM723", ran.Error, StringComparison.Ordinal);
        Assert.All(Directory.GetFiles(folder["a"]), file =>
            Assert.Equal(File.ReadAllBytes(file), File.ReadAllBytes(folder[$"b/{Path.GetFileName(file)}"]))
        );
        using var word = WordprocessingDocument.Open(folder["a/tables.docx"], isEditable: false);
        using var excel = SpreadsheetDocument.Open(folder["a/tables.xlsx"], isEditable: false);
        Assert.All((OpenXmlPackage[])[word, excel], package =>
            Assert.Empty(
                new OpenXmlValidator()
                    .Validate(package, TestContext.Current.CancellationToken)
                    .Select(error => error.Description)
            )
        );
        Assert.Contains(Label, word.MainDocumentPart!.Document!.InnerText, StringComparison.Ordinal);
        var sheet = excel.WorkbookPart!.WorksheetParts.First().Worksheet!;
        Assert.Contains(Label, System.Xml.XmlConvert.DecodeName(sheet.InnerText), StringComparison.Ordinal);
        Assert.Empty(sheet.Descendants<DocumentFormat.OpenXml.Spreadsheet.CellFormula>());
        Assert.Matches(@"^n,'=1\+1 [^,]*,MPS\n10,[\d.]+,[\d.]+\n20,", File.ReadAllText(folder["a/t.csv"]));
        Assert.StartsWith("%PDF", File.ReadAllText(folder["a/g.pdf"]), StringComparison.Ordinal);
        Assert.Equal("PNG"u8.ToArray(), File.ReadAllBytes(folder["a/h.png"])[1..4]);
    }

    [Fact]
    public void Usual_plots_suit_the_work_and_show_a_data_set_once()
    {
        using var folder = new Folder();
        const string Study = """
            data hours { values = [3, 5, 6, 8, 12, 15] }
            data flows { values = [31, 52, 60, 85, 120, 151] }
            fit pumps { data = hours; model = weibull }
            fit again { data = hours; model = lognormal }
            model river(mu, sigma: positive) = gumbel_max(mu, sigma)
            fit floods { data = flows; model = river }
            """;
        var ran = Gumbel.Run(Study, "--out", folder.Root, "--format", "text").Succeeded();
        string[] Having(string kind) =>
            [.. Directory.GetFiles(folder.Root, $"*-{kind}.svg").Select(file => Path.GetFileName(file).Split('-')[0])];
        Assert.Equal(["pumps"], Having("ttt"));
        Assert.Equal(["floods"], Having("return-level"));
        Assert.DoesNotContain("failures", ran.Output.Split("fit floods")[1], StringComparison.Ordinal);
    }

    [Fact]
    public void One_tiny_row_neither_drags_out_the_digits_nor_is_lost()
    {
        var digits = Digits.For([0.0166, 1e-13, 2e-13], [0.0004, 1e-15, 1e-15], significant: 2);
        Assert.InRange(digits.Show(0.01659807811769).Length, 6, 11);
        Assert.Equal("0.031", new Digits(2).Fitting(0.031, 0.002).Show(0.031));
    }

    [Theory]
    [InlineData("table t { from = s; methods = [\"MSP\"] }", "MPS")]
    [InlineData("table t { from = s; measures = [\"msee\"] }", "mse")]
    [InlineData("table t { from = s; given n = 15 }", "'15'")]
    [InlineData("table t { from = s; across = [\"n\"]; down = [\"n\"] }", "both down and across")]
    [InlineData("table t { from = s; label = \"a}b\" }", "letters, digits")]
    [InlineData("figure f { from = s; kind = \"pie\" }", "heatmap")]
    [InlineData("figure f { from = 3 }", "a result")]
    public void Mistakes_are_found_before_anything_runs(string block, string words)
    {
        using var folder = new Folder();
        var ran = Gumbel.Command("check", folder.Write("a.gum", Simulation + block));
        Assert.Equal(1, ran.Status);
        Assert.Contains("a.gum:7:", ran.Error, StringComparison.Ordinal);
        Assert.Contains(words, ran.Error, StringComparison.Ordinal);
    }
}
