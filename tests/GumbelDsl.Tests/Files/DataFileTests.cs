using System.Text;
using CsCheck;

namespace GumbelDsl.Tests.Files;

public class DataFileTests
{
    private const string Clean = "[1210.5, 980, 1480.25]\n[true, false, true]";
    private const string Plain = "Durée (h),failed\n1210.5,1\n980,0\n1480.25,1\n";

    public static TheoryData<string> Spellings =>
        [
            Plain,
            "Durée (h),failed\r\n1210.5,1\r\n980,0\r\n1480.25,1",
            "Durée (h),failed\r1210.5,1\r980,0\r1480.25,1\r",
            "Durée (h);failed\n1210,5;1\n980;0\n1480,25;1\n",
            "Durée (h);failed\n1.210,5;1\n980;0\n1.480,25;1\n",
            "Durée (h);failed\n1\u00A0210,5;ja\n980;nein\n1 480,25;ja\n",
            "Durée (h)\tfailed\n1,210.5\tTRUE\n980\tFALSE\n1'480.25\tTrue\n",
            "Durée (h)|failed\n1.2105E+03|yes\n+980|no\n1480.25|Y\n",
            "\"Durée (h)\",\"failed\"\n\"1210,5\",\"1\"\n\"980\",\"0\"\n\"1480,25\",\"1.0\"\n",
            "sep=;\nDurée (h);failed\n1210.5;1\n980;0\n1480.25;1\n",
            "Bench test, spring 2024\n\nDurée (h),failed\n\n1210.5,1\n,\n980,0\n1480.25,1\n\n\n",
            "Bench test;;\nUnits;3;\n;;\nDurée (h);failed;\n1210,5;1;\n980;0;\n1480,25;1;\n",
            "# exported\n  DURÉE  (H) , Failed \n 1210.5 , 1 \n980 ,0\n1480.25, 1\n",
            "\"Durée (h)\"   failed\n  1210,5   1\n   980 \t 0\n  1480,25  1\n",
            "\"Durée (h)\" \"failed\"\n\"1\" 1210.5 1\n\"2\" 980 0\n\"3\" 1480.25 1\n",
            ",Durée (h),failed,remark\n1,1210.5,1,5\" pipe\n2,980,0,\n3,1480.25,1,ok\n",
            "remark,Durée (h),failed\n\"two\nlines, \"\"quoted\"\"\",1210.5,1\nb,980,0\nc,1480.25,1\n",
            "Dure\u0301e (h),failed\n1210.5,1\n980,0\n1480.25,1\n",
            "\"Durée (h)\";\"failed\"\n\"a\";1210,5;1\n\"c\";980;0\n\"b\";1480,25;1\n",
            "\"Durée (h)\",\"failed\"\n\"7\",1210.5,1\n\"2\",980,0\n\"4\",1480.25,1\n",
            "Durée (h)\tfailed\n1\t1210.5\t1\n2\t980\t0\n3\t1480.25\t1\n",
            "Bench test\n\nDurée (h)  mode           failed\n---------  -------------  ------\n"
                + "   1210.5  bearing, worn       1\n      980                      0\n  1480.25  seal "
                + "leak           1\n",
            "# by hand\n# Durée (h),failed\n1210.5,1\n# 5\" pipe\n980,0\n1480.25,1\n",
            "# of unit,Durée (h),failed\n# 1,1210.5,1\n# 2,980,0\n# 3,1480.25,1\n",
            "#\n# gauge\n#\nsite\tDurée "
                + "(h)\tfailed\tcode\n5s\t8n\t1n\t9s\nA\t1210.5\t1\t\nA\t980\t0\t2,5\nA\t1480.25\t1\t\n",
            "unit,Durée (h),failed\n,h,-\nA,1210.5,1\nB,980,0\nC,1480.25,1\n",
            "Durée (h),failed\n1210:30,1\n980:00,0\n1480:15:00,1\n",
        ];

