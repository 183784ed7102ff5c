using System.Text;
using System.Text.RegularExpressions;
using CsCheck;
using GumbelDsl.Runtime.DataFiles;

namespace GumbelDsl.Tests.Files;

/// <summary>Files with more in them than a header and its rows.</summary>
public class MessyFileTests
{
    [Theory]
    [InlineData("date,x\n2001-01-01,1\n2001-01-02,2,E\n2001-01-03,3\n", "", "[1, 2, 3]", "flag or a remark.*line 3")]
    [InlineData("y x\n2001 1\n2002 2 moved to site 2\n2003 3\n", ", row_names = false", "[1, 2, 3]", "^$")]
    [InlineData("y,x\n2001,1\n2002,2\nTotal,3\nMax,2\n", "", "[1, 2]", "summary.*lines 4, 5")]
    [InlineData("who,x\nAnn,1\nBob,2\nMax,4\n", "", "[1, 2, 4]", "^$")]
    [InlineData("y,x\n2001,1\n2002,2\nTotal,3\n", ", footer = 0", "[1, 2, 3]", "^$")]
    [InlineData("y,x\n1,1\n2,2\n3,4\n4,8\n,15\n", "", "[1, 2, 4, 8, 15]", "may hold a total.*line 6")]
    [InlineData("y,x\n1,1\nSubtotal,1\n3,4\n4,8\n", "", "[1, 1, 4, 8]", "may hold a total.*line 3")]
    [InlineData("y,x\n2001,1\n2002,2\n\nSource: the county\n", "", "[1, 2]", "note.*line 5")]
    [InlineData(
        "TOA5,hut\nwhen,x,n\nTS,mm,\n,Tot,Tot\n2001-01-01 00:00,1,5\n2001-01-01 01:00,2,6\n",
        "",
        "[1, 2]",
        "^$"
    )]
    [InlineData("Station,Mill\ny,x\n2001,1\n2002,2\n", "", "[1, 2]", "two rows that could be its header")]
    [InlineData("y,x\nJahr,Abfluss\n2001,1\n2002,2\n", ", header = 1, units = 1", "[1, 2]", "^$")]
    [InlineData("x\ty\n1*\t1\n2 #\t2\n---\t3\n", ", flags = [\"*\", \"#\"]", "[1, 2, missing]", "^$")]
    [InlineData("x\ty\n1\t1\n2.5*\t2\n3\t3\n", "", "", "flags = \"\\*\"")]
    [InlineData("note,x\nworn; old,1\nleak; new,2\nhot; fan,3\n", "", "[1, 2, 3]", "^$")]
    [InlineData(
        "s,x\nA,1\nA,2\nA Total,3\nB,4\nB Total,4\n",
        "",
        "[1, 2, 3, 4]",
        "left out: line 6(.|\n)*as data: line 4"
    )]
    [InlineData("u,x\nP1,100\nP2,140\nP3,170\nP4,230\nAll,160\n", "", "[100, 140, 170, 230, 160]", "summary.*line 6")]
    [InlineData("s,x\nA,1\nA,2\ns,y\nB,4\n", ", missing = \"y\"", "[1, 2, missing, 4]", "header again.*line 4")]
    [InlineData("y x\n1 1\n2 2# Provisional\n3 3\n", ", flags = \"#\"", "[1, 2, 3]", "a remark")]
    [InlineData("x,y\n1,1\n2,5,1\n3,1\n", "", "", "line 3: there are 3 cells")]
    [InlineData("x,note,state\n1,ok,failed\n2,worn, old,failed\n3,ok,failed\n", "", "", "line 3: there are 4 cells")]
    [InlineData("note,x,y\n\"worn, old\",1,0\n5\" pipe,2,1\n\"6\"\" pipe\",3,1\n", "", "[1, 2, 3]", "^$")]
    [InlineData("x,note\n1,\"worn\n2,ok\n3,5\"\n4,ok\n", "", "[1, 4]", "quotes that run over.*line 2")]
    [InlineData("x,note\n1,\"worn,\nold\"\n2,ok\n", "", "[1, 2]", "^$")]
    [InlineData("x,y\n1,1\n# \"moved\n2,5\"\n3,1\n", "", "[1, 2, 3]", "^$")]
    [InlineData("y     x\n----  ---\n2001  1\n2002  2\n", "", "[1, 2]", "^$")]
    [InlineData("| y | x |\n|---|--:|\n| 7 | 1 |\n| 8 | 2 |\n```\n", "", "[1, 2]", "left out: line 5")]
    [InlineData("date               x  code\n2001-03-09 10:15   1\n2001-03-10 10:15   2\n", "", "[1, 2]", "^$")]
    [InlineData("x\n---\n1\n2\n", "", "[missing, 1, 2]", "^$")]
    [InlineData("site      x  note\nAch       1  worn old\nOld Mill  2  ok\n", "", "[1, 2]", "^$")]
    [InlineData("\"x\"\t\"note\"\n\"1\"\t5\t\"\"\n\"2\"\t6\t\"\"\n", "", "[5, 6]", "taken as the row's name")]
    [InlineData("\"x\",\"y\"\n\"5\",\"0\",\"E\"\n\"8\",\"0\"\n", "", "", "error GUM304")]
    [InlineData("x,y\n1,a\n2,b,E\n3,c\n", "", "", "row_names = false reads")]
    [InlineData("x,y\n1,a\n2,b,E\n3,c\n", ", row_names = false", "[1, 2, 3]", "^$")]
    public void Is_read_rightly_or_says_why_not(string text, string arguments, string expected, string said)
    {
        var ran = DataFileTests.Read(Encoding.UTF8.GetBytes(text), arguments, "t.x + 0");
        Assert.Equal(expected, ran.Output.TrimEnd());
        Assert.Matches(said, ran.Error);
    }

