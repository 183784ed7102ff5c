using GumbelDsl.Runtime.Builtins;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Tests.Commands;

public sealed class CheckpointKeyTests : IDisposable
{
    private const string Study = """
        let power = 1.5
        let plan(n) = type1(n, exp(0.1))
        data seen { values = [1, 2, 4] }
        fit pilot { data = seen; model = weibull; estimate ml = mle }
        model own(shape: positive, scale: positive) { support = positive; survival(x) = exp(-(x / scale)^shape) }
        prior p { shape ~ gamma(a, 1); scale ~ gamma(2, 1) }
        loss steep(e, t) = abs(e - t)^power
        let shape = 2
        let scale = 2
        simulate s {
          vary a in [sqrt(2), log(9)]
          truth = own(pilot.ml.shape, 1); censoring = plan(6); replications = 2
          target one = shape
          target two = one + 1
          estimate bayes(p, steep)
        }
        """;

    private readonly Folder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("1.5", "1.6")]
    [InlineData("gamma(a, 1)", "gamma(1, a)")]
    [InlineData("abs(e - t)", "abs(e - 2 * t)")]
    public void A_change_in_a_method_is_computed_afresh(string before, string after)
    {
        Use("run", Study).Succeeded();
        var changed = Study.Replace(before, after, StringComparison.Ordinal);
        Assert.Contains("only 0 of", Use("merge", changed).Error, StringComparison.Ordinal);
        Assert.Equal(Gumbel.Run(changed).Output, Use("run", changed).Succeeded().Output);
    }

    [Theory]
    [InlineData("exp(0.1)", "expm1(0.1)")]
    [InlineData("[1, 2, 4]", "[1, 2, 5]")]
    [InlineData("model = weibull", "model = frechet")]
    [InlineData("(x / scale)", "(x * scale)")]
    [InlineData("target one = shape", "target one = scale")]
    [InlineData("one + 1", "shape * one + 1")]
    [InlineData("pilot.ml.shape", "pilot.ml.scale")]
    [InlineData("plan(6)", "plan(7)")]
    public void A_change_in_what_a_cell_means_changes_its_key(string before, string after)
    {
        Use("run", Study).Succeeded();
        var merge = Use("merge", Study.Replace(before, after, StringComparison.Ordinal));
        Assert.Contains("only 0 of", merge.Error, StringComparison.Ordinal);
        Assert.Contains("saved work of 2 cells that this study does not use", merge.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("power", "exponent")]
    [InlineData("steep", "sharp")]
    [InlineData("two", "second")]
    [InlineData("1.5", "3 / 2")]
    [InlineData("[sqrt(2), log(9)]", "[log(9), sqrt(2)]")]
    [InlineData("gamma(a, 1)", "gamma(rate = 1, shape = a)")]
    [InlineData("let scale = 2", "let scale = 3")]
    public void A_change_of_wording_does_not(string before, string after)
    {
        Use("run", Study).Succeeded();
        var merge = Use("merge", Study.Replace(before, after, StringComparison.Ordinal)).Succeeded();
        Assert.DoesNotContain("GUM715", merge.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void No_computed_digit_enters_a_key()
    {
        // The snippet stands for a maths library whose last digit differs from one machine to the next.
        var digit = folder["digit"];
        var study = $$"""
            csharp { double Library(double x) => x + (System.IO.File.ReadAllText(@"{{digit}}").Length * 1e-15); }
            simulate s { vary t in [Library(0.8)]; truth = weibull(Library(2.5), 1); censoring = type1(5, t); replications = 2 }
            """;
        folder.Write("digit", "1");
        Use("run", study).Succeeded();
        folder.Write("digit", "123");
        Use("merge", study).Succeeded();
    }

    [Fact]
    public void Text_with_a_comma_is_not_two_texts()
    {
        static string With(string items) =>
            $$"""
                csharp { double Times(string[] items, double x) => items.Length * x; }
                simulate s { truth = exponential(1); censoring = complete(3); replications = 2; target t = Times({{items}}, rate) }
                """;
        Use("run", With("[\"a,b\"]")).Succeeded();
        Assert.Equal(1, Use("merge", With("[\"a\", \"b\"]")).Status);
    }

    [Fact]
    public void Every_key_of_release_0_2_0_is_still_found()
    {
        var stored = folder.CopyOf("checkpoint-2-keys");
        var merge = Gumbel
            .Command(
                "merge",
                Path.Combine(stored, "study.gum"),
                "--checkpoint",
                stored,
                "--replications",
                "3",
                "--format",
                "json"
            )
            .Succeeded();

        // Only the typed model is touched by a fault that has since been corrected.
        Assert.DoesNotMatch("GUM715|GUM714(?!.*work of typed)", merge.Error);
        foreach (var fields in File.ReadLines(Path.Combine(stored, "means.csv")).Select(line => line.Split(';')))
        {
            Assert.Equal(double.Parse(fields[5], null), merge[fields[2], fields[3], fields[4], fields[0], fields[1]]);
        }
    }

    [Fact]
    public void The_arguments_of_release_0_2_0_keep_their_positions()
    {
        // A key holds a named argument by its position, so a new one must come after these.
        foreach (
            var released in File.ReadLines(Folder.Fixture("checkpoint-2-keys/arguments.txt")).Select(Signature.Parse)
        )
        {
            var today = ((FunctionValue)Catalogue.Entries[released.Name].Value).Signature;
            Assert.Equal(
                released.Slots.Select(slot => slot.Name),
                today.Slots.Take(released.Slots.Length).Select(slot => slot.Name)
            );
        }
    }

    private Ran Use(string command, string study) =>
        Gumbel.Command(command, folder.Write("a.gum", study), "--checkpoint", folder["saved"], "--format", "json");
}
