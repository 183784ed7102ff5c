using CsCheck;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Distributions.BuiltIn;
using GumbelDsl.Estimators.Distributions.Composed;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Schemes;
using MathNet.Numerics.Statistics;

namespace GumbelDsl.Tests.Statistics;

/// <summary>Random end rules and removal plans, against a test that is played out unit by unit.</summary>
public class LifeTestRuleTests
{
    private const int N = 9;

    private static readonly Gen<Term> Terms = Gen.Recursive<Term>(
        (depth, inner) =>
        {
            var leaf = Gen.OneOf(
                Gen.Int[1, N]
                    .Select(i => new Term(EndRule.Failure(i), times =>
                        i <= times.Count ? times[i - 1] : double.PositiveInfinity
                    )),
                Gen.Double[0.05, 2].Select(time => new Term(time, _ => time))
            );
            var joined = Gen.Select(Gen.Bool, inner, inner, (latest, a, b) =>
                latest
                    ? new Term(EndRule.Max(a.Rule, b.Rule), times => Math.Max(a.Time(times), b.Time(times)))
                    : new Term(EndRule.Min(a.Rule, b.Rule), times => Math.Min(a.Time(times), b.Time(times)))
            );
            return depth >= 3 ? leaf : Gen.Frequency((1, leaf), (2, joined));
        }
    );

    private static readonly Gen<Plan> Plans = Gen.Select(
        Terms,
        Seeded.AnyOf(0, 0, 1, 2, 5).Array[0, 6],
        Gen.OneOf(Gen.Const(double.PositiveInfinity), Gen.Double[0.1, 1]),
        Seeded.AnyOf(1, 1, 3),
        (end, removals, until, size) => new Plan(end, removals, until, size)
    );

    [Fact]
    public void The_reader_gives_back_the_whole_test_and_refuses_a_failure_too_many() => Plans.Always(300, plan =>
        {
            var random = new Random(1);
            for (var run = 0; run < 20; run++)
            {
                var literal = plan.Play(random, rates: [1]);
                Assert.Equal(literal.Observations, RealTest.Read(plan.Scheme, literal.Failures).Sample.Observations);
                Assert.Throws<InferenceException>(() =>
                    RealTest.Read(plan.Scheme, [.. literal.Failures, literal.Largest + 3])
                );
            }
        });

    [Theory]
    [InlineData(1)]
    [InlineData(1, 1, 4)]
    [Trait("Speed", "Slow")]
    public void The_generator_has_the_law_of_the_literal_test(params int[] rates) => Plans.Always(40, plan =>
        {
            const int Runs = 3000;
            var (rate, layout) = (
                new Parameter("rate", Bounds.Real, IsCondition: true),
                new RowLayout { Conditions = ["rate"] }
            );
            var family = ComposedFamily.Of("own", [rate], new(Families.Named("exponential"), [rate.Variable]));
            var conditions = ConditionTable.Of([
                ("rate", [.. Enumerable.Range(0, N).Select(unit => (double)rates[unit % rates.Length])]),
            ]);
            var test = new LifeTest(
                family,
                new(plan.Scheme) { Conditions = conditions.Merged() },
                layout,
                reused: true
            );
            test.SetParameters([double.NaN]);
            var (stream, random) = (new RandomStream(StreamKey.FromSeed(1)), new Random(2));
            Sample Generate()
            {
                var sample = new Sample(layout);
                Assert.True(test.Run(stream, sample));
                return sample;
            }

            var ours = Enumerable.Range(0, Runs).Select(_ => Statistics(Generate())).ToList();
            var literal = Enumerable.Range(0, Runs).Select(_ => Statistics(plan.Play(random, rates))).ToList();
            for (var i = 0; i < ours[0].Length; i++)
            {
                var (first, second) = (ours.ConvertAll(own => own[i]), literal.ConvertAll(own => own[i]));
                var error = Math.Sqrt((first.Variance() + second.Variance()) / Runs);

                // Five errors, as there are hundreds of comparisons.
                Assert.Equal(second.Average(), first.Average(), (5 * error) + 1e-9);
            }
        });

    /// <summary>The units, the failures, the duration, the total time on test, and the exposure.</summary>
    private static double[] Statistics(Sample sample) =>
        [
            sample.Size,
            sample.Failures.Length,
            sample.Largest,
            sample.Observations.Sum(row => row.Count * row.Lower),
            sample.Layout.Width == 0
                ? sample.Observations.Sum(row => row.Count * row.Lower)
                : sample
                    .Observations.Zip(sample.Column("rate"))
                    .Sum(own => own.First.Count * own.First.Lower * own.Second),
        ];

    /// <summary>
    /// A rule, and the same as a function of the failures so far, with those still to come at infinity.
    /// </summary>
    private sealed record Term(EndRule Rule, Func<List<double>, double> Time);

    private sealed record Plan(Term End, int[] Removals, double Until, int Size)
    {
        public Scheme Scheme { get; } = NamedSchemes.General(N, End.Rule, Removals, Until).OnGroups(Size);

        public Sample Play(Random random, int[] rates)
        {
            double Life(int rate) => Enumerable.Range(0, Size).Min(_ => -Math.Log(1 - random.NextDouble()) / rate);
            var alive = Enumerable
                .Range(0, N)
                .Select(unit => rates[unit % rates.Length])
                .Select(rate => (Life: Life(rate), Rate: rate))
                .Order()
                .ToList();
            var (sample, failures) = (
                new Sample(rates.Length == 1 ? null : new RowLayout { Conditions = ["rate"] }),
                new List<double>()
            );
            void Leave(int unit, double time, bool fails)
            {
                double[] marks = rates.Length == 1 ? [] : [alive[unit].Rate];
                sample.Add(time, time, fails ? 1 : 0, marks);
                sample.Add(time, double.PositiveInfinity, fails ? Size - 1 : Size, marks);
                alive.RemoveAt(unit);
            }

            while (alive.Count > 0 && alive[0].Life <= End.Time(failures))
            {
                var now = alive[0].Life;
                failures.Add(now);
                Leave(0, now, fails: true);
                var leaving = now < Until ? Removals.ElementAtOrDefault(failures.Count - 1) : 0;
                for (; leaving > 0 && alive.Count > 0; leaving--)
                {
                    Leave(random.Next(alive.Count), now, fails: false);
                }
            }

            while (alive.Count > 0)
            {
                Leave(0, End.Time(failures), fails: false);
            }

            return sample.Finish();
        }

        public override string ToString() => Scheme.Description;
    }
}
