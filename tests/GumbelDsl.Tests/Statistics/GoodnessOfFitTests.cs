using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions.BuiltIn;
using GumbelDsl.Estimators.Fitting.Fitters;
using GumbelDsl.Estimators.GoodnessOfFit;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Schemes;

namespace GumbelDsl.Tests.Statistics;

public class GoodnessOfFitTests
{
    private const double Open = double.PositiveInfinity;

    private static readonly Model Weibull = new(Families.Named("weibull"));

    [Fact]
    public void Kaplan_Meier_agrees_with_R_from_either_side_and_Turnbull_with_it()
    {
        Observation[] rows =
        [
            new(2, 2),
            new(3, 3, 2),
            new(3, Open),
            new(5, Open),
            new(6, 6),
            new(8, 8),
            new(8, Open),
            new(11, Open),
        ];
        var mirrored = EmpiricalCdf.Of(
            Sample.Of(rows.Select(row => new Observation(-row.Upper, -row.Lower, row.Count)))
        );
        var turnbull = EmpiricalCdf.Of(Sample.Of([new(1.5, 2), .. rows[1..]]));
        Assert.All([2, 3, 6, 8], time =>
        {
            var expected = EstimateTests.FromR[Invariant($"km{time}")];
            Assert.Equal(expected, EmpiricalCdf.Of(Sample.Of(rows)).Find(rise => rise.To == time).After, 1e-12);
            Assert.Equal(expected, 1 - mirrored.Find(rise => rise.From == -time).Before, 1e-12);
            Assert.Equal(expected, turnbull.Find(rise => rise.To == time).After, 1e-7);
        });
    }

    [Fact]
    public void Under_type2_censoring_the_statistics_are_those_of_Pettitt_and_Stephens()
    {
        double[] u = [0.05, 0.11, 0.3, 0.34, 0.52];
        const double N = 9,
            R = 5;
        var found = Discrepancy.Between(RealTest.Read(NamedSchemes.TypeTwo(9, 5), u).Sample, x =>
            x < 1 ? (Math.Log(x), Math.Log(1 - x)) : (0, -Open)
        );
        var cvm =
            u.Select((z, i) => Math.Pow(z - ((i + 0.5) / N), 2)).Sum()
            + (R / (12 * N * N))
            + (N / 3 * Math.Pow(u[^1] - (R / N), 3));
        var ad =
            (-u.Select((z, i) => ((2 * i) + 1) * Math.Log(z / (1 - z))).Sum() / N)
            - (2 * u.Sum(z => Math.Log(1 - z)))
            - ((((R - N) * (R - N) * Math.Log(1 - u[^1])) - (R * R * Math.Log(u[^1])) + (N * N * u[^1])) / N);
        Close.Relatively(cvm, found.CramerVonMises, 1e-10);
        Close.Relatively(ad, found.AndersonDarling, 1e-10);
        Close.Relatively((2 / N) - 0.11, found.KolmogorovSmirnov, 1e-10);
    }

    [Theory]
    [InlineData("complete")]
    [InlineData("progressive")]
    [InlineData("type1")]
    [InlineData("random")]
    [InlineData("detection limits")]
    [InlineData("grouped")]
    [InlineData("inspected once")]
    [Trait("Speed", "Slow")]
    public void The_tests_hold_their_size(string censoring)
    {
        const int Resamples = 39;
        var samples = 800 * Seeded.Effort;
        var (random, rejected) = (new RandomStream(StreamKey.FromSeed(1).With(censoring)), new int[3]);
        for (var run = 0; run < samples; run++)
        {
            var sample = Draw(censoring, random);
            var fit = new Fitter(Weibull.Likelihood).Maximise(sample);
            Assert.Null(fit.Failure);
            foreach (
                var (index, test) in new FitAssessment(sample, fit, SchemeOf(censoring))
                    .Run(Resamples, StreamKey.FromSeed(run), new() { MaxDegreeOfParallelism = 1 })
                    .Skip(3)
                    .Take(3)
                    .Index()
            )
            {
                rejected[index] += test.Value <= 0.1 ? 1 : 0;
            }
        }

        Assert.All(rejected, count => Assert.Equal(0.1, (double)count / samples, 4 * Math.Sqrt(0.09 / samples)));
    }

    [Fact]
    public void Models_are_ranked_and_one_that_cannot_be_fitted_stops_no_other()
    {
        var ran = Gumbel
            .Run(
                "data d { values = gumbel_max(0, 1).quantile((1..200) / 201) }\ncompare c { data = d; models = [weibull, normal, gumbel_max, gumbel_max(0, 1)]; resamples = 199 }"
            )
            .Succeeded();
        Assert.Equal(
            [1, 2, 3],
            ((string[])["gumbel_max(0, 1)", "gumbel_max", "normal"]).Select(model => ran[model, null, "rank"])
        );
        Assert.True(ran["normal", null, "ad_p"] < 0.02 && ran["gumbel_max", null, "ad_p"] > 0.5);
        ran.Lacks("weibull", null, "must be positive", "aic");
    }

    [Fact]
    public void Rows_whose_inspections_are_unknown_get_statistics_and_no_p_values()
    {
        var ran = Gumbel.Run(
            "data d { lower = [1, 2, 4, 5]; upper = [3, 6, 4, inf] }\ncompare c { data = d; models = [weibull] }"
        );
        Assert.InRange(ran["weibull", null, "ks"], 0.01, 1);
        ran.Lacks("weibull", null, "cannot be simulated", "ks_p");
    }

    private static Sample Draw(string censoring, RandomStream random)
    {
        double[] lives =
        [
            .. Enumerable
                .Range(0, censoring is "grouped" or "inspected once" ? 80 : 30)
                .Select(_ => Math.Sqrt(-Math.Log(random.NextDouble()))),
        ];
        Observation Seen(double life) =>
            (censoring, 0.2 + (1.5 * random.NextDouble())) switch
            {
                ("random", var limit) => life < limit ? new(life, life) : new(limit, Open),
                ("detection limits", var draw) => (draw < 1 ? 0.3 : 0.7) is var limit && life > limit
                    ? new(life, life)
                    : new(-Open, limit),
                ("grouped", _) => life > 1.5
                    ? new(1.5, Open)
                    : new(Math.Floor(4 * life) / 4, Math.Ceiling(4 * life) / 4),
                (_, var time) => life < Math.Round(time, 1)
                    ? new(-Open, Math.Round(time, 1))
                    : new(Math.Round(time, 1), Open),
            };
        return SchemeOf(censoring) is not { } scheme
            ? Sample.Of(lives.Select(Seen))
            : RealTest.Censor(scheme, Sample.Complete(lives), random.Next()).Sample;
    }

    private static HybridScheme? SchemeOf(string censoring) =>
        censoring switch
        {
            "complete" => NamedSchemes.Complete(30),
            "progressive" => NamedSchemes.Progressive(30, [8, .. new int[13], 7]),
            "type1" => NamedSchemes.TypeOne(30, 0.9),
            _ => null,
        };
}