    [Theory]
    [InlineData("\"\",\"1\",\"24\"\n\"1990\",23.5,34\n\"1991\",28.5,40\n", "t[\"24\"]", "[34, 40]", "^$")]
    [InlineData(",1,24\n1990,23.5,34\n1991,28.5,40\n1992,2,3\n", "length(t)", "4", "may be a header")]
    [InlineData("x\n1\n2\n-999\n4\n", "mean(t.x)", "-248", "GUM721")]
    [InlineData("p,x\n1.1,1\n1.10,2\n", "sum(t.x, by = t.p)", "[3]", "1.10 is taken to be the same as 1.1")]
    [InlineData("d,x\n2023-12-31 24:00:00,1\n", "year(t.d)", "[2024]", "^$")]
    [InlineData("x\n1\n2\n", "table a { from = t[t.x > 5] }", "", "nothing to show")]
    [InlineData("Area,52\nOpened,1950\nAch,7,1\nAue,8,0\nFord,9,1\n", "t.column2", "[7, 8, 9]", "out: lines 1, 2")]
    [InlineData("Ach;-;no\nAue;8;no\nFord;9;yes\n", "t.column2", "[8, 9]", "left out: line 1")]
    [InlineData("1,1\n2,5,1\n3,1\n", "t.column2", "[1, 5, 1]", "after the last column.*line 2")]
    [InlineData("1,7,\n2,8,E\n3,9,\n", "t.column2", "[7, 8, 9]", "^$")]
    [InlineData("Daily flows at the mill\n\n9 Mar 2001\t5\n10 Mar 2001\t6\n", "t.column2", "[5, 6]", "^$")]
    [InlineData("Flows\n9/3/2001  5.5  ok\n9/4/2001  NaN  no\n9/5/2001  2.5  ok\n", "length(t)", "3", "^$")]
    public void Gives_this_and_says_that(string text, string use, string expected, string said)
    {
        var ran = DataFileTests.Read(Encoding.UTF8.GetBytes(text), uses: use);
        Assert.Equal(expected, ran.Output.TrimEnd());
        Assert.Matches(said, ran.Error);
    }

