using System.Text;
using CsCheck;

namespace GumbelDsl.Tests.Files;

/// <summary>
/// Files as gauges, laboratories and spreadsheets write them: read rightly, or with a word of why not.
/// </summary>
public class FieldFileTests
{
    private const string Counts = "data d { values = t.x }\nd";

    [Theory]
    [InlineData("year,1,6,24\n2001,45,136,410\n2002,58,176,530\n", "", "t[\"24\"]", "[410, 530]")]
    [InlineData("year 1 6 24\n2001 45 136 410\n2002 58 176 530\n", "", "t[\"24\"]", "[410, 530]")]
    [InlineData("site,2001,2002\nA,45,136\nB,58,176\n", ", header = 1", "t[\"2002\"]", "[136, 176]")]
    [InlineData("# year peak\n2001 410\n2002 530\n", "", "t.peak + t.column2", "[820, 1060]")]
    [InlineData("x,y\n1,2\n# 3,4\n5,6\n", ", comments = true", "t.y", "[2, 6]")]
    [InlineData("x,y\n1,2\n# moved, twice\n5,6\n", "", "t.y", "[2, 6]")]
    [InlineData("a b\n2001 410 A\n2002 530 E\n", ", row_names = false", "t.b", "[410, 530]")]
    [InlineData("a b\n7 410 1\n3 530 2\n", ", row_names = true", "t.a", "[410, 530]")]
    [InlineData("   x y\n17 5 1\n3  6 0\n", "", "t.y", "[1, 0]")]
    [InlineData("lower  upper\n         100\n  100    200\n  300\n", "", "t.lower", "[missing, 100, 300]")]
    [InlineData("x\ty\n*\t1\n2\t*\n", "", "t.x", "[missing, 2]")]
    [InlineData("x\n1\n-9999.0\nM\n2\n", ", missing = [-9999, \"M\"]", "t.x", "[1, missing, missing, 2]")]
    [InlineData("x;y\n1,5;1\n-99,9;1\n", ", missing = -99.9", "t.x", "[1.5, missing]")]
    [InlineData("x,nd\n1,TRUE\n2,no\n", "", "if t.nd then 0 else t.x", "[0, 2]")]
    [InlineData("x,ok\n1,yes\n2,no\n", "", "t.x[t.ok]", "[1]")]
    [InlineData("x\n<0.5\nND<1\n2\n3+\n> 4\nND (5)\n", "", "2 * t.x", "[<1, <2, 4, >6, >8, <10]")]
    [InlineData("x;y\n<0,5;1\n≤1;1\n", "", "t.x + 0", "[<0.5, <1]")]
    [InlineData("x\n120:30\n0:45+\n", "", "t.x + 0", "[120.5, >0.75]")]
    [InlineData("x,y\n1,1\n2,1\n3,1\n-9999,1\n", "", "data d { values = t.x[t.x > 0] }\nd.size", "3")]
    [InlineData("x\n8000\n9999\n12000\n", "", "data d { values = t.x }\nd.size", "3")]
    [InlineData(
        "site      peak\nOld Mill  410\n# dry in 2003, see the log\nFord      530\n",
        "",
        "t.peak",
        "[410, 530]"
    )]
    [InlineData("site      peak\n# 1 Mill  410\nNew Ford  530\n", ", comments = false", "t.peak", "[410, 530]")]
    [InlineData("# 1950 to 2020\n2001 410\n2002 530\n", "", "t.column2", "[410, 530]")]
    [InlineData("x y\n1 2\n# 3\n5 6\n", ", comments = true", "t.y", "[2, 6]")]
    [InlineData("x,y\n1,2\n# a,b\n5,6\n", ", comments = false", "t.y", "[2, b, 6]")]
    [InlineData("size,x\n5\" pipe,1\n6\" pipe,2\n7 ft,3\n", "", "t.x", "[1, 2, 3]")]
    [InlineData("a 5\" gauge\nx,y\n1,\"b\"\n2,\"c\"\n", ", skip = 1", "t.x", "[1, 2]")]
    [InlineData("de\u0301bit,y\n1,2\n3,4\n", "", "t[\"d\u00e9bit\"]", "[1, 3]")]
    [InlineData("name,mode\nA,wear\nB,crack\n", "", "t.mode", "[wear, crack]")]
    [InlineData("Gauge 4711 at km 12\nyear peak level\n2001 410 3\n2002 530 4\n", "", "t.peak", "[410, 530]")]
    public void Reads_without_a_word(string text, string arguments, string use, string expected)
    {
        var ran = Read(text, arguments, use);
        Assert.Equal((expected, ""), (ran.Output.TrimEnd(), ran.Error));
    }

