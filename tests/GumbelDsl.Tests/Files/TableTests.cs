using System.Text;
using System.Text.RegularExpressions;
using CsCheck;

namespace GumbelDsl.Tests.Files;

/// <summary>Tables as values: filters, summaries, and the laws that make a name mean one thing.</summary>
public class TableTests
{
    private const string Floods =
        "year,peak,code,stage\n2001,410,,1\n2002,530,C,\n2003,920,h,3\n2004,455,none,4\n2005,700,NA,-\n";

    private static readonly string[] Tests =
    [
        "t.code != \"H\"",
        "t.code == \"none\"",
        "is_missing(t.code)",
        "t.stage > 2",
        "t.year < 2004",
        "contains(t.code, \"c\")",
        "not is_missing(t.stage)",
    ];

    [Theory]
    [InlineData("t.peak[t.code != \"H\"]", "[410, 530, 455, 700]", "GUM728.*2 rows: lines 2, 6 of")]
    [InlineData("t.peak[is_missing(t.code) or t.code != \"H\"]", "[410, 530, 455, 700]", "^$")]
    [InlineData("t.peak[t.code != \"H\" and not is_missing(t.code)]", "[530, 455]", "^$")]
    [InlineData("t.peak[t.code != \"H\" and t.year > 2001]", "[530, 455, 700]", "GUM728.*1 row: line 6 of")]
    [InlineData("t.peak[if is_missing(t.code) then false else t.code != \"H\"]", "[530, 455]", "^$")]
    [InlineData("t.peak[t.stage > 2]", "[920, 455]", "GUM701.*2 rows.*lines 3, 6 of")]
    [InlineData("t.peak[t.stage > 2 or t.year > 2001]", "[530, 920, 455, 700]", "^$")]
    [InlineData("t.stage > 2 and t.year == 2002", "[false, missing, false, false, false]", "^$")]
    [InlineData("is_missing(t.code)", "[true, false, false, false, true]", "^$")]
    [InlineData("t.peak[t.code == t.code]", "[530, 920, 455]", "GUM728")]
    [InlineData("t[t.year > 2002][[1, 3]].peak", "[920, 700]", "^$")]
    [InlineData("unique(t.code)", "[C, h, none]", "^$")]
    [InlineData("sum(t.peak, by = t.code)", "[530, 920, 455]", "GUM701.*2 values.*lines 2, 6 of")]
    [InlineData("t.peak[t.code == \"nome\" and t.year == 2004]", "[]", "GUM710(.|\n)*did you mean 'none'")]
    [InlineData("length(t[t.year > 2002])", "3", "^$")]
    public void A_filter_says_what_it_did_with_each_gap(string use, string expected, string said)
    {
        var ran = Read(Floods, use);
        Assert.Equal(expected, ran.Output.TrimEnd());
        Assert.Matches(said, ran.Error);
    }

    // The values are R's.
    [Theory]
    [InlineData("[median(x), variance(x), prod(x)]", "[3.5, 7.55357142857, 6480]")]
    [InlineData("quantile(x, [0, 0.25, 0.9, 1])", "[1, 1.75, 6.9, 9]")]
    [InlineData("rank(x)", "[4, 1.5, 5, 1.5, 6, 8, 3, 7]")]
    [InlineData("concat(cumsum(x)[8], diff(x)[1..2], unique(x)[4])", "[31, -2, 3, 5]")]
    [InlineData("min(x, by = g)", "[2, 1]")]
    [InlineData("max(x, by = g)", "[5, 9]")]
    [InlineData("length(x, by = g) * mean(x, by = g)", "[14, 17]")]
    [InlineData("quantile(x, 0.5, by = g) == median(x, by = g)", "[true, true]")]
    [InlineData("max(1, 2, 3) + length(4) + (5)[1]", "9")]
    [InlineData("[\"Cast \" == \"cast\", contains(\"Worn seal\", \"SEAL\")]", "[true, true]")]
    public void Summaries_are_those_of_R(string use, string expected)
    {
        var shown = Gumbel.Evaluate($"let x = [3, 1, 4, 1, 5, 9, 2, 6]\nlet g = repeat([\"b\", \"a\"], 4)\n{use}");
        static string Rounded(string text) =>
            Regex.Replace(text, @"\d+\.\d+", own => $"{double.Parse(own.Value, null):F9}");
        Assert.Equal(Rounded(expected), Rounded(shown));
    }

    [Fact]
    public void A_summary_describes_a_sample_and_says_when_it_is_of_the_failures_alone()
    {
        const string Data =
            "data d { values = [1, 2, 3, 10] }\ndata c { values = [1, 2, 3, 10]; failed = [1, 1, 1, 0] }\n";
        Assert.Equal(
            "[4, 1.75, 2.5, 4]",
            Gumbel.Evaluate(Data + "let s = summary(d)\nconcat(s.n, s.q1, s.median, s.mean)")
        );
        Close.Relatively(
            45 / Math.Pow(12.5, 1.5),
            double.Parse(Gumbel.Evaluate(Data + "summary(d).skewness[1]"), null),
            1e-12
        );
        Assert.Equal("[4, 2]", Gumbel.Evaluate(Data + "summary([d, c]).failure_mean"));
        Assert.Equal("[10]", Gumbel.Evaluate(Data + "c.rows.lower[c.rows.upper == inf]"));
    }

