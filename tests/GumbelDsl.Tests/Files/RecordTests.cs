using System.Text;
using CsCheck;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Fitting.Fitters;

namespace GumbelDsl.Tests.Files;

/// <summary>From a dated record to its maxima and peaks.</summary>
public class RecordTests
{
    [Theory]
    [InlineData("yyyy-MM-dd")]
    [InlineData("yyyy/M/d")]
    [InlineData("yyyyMMdd")]
    [InlineData("dd.MM.yyyy")]
    [InlineData("d/M/yyyy H:mm")]
    [InlineData("M/d/yyyy h:mm:ss tt")]
    [InlineData("dd-MMM-yyyy")]
    [InlineData("MMMM d, yyyy")]
    [InlineData("yyyy-MM-ddTHH:mm:ssZ")]
    public void Every_spelling_of_dates_gives_the_same_days(string format)
    {
        int[] days = [0, 31, 59, 60, 366];
        var dates = days.Select(day => new DateTime(2024, 1, 1).AddDays(day).ToString(format, null));
        var ran = Read($"d;x\n{string.Join(";1\n", dates)};1", "days(\"2024-01-01\", t.d)");
        Assert.Equal(("[0, 31, 59, 60, 366]", ""), (ran.Output.TrimEnd(), ran.Error));
    }

    [Theory]
    [InlineData("year([\"1999-09-30\", \"1999-10-01\", \"2000-01-01\"], starts = 10)", "[1999, 2000, 2000]")]
    [InlineData("year(\"1897-00-00\") + month(\"1897-03-00\")", "1900")]
    [InlineData("days(\"2024-01-01T00:00+06:00\", \"2024-01-01 06:00\")", "0.5")]
    [InlineData("days(\"01/02/2024\", \"13/02/2024\")", "12")]
    [InlineData("peaks([1, 6, 7, 2, 8, 1, 1, 9], above = 5)", "[6, 7, 8, 9]")]
    [InlineData("peaks([1, 6, 7, 2, 8, 1, 1, 9], above = 5, gap = 1)", "[7, 8, 9]")]
    [InlineData("peaks([1, 6, 7, 2, 8, 1, 1, 9], above = 5, gap = 2).rows", "[5, 8]")]
    [InlineData("maxima([1, 5, 3, 2], by = [\"b\", \"a\", \"b\", \"a\"])", "[3, 5]")]
    [InlineData("maxima([1, 5, 3], by = [7, 2, 7], least = 2).rows", "[3]")]
    public void Gives(string expression, string expected) => Assert.Equal(expected, Gumbel.Evaluate(expression));

    [Theory]
    [InlineData("d\n01/02/2024\n03/04/2024\n", "", "line 2: '01/02/2024'.*ambiguous(.|\n)*dates = \"dmy\"")]
    [InlineData("d\n13/02/2024\n02/13/2024\n", "", "line 3.*other order")]
    [InlineData("d\n13/02/2024\n", ", dates = \"mdy\"", "other order")]
    [InlineData("d\n13-Feb-24\n", "", "does not say its century")]
    [InlineData("d\n2023-02-29\n", "", "is not a date")]
    [InlineData("d\n45292\n", "", "is a number, not a date")]
    [InlineData("d\n1897-00-00\n", "", "warning.*month 00 is counted in the year that is written: line 2")]
    public void Refuses(string text, string arguments, string pattern) =>
        Assert.Matches(pattern, Read(text, "year(t.d, starts = 10)", arguments).Error);

    [Fact]
    public void A_given_order_settles_dates_and_a_missing_one_stays_missing() =>
        Assert.Equal(
            "[2, missing]",
            Read("d,x\n01/02/2024,1\n,1\n", "month(t.d)", ", dates = \"dmy\"").Output.TrimEnd()
        );

    [Fact]
    public void Short_years_are_named_and_chance_is_not() =>
        Gen.Select(Gen.Int[8, 30], Gen.Int[1, 280], Gen.Int[1, 1000])
            .Always(40, tried =>
            {
                var (years, days, seed) = tried;
                string Maxima(IEnumerable<int> counts)
                {
                    var groups =
                        $"concat({string.Join(", ", counts.Select((count, year) => $"repeat({year}, {count})"))})";
                    return Gumbel.Run($"let g = {groups}\nlength(maxima(g, by = g))").Succeeded().Error;
                }

                var whole = Enumerable.Range(0, years).Select(year => year % 4 == 0 ? 366 : 365 - (seed * year % 9));
                Assert.Equal("", Maxima(whole));
                Assert.Matches($"GUM722.*but {years} has {days};", Maxima(whole.Append(days)));
                Assert.Equal("", Maxima(Enumerable.Range(0, years).Select(year => 4 + ((seed + (5 * year)) % 9))));
            });

    [Fact]
    public void Peaks_are_the_maxima_of_runs() =>
        Gen.Select(Gen.Int[0, 9].Array[1, 60], Gen.Int[1, 4])
            .Always(500, tried =>
            {
                var (values, gap) = tried;
                var text = string.Concat(values.Select(value => value > 5 ? (char)('0' + value) : '.'));
                var clusters = text.Split(new string('.', gap)).Where(run => run.Trim('.') != "");
                var peaks = new Exceedances([.. values.Select(value => (double)value)], 5, gap).Peaks(5);
                Assert.Equal(clusters.Select(run => run.Max() - '0'), peaks.Select(row => values[row]));
            });

    [Fact]
    public void Above_a_true_threshold_the_mean_excess_is_a_line_and_the_estimates_are_level()
    {
        var truth = new Estimators.Distribution("gpd", 10, 2, 0.2);
        double[] values = [.. Enumerable.Range(0, 20_000).Select(rank => truth.Quantile((rank + 0.5) / 20_000))];
        var choices = ThresholdChoice.Scan(new(values, 12, 0), CancellationToken.None);
        Assert.InRange(choices[0].Threshold, 10, 11);
        Assert.All(choices, choice =>
        {
            Assert.Equal((2 + (0.2 * (choice.Threshold - 10))) / 0.8, choice.MeanExcess.Value, choice.MeanExcess.Error);
            Assert.Equal(0.2, choice.Shape.Value, choice.Shape.Error);
            Assert.Equal(0, choice.ModifiedScale.Value, choice.ModifiedScale.Error);
        });
    }

    private static Ran Read(string text, string use, string arguments = "") =>
        DataFileTests.Read(Encoding.UTF8.GetBytes(text), arguments, use);
}
