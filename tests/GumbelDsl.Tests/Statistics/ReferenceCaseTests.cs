using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Tests.Statistics;

/// <summary>
/// Studies whose answers were computed apart from this code: in 50-digit arithmetic, on dense grids, or by separate
/// simulations.
/// </summary>
public class ReferenceCaseTests
{
    public static TheoryData<string> Cases => Folder.Files(Folder.Fixture("cases"), "*.gum");

    [Theory]
    [MemberData(nameof(Cases))]
    [Trait("Speed", "Slow")]
    public void Agrees_with_independent_values(string name) => Check(name);

    // A whole simulation would take minutes in this mode, so its first replications are held to the usual ones.
    [Theory]
    [MemberData(nameof(Cases))]
    [Trait("Speed", "Slow")]
    public void Holds_in_the_reference_mode(string name)
    {
        var study = Folder.Fixture($"cases/{name}");
        Ran Brief() => Gumbel.Command("run", study, "--format", "json", "--replications", "8").Succeeded();
        if (File.ReadAllText(study).Contains("simulate", StringComparison.Ordinal))
        {
            Brief().AgreesWith(ReferenceMode.During(Brief), 1e-3);
        }
        else
        {
            ReferenceMode.During(() => Check(name));
        }
    }

    private static Ran Check(string name)
    {
        var study = Folder.Fixture($"cases/{name}");
        var ran = Gumbel.Command("run", study, "--format", "json");
        foreach (
            var fields in File.ReadLines(Path.ChangeExtension(study, ".csv")).Skip(1).Select(line => line.Split(','))
        )
        {
            var row = ran.Row(fields[2], fields[3] == "" ? null : fields[3], fields[4], fields[0], fields[1]);
            Assert.True(
                fields[5] == ""
                    ? row is { Value: null, Note: not null }
                    : Math.Abs(row.Value!.Value - double.Parse(fields[5], null)) <= double.Parse(fields[6], null),
                $"{row}, but wanted {fields[5]}"
            );
            Assert.True(
                fields[7] == "" || row.Mcse / double.Parse(fields[7], null) is > 0.6 and < 1.6,
                $"{row}, but wanted an error of about {fields[7]}"
            );
        }

        return ran;
    }
}
