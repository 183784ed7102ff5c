using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Schemes;

namespace GumbelDsl.Tests.Statistics;

/// <summary>Causes by name, and causes that are known only in part.</summary>
public class CauseTests
{
    private const string Three = "model = competing([exponential, exponential, exponential])";

    [Fact]
    public void Named_causes_are_the_numbered_ones()
    {
        const string Fit =
            "fit f { data = d; model = competing([exponential, exponential]); estimate mle; target t = "
            + "incidence({0}, inf) }";
        var study =
            "data d { values = [1, 2, 3, 4, 5]; cause = [\"Wear\", \"seal\", \"\", \"wear\", \"\"]; causes "
            + "= [\"wear\", \"seal\"] }\n"
            + Fit.Replace("{0}", "\"seal\"", StringComparison.Ordinal);
        var ran = Gumbel.Run(study);
        Close.Relatively(2.0 / 15, ran["mle", "rate_1"], 1e-8);
        Close.Relatively(1.0 / 3, ran["mle", "t"], 1e-7);
        Assert.Contains(
            "1 is wear (2 failures), 2 is seal (1 failure)",
            Gumbel.Evaluate(study),
            StringComparison.Ordinal
        );
        Assert.Matches(
            "position 1 is 'Waer'(.|\n)*did you mean 'wear'",
            Gumbel.Run(study.Replace("Wear", "Waer", StringComparison.Ordinal)).Error
        );
    }

    // With only the set 2|3, its failures are shared as the known ones are: the rates are 2, 5 * 2/3 and 5/3 over T.
    [Theory]
    [InlineData("", 28)]
    [InlineData("; censoring = type2(9, 7)", 42)]
    public void A_partly_masked_failure_is_shared_among_its_causes(string scheme, double time)
    {
        var ran = Gumbel.Run(
            $$"""
            data d { values = 1..7; cause = [1, 2, "2|3", 3, "3 | 2", 2, 1]{{scheme}} }
            fit f { data = d; {{Three}}; estimate mle }
            """
        );
        Close.Relatively(2 / time, ran["mle", "rate_1"], 1e-7);
        Close.Relatively(10 / (3 * time), ran["mle", "rate_2"], 1e-7);
        Close.Relatively(5 / (3 * time), ran["mle", "rate_3"], 1e-7);
    }

    [Fact]
    public void A_set_of_all_the_causes_is_a_masked_cause_between_inspections_too()
    {
        double LogLikelihood(string masked) =>
            Gumbel.Run(
                $$"""
                data d { lower = [0, 1, 2, 2, 3]; upper = [1, 2, 2, 4, 5]; cause = [1, {{masked}}, 2, 3, {{masked}}] }
                fit f { data = d; {{Three}}; estimate mle }
                """
            )["mle", null, "loglik"];
        Close.Relatively(LogLikelihood("0"), LogLikelihood("\"1|2|3\""), 1e-8);
    }

    [Fact]
    public void Resamples_mask_as_the_data_did()
    {
        var set = CauseSets.Of(new HashSet<int> { 2, 3 });
        var masking = new Masking(
            new()
            {
                [1] = 10,
                [2] = 6,
                [3] = 3,
                [set] = 3,
            }
        );
        var random = new RandomStream(StreamKey.Purpose("masking"));
        double Share(int cause) =>
            Enumerable.Range(0, 40_000).Average(_ => masking.Report(cause, random) == set ? 1.0 : 0);
        Assert.Equal(0, Share(1));
        Assert.Equal(0.25, Share(2), 0.01);
        Assert.Equal(0.25, Share(3), 0.01);
    }
}