    [Theory]
    [InlineData(
        "year peak stage\n2001 410 3.2 A\n2002 530 4.1 E\n",
        "t.peak",
        "error GUM304.*4 cells in a row, but 3 names"
    )]
    [InlineData("year\tpeak\n2001\t410\t3\n2002\t530\t4\n", "t.peak", "error GUM304(.|\n)*row_names = false")]
    [InlineData("unit hours\n1 120 1\n2 340 0\n", "t.hours", "error GUM304")]
    [InlineData("mpg cyl\nMazda 21 6\nFiat 32 4\n", "t.mpg", "warning GUM711.*taken as the row's name")]
    [InlineData("x,y\n1,2\n# 3,4\n5,6\n", "t.y", "warning GUM719.*read as data: line 3")]
    [InlineData("x y\n1 2\n# 3 4\n5 6\n", "t.y", "warning GUM719.*skipped as comments: line 3")]
    [InlineData("year,1,6\n2001,45,136\n2002,58,176\n", "t.column2", "was taken as the header")]
    [InlineData("1,24\n45,410\n58,530\n42,380\n68,620\n", "t.column2\n", "warning GUM711")]
    [InlineData("1;6;24\n45;90;410\n58;95;530\n42;80;380\n68;99;620\n", "t.column2", "may be a header")]
    [InlineData(
        "x\n410\n-9999\n380\n",
        "data d { values = 0.0283 * t.x }",
        "warning GUM721: t.dat, line 3: -9999(.|\n)*missing = -9999"
    )]
    [InlineData("x,y\n4,1\n999.9,1\n3,2\n", "maxima(t.x, t.y)", "warning GUM721")]
    [InlineData("x\nND\n1\n2\n", Counts, "ND at line 2 of t.dat needs its detection limit")]
    [InlineData("x\n<LOD\n1\n2\n", Counts, "needs its detection limit")]
    [InlineData("x\n<1\n2\n", "mean(t.x)", "<1 at line 2 of t.dat is censored")]
    [InlineData("x\n<1\n2\n", "1 / t.x", "is censored")]
    [InlineData("x\n<1\n2\n", "-1 * t.x", "is censored")]
    [InlineData("x\n1+\n2\n", "data d { values = t.x; censoring = type2(3, 2) }", "leave censoring out")]
    [InlineData("x,f\n1+,1\n2,1\n", "data d { values = t.x; failed = t.f }", "its flag says that it failed")]
    [InlineData("note,x\n\"two\nlines\",q\nb,1\nc,2\n", "t.x + 0", "line 3: 'q'")]
    [InlineData("x\n1\n2\n", "data d { values = [3, 4]; failed = t.x }", "line 3: '2'.*is not a flag")]
    [InlineData("x\n2024-01-31\n2024-02-01\n", "t.x + 0", "days.from, to.")]
    [InlineData("x\ty\n980\t1\n1.250\t2\n", "t.x + 0", "error GUM304.*'1.250' is ambiguous")]
    [InlineData("x\n1\0\0\0\0\0\0\u0003\n", "t.x", "neither text nor")]
    [InlineData("Gauge:,4711\nArea:,52\n2001,410\n2002,530\n2003,380\n", "t.column2", "is left out: lines 1, 2")]
    [InlineData("# 2000 300\n2001 410\n2002 530\n", "t.column2", "skipped as comments: line 1")]
    [InlineData("# 2000,300\n2001,410\n2002,530\n", "t.column2", "read as data: line 1")]
    [InlineData("mpg cyl\nFiat 21 6\nFiat 32 4\n", "t.mpg", "error GUM304")]
    [InlineData("x\n12\n99\n40\n99\n25\n", Counts, "warning GUM721")]
    public void Says(string text, string use, string pattern)
    {
        var error = Read(text, "", use).Error;
        Assert.Matches(pattern, error);
        Assert.DoesNotContain("empty", error, StringComparison.Ordinal);
    }