    [Theory]
    [MemberData(nameof(Spellings))]
    public void Every_spelling_gives_the_clean_files_values(string text) =>
        Assert.Equal(Clean, Read(Encoding.UTF8.GetBytes(text)).Succeeded().Output.TrimEnd());

    [Theory]
    [InlineData(65001, true, "Durée (h)")]
    [InlineData(1200, true, "Durée (h)")]
    [InlineData(1200, false, "Durée (h)")]
    [InlineData(1201, true, "Durée (h)")]
    [InlineData(1252, false, "Durée (h)")]
    [InlineData(1251, false, "Время")]
    [InlineData(932, false, "時間")]
    public void Every_encoding_gives_the_clean_files_values(int codePage, bool marked, string name)
    {
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage);
        byte[] bytes =
        [
            .. marked ? encoding.Preamble : [],
            .. encoding.GetBytes(Plain.Replace("Durée (h)", name, StringComparison.Ordinal)),
        ];
        Assert.Equal(Clean, Read(bytes, uses: $"t[\"{name}\"] + 0; t.failed == true").Succeeded().Output.TrimEnd());
    }

    [Theory]
    [InlineData("x\n1210,5\n980\n", "", "t.x", "[1210.5, 980]")]
    [InlineData("x\n1210,5\n980,25\n", "", "t.x", "[1210.5, 980.25]")]
    [InlineData("Title\nx y\n1 2\n3 4\n", "", "t.y", "[2, 4]")]
    [InlineData("12,1\n15,0\n", "", "t.column2", "[1, 0]")]
    [InlineData("12,5\n15,25\n", ", decimal = \",\"", "t.column1", "[12.5, 15.25]")]
    [InlineData("1.5\n−2.5\n", "", "t.column1", "[1.5, -2.5]")]
    [InlineData("x;y\n1,234;0,5\n2,500;1\n", "", "t.x", "[1.234, 2.5]")]
    [InlineData("x;y\n1,234;1\n2,500;1\n", ", decimal = \".\"", "t.x", "[1234, 2500]")]
    [InlineData("x,y\n1.234,1\n2.500,1\n", "", "t.x", "[1.234, 2.5]")]
    [InlineData("lower,upper\n,2\n3,\n4,Inf\n", "", "t.upper", "[2, missing, inf]")]
    [InlineData("x,g\n1,a\n2,B\n3,A\n", "", "t.x[t.g == \"a\"]", "[1, 3]")]
    [InlineData("2020,2021\n1,2\n", ", header = true", "t[\"2021\"]", "[2]")]
    [InlineData("a\nb\n1:2\n", ", skip = 2, separator = \":\"", "t.column2", "[2]")]
    public void Reads(string text, string arguments, string use, string expected) =>
        Assert.Equal(expected, Read(Encoding.UTF8.GetBytes(text), arguments, use).Succeeded().Output.TrimEnd());

    [Theory]
    [InlineData(
        "x;y\n1,234;1\n2,500;1\n",
        "t.x + 0",
        "line 2: '1,234' is ambiguous.*\n.*\n.*\n.*decimal = \".\" to mean 1234"
    )]
    [InlineData("x;y\n1.234;1\n980;1\n", "t.x + 0", "ambiguous")]
    [InlineData("x\n\n1210\nl733\n", "t.x + 0", @"t\.dat, line 4: 'l733' in column x is not a number")]
    [InlineData("x\nl210\n1733\n", "t.x + 0", "line 2: 'l210'")]
    [InlineData("l210\n1733\n", "t.column1 + 0", "was taken as the header")]
    [InlineData("x;y\n1.5;1\n2,5;1\n", "t.x + 0", "line 3: '2,5'")]
    [InlineData("x,y\n1,1\n2,1\n3,5,1\n4,0\n", "t.x + 0", "line 4: there are 3 cells")]
    [InlineData("x,X,x\n1,2,3\n", "t.x", "2 columns called 'x'")]
    [InlineData("", "t", "it is empty")]
    [InlineData("PK\u0003\u0004junk", "t", "damaged")]
    [InlineData("12,5\n15,25\n", "t.column1", "warning GUM711")]
    [InlineData(
        "x,y\n1,1\nNA,1\n3,\n4,0\n",
        "data d { values = t.x; failed = t.y }",
        @"warning GUM701: 2 rows with a missing value are left out: lines 3, 4 of t\.dat"
    )]
    public void Says(string text, string use, string pattern) =>
        Assert.Matches(pattern, Read(Encoding.UTF8.GetBytes(text), uses: use).Error);

    [Fact]
    public void Workbooks_of_both_kinds_are_read()
    {
        var old = File.ReadAllBytes(Folder.Fixture("lives.xls"));
        Assert.Equal(Clean, Read(old, ", sheet = \"lives\"").Succeeded().Output.TrimEnd());
        Assert.Equal(Clean, Read(old, ", sheet = 2").Output.TrimEnd());
        Assert.Equal(Clean, Read(old).Succeeded().Output.TrimEnd());
        Assert.Contains("reads another sheet: Notes", Read(old, uses: "t.x").Error, StringComparison.Ordinal);
        Assert.Contains("its sheets are Notes, Lives", Read(old, ", sheet = \"x\"").Error, StringComparison.Ordinal);
        Assert.Equal("[1.234, 980]", Read(Workbooks.Xlsx("\n|x\n|1.234\n\n|980"), uses: "t.x").Output.TrimEnd());
    }

    [Fact]
    public void A_workbook_that_unpacks_to_too_much_is_refused()
    {
        Assert.Contains(
            "GUM601",
            Read(
                Xlsx("<row r='1'><c r='A1'><v>1</v></c></row><row r='1000000'><c r='XFD1000000'><v>1</v></c></row>")
            ).Error,
            StringComparison.Ordinal
        );
        var bomb = Xlsx("");
        BitConverter.GetBytes(2_000_000_000).CopyTo(bomb, bomb.AsSpan().LastIndexOf("PK\u0001\u0002"u8) + 24);
        Assert.Contains("unpacked, the workbook has too many bytes", Read(bomb).Error, StringComparison.Ordinal);
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void Any_damage_to_a_file_gives_values_or_a_message_that_names_it()
    {
        byte[][] files =
        [
            .. ((IEnumerable<TheoryDataRow<string>>)Spellings).Select(row => Encoding.UTF8.GetBytes(row.Data)),
            File.ReadAllBytes(Folder.Fixture("lives.xls")),
            Xlsx("<row r='1'><c r='A1'><v>1</v></c></row>"),
        ];
        var edit = Gen.Select(
            Gen.Double.Unit,
            Gen.Int[0, 3],
            Gen.OneOf(Seeded.AnyOf(",;\t \"\n\r.-e0#="u8.ToArray()), Gen.Byte)
        );
        Gen.Select(Seeded.AnyOf(files), edit.Array[1, 6])
            .Always(1200, tried =>
            {
                var bytes = tried.Item2.Aggregate(tried.Item1, (file, change) =>
                    (int)(change.Item1 * file.Length) is var at && at >= file.Length
                        ? file
                        :
                        [
                            .. file[..at],
                            .. change.Item2 == 0 ? [] : (byte[])[change.Item3],
                            .. change.Item2 == 1 && file.Length < 300 ? file[at..] : file[(at + 1)..],
                        ]
                );
                var ran = Read(bytes, uses: "t; t[\"Durée (h)\"] + 0; t.failed == true; t.column1");
                Assert.True(ran.Status == 0 || ran.Error.Contains("t.dat", StringComparison.Ordinal), ran.Error);
            });
    }

    internal static Ran Read(
        byte[] bytes,
        string arguments = "",
        string uses = "t[\"Durée (h)\"] + 0; t.failed == true"
    )
    {
        using var folder = new Folder();
        folder.Write("t.dat", bytes);
        return Gumbel.Command("run", folder.Write("a.gum", $"let t = read(\"t.dat\"{arguments})\n{uses}"));
    }

    private static byte[] Xlsx(string rows) => Workbooks.Xlsx([Workbooks.Sheet(rows)]);
}
