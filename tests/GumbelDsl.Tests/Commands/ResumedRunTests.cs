using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Tests.Commands;

/// <summary>Whatever is edited between two runs, the second gives what a fresh one does.</summary>
public sealed class ResumedRunTests : IDisposable
{
    // Each «a¦b» is a place to edit. The data reach the truth, the scheme, the prior and a target.
    private const string Data = """
        taken;conc;hours;failed;site
        03/02/2020;<1.500;12«.5¦.7»;yes;a
        04/05/2020;«1.200¦>1.200¦<1.200»;24.4;«yes¦no»;«a¦b¦»
        05/«07¦08»/2020;2.500;58.2;no;b
        06/09/2021;1.900;«68¦86»;yes;a
        07/11/2021;9.999;69.1;true;«b¦a»
        08/12/2021;3.100;95.5;yes;a
        """;

    private const string Study = """
        csharp { double Nudge(double x) => x «+¦-» 0.01; }
        let t = read("lab.csv", missing = «"none"¦9.999¦"true"¦"b"», decimal = "«.¦.¦,»", dates = "«dmy¦mdy»")
        let h = read("lab.csv", decimal = ".")
        let spread(table) = exp(mean(table.conc[[3, 4, 6]]) / «1e4¦2e4»)
        let age(dates) = log(mean(days("2020-01-01", dates)))
        let share(sites) = exp(mean((sites == "a")[[1, 2, 4]]))
        data limits { values = t.conc }
        data flags { values = h.hours; failed = t.failed }
        data drawn { truth = weibull(2, 1); censoring = complete(6); seed = «1¦2» }
        fit one { data = limits; model = exponential; estimate ml = «mle¦mps» }
        fit two { data = «flags¦drawn»; model = weibull; estimate ml = mle }
        model own(k: positive) { support = positive; survival(x) = exp(-k * x^«2¦3») }
        prior p { rate ~ gamma(«2¦a¦age(t.taken)», one.ml.rate) }
        loss steep(e, t) = abs(e - t)^«1.5¦2»
        simulate by_truth { truth = one.ml.model; censoring = complete(«4¦5»); replications = «3¦4» }
        simulate by_scheme { truth = own(«1¦Nudge(1)»); censoring = type1(9, two.ml.shape); replications = 3 }
        simulate by_prior {
          «vary a in [1, 2]; vary n in [4]¦vary n in [4]; vary a in [2, 1]¦vary a in [1, 3]; vary n in [4]»
          truth = exponential(1); censoring = complete(n); replications = 3; seed = «1¦5»; level = «0.9¦0.8»
          «estimate B = bayes(p, steep); interval credible(p)¦interval credible(p); estimate B = bayes(p)»
        }
        simulate by_target {
          r ~ gamma(«4¦5», 4)
          truth = exponential(r); censoring = complete(4); replications = 3
          target x = rate * «spread(t)¦age(t.taken)¦share(t.site)»
          interval «wald¦boot_p(19)¦boot_p(29)»
        }
        """;

    private readonly Folder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    [Trait("Speed", "Slow")]
    public void After_any_edit_of_a_study_or_its_data_a_resumed_run_equals_a_fresh_one()
    {
        var pieces = $"{Data}\f{Study}".Split('«', '»').Select(piece => piece.Split('¦')).ToList();
        var places = Enumerable.Range(0, pieces.Count).Where(i => pieces[i].Length > 1).ToArray();
        var random = new RandomStream(StreamKey.FromSeed(1));
        var chosen = new int[pieces.Count];

        // The folder keeps the work of every version so far, so each edit is tried against all of them.
        for (var round = 0; round < 2 * Seeded.Effort; round++)
        {
            random.Shuffle(places);
            foreach (var place in places)
            {
                chosen[place] = (chosen[place] + 1 + random.Next(pieces[place].Length - 1)) % pieces[place].Length;
                var files = string.Concat(pieces.Select((options, i) => options[chosen[i]])).Split('\f');
                folder.Write("lab.csv", files[0]);
                var fresh = Run(files[1]).Succeeded();
                var resumed = Run(files[1], "--checkpoint", folder["saved"]);
                Assert.True(fresh.Output == resumed.Output, $"after a change to '{pieces[place][chosen[place]]}'");
                Assert.DoesNotContain("GUM725", resumed.Error, StringComparison.Ordinal);
            }
        }
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void A_block_saved_under_another_truth_is_computed_again()
    {
        // No key sees a file that a snippet reads for a target.
        var study = $$"""
            csharp { double Factor(double x) => x * System.IO.File.ReadAllText(@"{{folder["factor"]}}").Length; }
            simulate s { truth = exponential(2); censoring = complete(5); replications = 300; target t = Factor(rate) }
            """;
        folder.Write("factor", "1");
        Run(study, "--checkpoint", folder["saved"]).Succeeded();
        folder.Write("factor", "123");
        var status = Gumbel.Command("status", folder["a.gum"], "--checkpoint", folder["saved"]);
        Assert.Contains("0 of 300 replications saved", status.Output, StringComparison.Ordinal);
        var resumed = Run(study, "--checkpoint", folder["saved"]);
        Assert.Matches("GUM725: .* holds 2 blocks saved under other true values", resumed.Error);
        Assert.Equal(Run(study).Output, resumed.Output);
        Assert.Equal("", Run(study, "--checkpoint", folder["saved"]).Error);
    }

    private Ran Run(string study, params string[] flags) =>
        Gumbel.Command(["run", folder.Write("a.gum", study), "--format", "json", .. flags]);
}