    [Fact]
    public void Censored_text_gives_the_same_sample_as_bounds()
    {
        const string Fits = "\nfit f { data = d; model = lognormal; estimate mle }";
        var bounds = Gumbel.Run("data d { lower = [0, 0, 2, 3, 5, 9]; upper = [1, 1.5, 2, 3, 5, inf] }" + Fits);
        using var folder = new Folder();
        folder.Write("t.csv", "x,limit,nd\n<1,,1\nND,1.5,1\n2,,0\n3,1,0\n5,,0\n9+,,1\n");
        foreach (var flags in (string[])["", "; censored = t.nd"])
        {
            var study = $"let t = read(\"t.csv\")\ndata d {{ values = t.x; limit = t.limit{flags} }}{Fits}";
            var ran = Gumbel.Command("run", folder.Write("a.gum", study), "--format", "json");
            Close.Relatively(bounds["mle", null, "loglik"], ran["mle", null, "loglik"], 1e-12);
        }
    }

    [Fact]
    public void A_table_that_is_too_wide_is_refused_as_that()
    {
        string Line(string prefix) => string.Join(',', Enumerable.Range(1, 2001).Select(column => $"{prefix}{column}"));
        Assert.Matches("GUM601.*2,001 columns", Read($"{Line("c")}\n{Line("")}\n{Line("")}\n", "", "t.c1").Error);
    }

    [Fact]
    public void A_bad_cell_is_named_by_its_true_line() =>
        Gen.Select(
                Seeded.AnyOf("\n", "\r\n", "\r"),
                Seeded.AnyOf("1,a", "", "# note", "2,\"b\"", "3,\"c⏎d\"", ",", "4,\"e⏎⏎f\"").Array[0, 12],
                Seeded.AnyOf("", "Title⏎⏎", "sep=,⏎", "\uFEFF⏎")
            )
            .Always(300, tried =>
            {
                var (end, rows, start) = tried;
                var before = $"{start}x,y⏎5,z⏎6,z⏎{string.Concat(rows.Select(row => row + "⏎"))}";
                var error = Read(
                    (before + "7q,z⏎8,z").Replace("⏎", end, StringComparison.Ordinal),
                    "",
                    "t.x + 0"
                ).Error;
                Assert.Contains($"line {before.Count('⏎') + 1}: '7q'", error, StringComparison.Ordinal);
            });

    [Fact]
    public void A_short_header_is_never_read_wrongly_in_silence() =>
        Gen.Select(
                Seeded.AnyOf(" ", "\t", ";"),
                Gen.Int[0, 3],
                Gen.Int[100, 999].Array[3, 9],
                Seeded.AnyOf("A", "1", "2.5")
            )
            .Always(300, tried =>
            {
                // Written by R, with quotes or without; or with a last column that has no name.
                var (separator, kind, values, extra) = tried;
                var quote = kind == 0 ? "\"" : "";
                string[] Row(int value, int row) =>
                    kind switch
                    {
                        0 => [$"\"r{9 - row}\"", $"{value}", "1"],
                        1 => [$"{row + 1}", $"{value}", "1"],
                        2 => [$"{2000 + row}", $"{value}", extra],
                        _ => [$"{row + 1}", $"{value}", extra],
                    };
                string[] header = kind switch
                {
                    < 2 => [$"{quote}x{quote}", $"{quote}failed{quote}"],
                    2 => ["when", "x"],
                    _ => ["unit", "x"],
                };
                var ran = Read(
                    string.Join('\n', values.Select(Row).Prepend(header).Select(row => string.Join(separator, row))),
                    "",
                    "t.x"
                );
                Assert.Equal(kind < 2 ? $"[{string.Join(", ", values)}]" : "", ran.Output.TrimEnd());
                Assert.Equal(kind >= 2, ran.Error.Contains("row_names", StringComparison.Ordinal));
            });

