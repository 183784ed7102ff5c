using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions.BuiltIn;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Schemes;
using MathNet.Numerics.Statistics;

namespace GumbelDsl.Tests.Statistics;

/// <summary>
/// Each scheme's generator, against a life test that is played out unit by unit from the scheme's definition in words.
/// </summary>
public class SchemeTests
{
    private const int N = 14,
        R = 6,
        Runs = 20_000;
    private const double Time = 0.75;

    private static readonly int[] Removals = [3, 0, 2, 0, 1, 2];

    public static TheoryData<string> Names =>
        ["complete", "type1", "type2", "left", "hybrid1", "hybrid2", "progressive", "progressive_hybrid", "adaptive"];

    [Theory]
    [MemberData(nameof(Names))]
    [Trait("Speed", "Slow")]
    public void The_generator_matches_a_literal_test(string name)
    {
        var (random, test) = (
            new RandomStream(StreamKey.FromSeed(1)),
            new LifeTest(Families.Named("weibull"), new(Create(name)), RowLayout.Plain, reused: true)
        );
        test.SetParameters([1.5, 1]);
        AssertSameLaw(name, () =>
        {
            var sample = new Sample();
            test.Run(random, sample);
            return sample;
        });
    }

    [Theory]
    [MemberData(nameof(Names))]
    [Trait("Speed", "Slow")]
    public void Censoring_complete_data_matches_a_literal_test(string name)
    {
        var random = new Random(2);
        AssertSameLaw(name, () =>
            RealTest.Censor(Create(name), Sample.Complete(Lifetimes(random)), random.Next()).Sample
        );
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void The_failures_alone_give_back_the_whole_test(string name)
    {
        var random = new Random(3);
        for (var run = 0; run < 500; run++)
        {
            var literal = Literal(name, random);
            Assert.Equal(literal.Observations, RealTest.Read(Create(name), literal.Failures).Sample.Observations);
        }
    }

    [Fact]
    public void A_failure_at_the_time_itself_is_seen_and_withdraws_nobody()
    {
        Assert.Equal(
            [new(1, 1), new(2, 2), new(2, double.PositiveInfinity, 3)],
            RealTest.Read(NamedSchemes.TypeOne(5, 2), [1, 2]).Sample.Observations
        );
        Assert.Equal(
            new(3, double.PositiveInfinity, 3),
            RealTest.Read(NamedSchemes.Adaptive(7, [1, 2, 1], 2), [1, 2, 3]).Sample.Observations.Last()
        );
    }

    [Theory]
    [InlineData(10, 0.3)]
    [InlineData(1e9, 1e-9)]
    [InlineData(1e9, 0.7)]
    public void Binomial_counts_have_the_right_mean_and_variance(double trials, double p)
    {
        var random = new RandomStream(StreamKey.FromSeed(1));
        var (counts, variance) = (
            Enumerable.Range(0, Runs).Select(_ => UnitResampling.Binomial(random, trials, p)).ToList(),
            trials * p * (1 - p)
        );
        Assert.Equal(trials * p, counts.Average(), 4 * Math.Sqrt(variance / Runs));
        Close.Relatively(variance, counts.Variance(), 4 * Math.Sqrt(3.0 / Runs));
    }

    private static HybridScheme Create(string name) =>
        name switch
        {
            "complete" => NamedSchemes.Complete(N),
            "type1" => NamedSchemes.TypeOne(N, Time),
            "type2" or "left" => NamedSchemes.TypeTwo(N, R, name == "left"),
            "hybrid1" => NamedSchemes.HybridOne(N, R, Time),
            "hybrid2" => NamedSchemes.HybridTwo(N, R, Time),
            "progressive" => NamedSchemes.Progressive(N, Removals),
            "progressive_hybrid" => NamedSchemes.ProgressiveHybrid(N, Removals, Time),
            _ => NamedSchemes.Adaptive(N, Removals, Time),
        };

    private static List<double> Lifetimes(Random random) =>
        [.. Enumerable.Range(0, N).Select(_ => Math.Pow(-Math.Log(1 - random.NextDouble()), 1 / 1.5)).Order()];

    private static Sample Literal(string name, Random random)
    {
        var (alive, rows) = (Lifetimes(random), new List<Observation>());
        if (name == "left")
        {
            return Sample.Of(
                alive.Select(
                    (life, i) => i < N - R ? new Observation(double.NegativeInfinity, alive[N - R]) : new(life, life)
                )
            );
        }

        var end = name switch
        {
            "type1" or "progressive_hybrid" => Time,
            "type2" => alive[R - 1],
            "hybrid1" => Math.Min(alive[R - 1], Time),
            "hybrid2" => Math.Max(alive[R - 1], Time),
            _ => double.PositiveInfinity,
        };
        for (var failure = 0; alive.Count > 0 && alive[0] <= end; failure++)
        {
            var now = alive[0];
            alive.RemoveAt(0);
            rows.Add(new(now, now));
            var leaving =
                name is not ("progressive" or "progressive_hybrid" or "adaptive") ? 0
                : failure == R - 1 ? alive.Count
                : name == "adaptive" && now >= Time ? 0
                : Removals[failure];
            for (; leaving > 0; leaving--)
            {
                alive.RemoveAt(random.Next(alive.Count));
                rows.Add(new(now, double.PositiveInfinity));
            }
        }

        return Sample.Of([.. rows, .. alive.Select(_ => new Observation(end, double.PositiveInfinity))]);
    }

    private static void AssertSameLaw(string name, Func<Sample> generate)
    {
        static double Time(Observation row) => double.IsFinite(row.Lower) ? row.Lower : row.Upper;
        Func<Sample, double>[] statistics =
        [
            sample => sample.Size,
            sample => sample.Failures.Length,
            sample => sample.Failures.Sum(),
            sample => sample.Smallest,
            sample => sample.Largest,
            sample => sample.Largest * sample.Largest,
            sample => sample.Observations.Sum(row => row.Count * Time(row)),
            sample => sample.Observations.Count(),
        ];
        var random = new Random(4);
        List<Sample> ours = [.. Enumerable.Range(0, Runs).Select(_ => generate())],
            literal = [.. Enumerable.Range(0, Runs).Select(_ => Literal(name, random))];
        Assert.All(statistics, statistic =>
            Assert.Equal(
                literal.Average(statistic),
                ours.Average(statistic),
                4 * Math.Sqrt((literal.Select(statistic).Variance() + ours.Select(statistic).Variance()) / Runs)
            )
        );
    }
}