    [Fact]
    public void A_short_code_is_suspected_far_from_the_values_and_only_there() =>
        Gen.Select(Gen.Double[0, 1].Array[5, 40], Seeded.AnyOf(99, 99.9, 999))
            .Always(300, tried =>
            {
                var (shares, code) = tried;
                Assert.Equal(
                    shares.Length,
                    MissingCodes.FirstSuspect([.. shares.Select(share => share * code / 11), code])
                );
                Assert.Equal(
                    -1,
                    MissingCodes.FirstSuspect([0, code / 3, .. shares.Select(share => 0.99 * share * code), code])
                );
            });

    [Theory]
    [InlineData(5, 0.0625, "90")]
    [InlineData(6, 0.5, "<0.5")]
    [InlineData(7, 0.25, "<0.5")]
    [InlineData(7, 0.75, "0.75")]
    [InlineData(8, 120, ">120")]
    [InlineData(9, 2.5, "2.5")]
    [InlineData(10, 2.5, "2.5")]
    [InlineData(11, 3, "3")]
    [InlineData(12, 3, ">3")]
    public void A_workbooks_format_is_read_as_it_shows(int style, double stored, string expected)
    {
        var book = Workbooks.Xlsx(FormattableString.Invariant($"x\n s='{style}'><v>{stored}</v>\n1"));
        Assert.Equal($"[{expected}, 1]", DataFileTests.Read(book, uses: "t.x + 0").Succeeded().Output.TrimEnd());
    }