    [Fact]
    public void A_code_is_suspected_among_ordinary_values_and_only_there() =>
        Gen.Select(Gen.Double[0, 400].Array[3, 40], Seeded.AnyOf(-9999, -999, -99.9, 9999, 99999))
            .Always(500, tried =>
            {
                var (values, code) = tried;
                static int Suspect(double[] all) => Runtime.DataFiles.MissingCodes.FirstSuspect(all);
                Assert.Equal(values.Length, Suspect([.. values, code]));
                Assert.Equal(-1, Suspect(values));
                Assert.Equal(-1, Suspect([.. values.Select(value => code + value - values.Average()), code]));
            });

    [Theory]
    [InlineData("x\n1\n t='e'><v>#DIV/0!</v>\n3", "t.x + 0", @"row 3 \(cell A3\): '#DIV/0!' in column x is an error")]
    [InlineData("x|y\n1| t='e'><f>NA()</f><v>#N/A</v>\n2|1", "t.y == \"a\"", "cell B2(.|\n)*missing = \"#N/A\"")]
    [InlineData("x|y\n1|2\n2|><f>A3+1</f>", "is_missing(t.y)", "cell B3.*formula with no stored value")]
    [InlineData("x\n980\n'3.780\n1200", "t.x + 0", "error GUM304.*'3.780' is ambiguous")]
    [InlineData("x\n'1.200\n'3.780", "t.x + 0", "warning GUM711.*decimal")]
    [InlineData("x\n1\n~2\n~3\n4", "t.x", "warning GUM720: t.dat hides rows 3, 4")]
    public void A_workbook_says(string table, string use, string pattern) =>
        Assert.Matches(pattern, DataFileTests.Read(Workbooks.Xlsx(table), uses: use).Error);

    [Theory]
    [InlineData("g|x\nA|1\n|2\nB|3", "A2:A3", "t.x[t.g == \"A\"]", "[1, 2]")]
    [InlineData("lower|upper\n1|2\n3|\n4|", "A3:B3", "t.upper", "[2, 3, missing]")]
    [InlineData("Bench test|\nx|y\n1|2", "A1:B1", "t.y", "[2]")]
    [InlineData("x||y\n1||2\n3||4", "A1:B1", "t.x", "[1, 3]")]
    [InlineData("x|y\n1| t='e'><v>#REF!</v>", "", "t.x", "[1]")]
    [InlineData("x|y\n1| t='str'><f>\"\"</f><v></v>\n2|><f>1+2</f><v>3</v>", "", "t.y", "[missing, 3]")]
    [InlineData("x\n s='1'><v>5.125</v>\n s='3'><v>0.5</v>\n s='4'><v>0.0625</v>", "", "t.x", "[123, 12, 90]")]
    [InlineData("d|x\n s='2'><v>45292</v>|1", "", "days(\"2023-12-25\", t.d)", "[7]")]
    public void A_workbook_reads(string table, string merged, string use, string expected)
    {
        var ran = DataFileTests.Read(Workbooks.Xlsx(table, merged == "" ? [] : [merged]), uses: use);
        Assert.Equal((expected, ""), (ran.Output.TrimEnd(), ran.Error));
    }

    [Fact]
    public void Placeholders_for_formulas_and_errors_in_old_workbooks_are_found()
    {
        var sheet = Workbooks.Sheet(Workbooks.Rows("x\n1\n><f>A2+1</f><v>0</v>"));
        Assert.Equal("[1, 0]", DataFileTests.Read(Workbooks.Xlsx([sheet]), uses: "t.x").Output.TrimEnd());
        var stale = Workbooks.Xlsx([sheet], "<calcPr fullCalcOnLoad='1'/>");
        Assert.Matches("no stored value", DataFileTests.Read(stale, uses: "t.x + 0").Error);
        var old = File.ReadAllBytes(Folder.Fixture("error.xls"));
        Assert.Matches("cell B3.*#DIV/0!", DataFileTests.Read(old, uses: "t.upper + 0").Error);
        Assert.Equal("[5, missing, 9]", DataFileTests.Read(old, ", missing = \"#DIV/0!\"", "t.upper").Output.TrimEnd());
    }

    private static Ran Read(string text, string arguments, string use) =>
        DataFileTests.Read(Encoding.UTF8.GetBytes(text), arguments, use);
}