    [Fact]
    public void A_result_is_a_table_and_any_table_can_be_laid_out_or_drawn()
    {
        using var folder = new Folder();
        folder.Write("t.csv", Floods.Replace("none", "a_<b>&", StringComparison.Ordinal));
        var study = folder.Write(
            "a.gum",
            """
            let t = read("t.csv")
            data d { values = t.peak }
            fit f { vary k in [1, 2]; data = d; model = weibull(shape = k); estimate ml = mle }
            let r = f.rows[f.rows.measure == "estimate"]
            round(r.value[r.k == 1])
            table some { from = r[r.k == 2] }
            table floods { from = t; across = ["year", "code"] }
            figure drawn { from = r; x = "k"; y = "value"; by = "method"; mark = "line" }
            """
        );
        var ran = Gumbel.Command("run", study, "--out", folder["out"]).Succeeded();
        Assert.Contains("[603]", ran.Output, StringComparison.Ordinal);
        Assert.Matches(@"k = 2, scale(.|\n)*631\.3(.|\n)*2004 +a_<b>&", ran.Output);
        Assert.Contains(@"a\_", File.ReadAllText(folder["out/floods.tex"]), StringComparison.Ordinal);
        Assert.Contains(">ml<", File.ReadAllText(folder["out/drawn.svg"]), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("t.x[t.site == g]")]
    [InlineData("maxima(t.x[t.site == g], by = t.x[t.site == g])")]
    public void A_gauge_without_data_gives_null_rows_and_the_rest_run(string values)
    {
        using var folder = new Folder();
        folder.Write("t.csv", "site,x\na,1\na,3\nb,\nc,4\n");
        Ran Run(string gauges) =>
            Gumbel.Command(
                "run",
                folder.Write(
                    "a.gum",
                    $$"""
                    let t = read("t.csv")
                    fit f {
                      vary g in {{gauges}}
                      data d { values = {{values}} }
                      vary k in [1, 2]
                      data = d; model = weibull(shape = k); estimate mle
                    }
                    """
                ),
                "--format",
                "json"
            );
        var ran = Run("unique(t.site)").Succeeded();
        var rows = ran.Rows.FindAll(row => row.Measure == "estimate");
        Assert.Equal([2, Math.Sqrt(5), null, null, 4, 4], rows.Select(row => row.Value), (one, other) =>
            one == other || Math.Abs((one - other) ?? 1) < 1e-7
        );
        Assert.Equal("there are no data for g = b, k = 2", rows[3].Note);
        Assert.Contains("GUM405", Run("[\"b\"]").Error, StringComparison.Ordinal);
    }

    [Fact]
    public void An_unused_let_changes_nothing()
    {
        string[] sheets = ["x|y\n1|2\n3|4", "z|w\n5|6\n7|8", "x|v\n100|1\n300|2"];
        var book = Workbooks.Xlsx([.. sheets.Select(table => Workbooks.Sheet(Workbooks.Rows(table)))]);
        (byte[] File, string[] Uses)[] all =
        [
            (book, ["t.x", "t.z", "t.v", "t[t.y > 2].x"]),
            ("a,b\nx,y\n1,2\n3,4\n"u8.ToArray(), ["t.a", "t.x", "t.y + 0", "t.column1"]),
            ("x;d\n1,234;01/02/2020\n2,5;13/02/2020\n"u8.ToArray(), ["t.x[[1]] + 0", "month(t.d[[1]])", "t.x + 0"]),
            (Encoding.UTF8.GetBytes(Floods), Tests),
        ];
        Gen.Select(Seeded.AnyOf(all), Gen.Int[0, 100], Gen.Int[0, 100])
            .Always(120, tried =>
            {
                var ((file, uses), first, second) = tried;
                var use = uses[first % uses.Length];
                var unused = $"let unused = {uses[second % uses.Length]}\n";

                // A let that is itself an error stops the study, and so changes no number.
                var expected =
                    DataFileTests.Read(file, uses: unused).Status == 0
                        ? DataFileTests.Read(file, uses: use).Output
                        : "";
                Assert.Equal(expected, DataFileTests.Read(file, uses: unused + use).Output);
            });
    }

    [Fact]
    public void Naming_a_subexpression_changes_nothing() =>
        Gen.Select(
                Seeded.AnyOf(Tests).Array[3],
                Seeded.AnyOf("and", "or").Array[2],
                Seeded.AnyOf("t.peak[{0}]", "t[not {0}].year", "if {0} then 1 else 2", "length(t.peak, by = {0})")
            )
            .Always(150, tried =>
            {
                var (tests, joins, use) = tried;
                string Outcome(string names, string[] parts)
                {
                    var ran = Read(
                        Floods,
                        names + string.Format(null, use, $"(({parts[0]} {joins[0]} {parts[1]}) {joins[1]} {parts[2]})")
                    );
                    return ran.Output
                        + string.Concat(Regex.Matches(ran.Error, "GUM.*").Select(match => match.Value).Order());
                }

                var names = string.Concat(tests.Select((test, i) => $"let part{i} = {test}\n"));
                Assert.Equal(
                    Outcome("", [.. tests.Select(test => $"({test})")]),
                    Outcome(names, ["part0", "part1", "part2"])
                );
            });

    private static Ran Read(string text, string use) => DataFileTests.Read(Encoding.UTF8.GetBytes(text), uses: use);
}