    [Theory]
    [InlineData("1")]
    [InlineData("true")]
    public void Either_spelling_of_true_gives_1904_dates_and_hidden_rows(string yes)
    {
        var rows = Workbooks
            .Rows("d\n~ s='2'><v>0</v>\n s='2' t='d'><v>2020-03-01T00:00:00</v>")
            .Replace("hidden='1'", $"hidden='{yes}'", StringComparison.Ordinal);
        var strict = Workbooks
            .Sheet(rows)
            .Replace(
                "schemas.openxmlformats.org/spreadsheetml/2006",
                "purl.oclc.org/ooxml/spreadsheetml",
                StringComparison.Ordinal
            );
        var ran = DataFileTests.Read(Workbooks.Xlsx([strict], $"<workbookPr date1904='{yes}'/>"), uses: "year(t.d)");
        Assert.Equal("[1904, 2020]", ran.Output.TrimEnd());
        Assert.Contains("hides row 2", ran.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void An_old_workbook_that_counts_from_1904_gives_dates_and_durations()
    {
        var book = File.ReadAllBytes(Folder.Fixture("from-1904.xls"));
        var ran = DataFileTests.Read(book, ", sheet = \"Trial\"", "year(t.when); t.run + 0");
        Assert.Equal("[2019, 2020, 2021, 2022]\n[1.5, 12.25, 45, 3]", ran.Output.TrimEnd());
    }

    [Fact]
    public void Cells_come_back_as_they_were_written_with_or_without_quotes() =>
        Gen.Select(
                Seeded.AnyOf(",", ";", "\t", "|"),
                Gen.Select(Seeded.AnyOf("a", "b c", "5\"", ",", ";", "|", "\"\"", "\nd").Array[0, 4], Gen.Bool).Array[
                    3,
                    9
                ]
            )
            .Always(400, tried =>
            {
                var (separator, notes) = tried;
                var texts = Array.ConvertAll(notes, note => $"n{string.Concat(note.Item1)}");
                string Line(string text, int row)
                {
                    var isQuoted = notes[row].Item2 || text.AsSpan().ContainsAny(separator[0], '\n');
                    var cell = isQuoted ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
                    return $"{cell}{separator}{row + 10}\n";
                }

                var file = Encoding.UTF8.GetBytes($"note{separator}x\n{string.Concat(texts.Select(Line))}");
                var table = new TextFile("t", file, new()).Read();
                Assert.Equal(texts, table.Columns[0].Positions.Select(table.Columns[0].Text));
                Assert.Equal(texts.Select((_, row) => row + 10.0), table.Columns[1].Read(null).Numbers);
            });

    [Fact]
    public void A_sheet_is_chosen_once_and_no_name_gets_a_second_meaning()
    {
        string[] tables = ["Notes\nby hand", "x|y\n1|2", "y|z\n3|4", "w\n5"];
        var book = Workbooks.Xlsx([.. tables.Select(table => Workbooks.Sheet(Workbooks.Rows(table)))]);
        var ran = DataFileTests.Read(book, uses: "t.w + t.y");
        Assert.Equal("[7]", ran.Output.TrimEnd());
        Assert.Matches("data on sheet S2(.|\n)*taken from sheet S4", ran.Error);
        Assert.Matches("error GUM304(.|\n)*sheet = \"S3\"", DataFileTests.Read(book, uses: "t.z").Error);
        var binary = Encoding.Latin1.GetString(book).Replace("workbook.xml", "workbook.bin", StringComparison.Ordinal);
        Assert.Contains(
            "it is an xlsb file",
            DataFileTests.Read(Encoding.Latin1.GetBytes(binary), uses: "t").Error,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void A_messy_file_gives_its_values_and_the_call_that_it_prints_gives_the_same_table() =>
        Gen.Select(
                Seeded.AnyOf(",", ";", "\t", "  ", "|"),
                Gen.Bool.Array[10],
                Gen.Int[100, 9999].Array[6, 12],
                Gen.Int[0, 4]
            )
            .Always(400, tried =>
            {
                var (separator, has, values, preamble) = tried;
                var file = Encoding.UTF8.GetBytes(Messy(separator, has, values, preamble));
                var use = $"t\nt.{(has[0] ? "flow" : "column2")} * 10\nmonth(t.{(has[0] ? "date" : "column1")})";
                var guessed = DataFileTests.Read(file, uses: use).Succeeded();
                Assert.Matches($@"\n\[{string.Join(", ", values)}\]\n+\[3(, 3)*\]", guessed.Output);
                var told = DataFileTests.Read(
                    file,
                    Regex.Match(guessed.Output, "read\\(\"t.dat\"(.*)\\)").Groups[1].Value,
                    use
                );
                Assert.Equal((guessed.Output, ""), (told.Output, told.Error));
            });

    private static string Messy(string separator, bool[] has, int[] values, int preamble)
    {
        string Row(params string[] cells) => string.Join(separator, cells);
        string Number(int tenths) => $"{tenths / 10}{(has[1] && separator != "," ? ',' : '.')}{tenths % 10}";
        string Date(int row) => has[2] ? $"{row + 8:00}/03/2001" : $"2001-03-{row + 8:00}";
        string[][] above =
        [
            [],
            ["Daily flows at the old mill", ""],
            [Row("Gauge:", "4711"), Row("River:", "Ach"), ""],
            ["# exported", "# by the county"],
            [Row("station", "id", "100"), Row("station", "opened", "1950-01-01")],
        ];
        var rows = values
            .Select(
                (value, row) =>
                    Row([
                        Date(row),
                        Number(value),
                        .. has[3] ? [$"{row % 3}"] : (string[])[],
                        .. has[4] && row == 2 ? ["provisional"] : (string[])[],
                    ])
            )
            .ToList();
        rows.InsertRange(3, has[5] ? ["# gauge moved", ""] : []);
        string[] header = has[0]
            ? [(has[9] ? "# " : "") + Row(["date", "flow", .. has[3] ? ["grade"] : (string[])[]])]
            : [];
        string[] units = has[0] && has[6] && !has[9] ? [Row(["-", "m3/s", .. has[3] ? ["-"] : (string[])[]])] : [];
        string[] foot = has[7] ? [Row("Total", Number(values.Sum()))] : [];
        return string.Join(has[8] ? "\r\n" : "\n", [.. above[preamble], .. header, .. units, .. rows, .. foot]);
    }
}
