using System.Runtime.InteropServices;
using GumbelDsl.Estimators.Bayes;
using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Distributions.Standard;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Tests.Statistics;

/// <summary>
/// Without 512-bit registers the framework emulates them, so both widths are compared on any machine.
/// </summary>
public class LaneTests
{
    private static readonly double[] Arguments =
    [
        0,
        1,
        -1,
        double.NaN,
        double.PositiveInfinity,
        double.NegativeInfinity,
        1e-310,
        709.7,
        709.8,
        -800,
        1e308,
        -1e308,
        1e-17,
        -1e-17,
        0.05,
        -0.6931,
        .. Enumerable.Range(0, 4000).Select(i => (i % 2 == 0 ? 1 : -1) * Math.Exp((i / 85.0) - 40.55)),
    ];

    [Fact]
    public void Elementary_functions_match_the_scalar_ones_at_every_width()
    {
        Check<LaneOperators.Exp>(Math.Exp);
        Check<LaneOperators.Log>(Math.Log);
        Check<LaneOperators.Expm1>(ScalarMath.Expm1);
        Check<LaneOperators.Log1p>(MathNet.Numerics.SpecialFunctions.Log1p);
        Check<LaneOperators.Log1mExp>(ScalarMath.Log1mExp);
        Check<LaneOperators.Softplus>(ScalarMath.Softplus);
        Check<LaneOperators.Sqrt>(Math.Sqrt);
        Check<LaneOperators.Abs>(Math.Abs);
    }

    [Theory]
    [InlineData(1e-17, 1e-17, 1e-17)]
    [InlineData(0.05, 0.051271096376024043, 0.048790164169432006)]
    public void Small_arguments_keep_their_digits(double x, double expm1, double log1p)
    {
        Close.Relatively(expm1, ScalarMath.Expm1(x), 4e-16);
        Close.Relatively(log1p, ScalarMath.Log1p(x), 4e-16);
    }

    [Fact]
    public void A_lane_does_not_depend_on_its_neighbours()
    {
        var beside = Lanes.Of([0.37, -800, double.NaN, 1e300, 0, -1e-320, 5, double.NegativeInfinity])[0];
        Assert.Equal(LaneMath.Exp((Lanes)0.37)[0], LaneMath.Exp(beside)[0]);
        Assert.Equal(LaneMath.Log((Lanes)0.37)[0], LaneMath.Log(beside)[0]);
    }

    [Fact]
    public void Likelihood_kernels_give_the_same_bits_at_every_width()
    {
        var rows = new RowTable(1);
        rows.Load(
            [.. Enumerable.Range(1, 45).Select(i => (double)i)],
            [.. Enumerable.Range(0, 45).Select(i => -Math.Sqrt(i))]
        );
        SameAtEveryWidth<ExtremeShape.Density>(rows);
        SameAtEveryWidth<ExtremeShape.Cdf>(rows);
        SameAtEveryWidth<ExtremeShape.Survival>(rows);
        SameAtEveryWidth<NormalShape.Density>(rows);
        SameAtEveryWidth<StandardShape.Mirrored<NormalShape.Cdf>>(rows);
        SameAtEveryWidth<LogisticShape.Density>(rows);
        Assert.Equal(ExtremeValueSum.Sum<Lanes>(rows, 1.3).Sum(), ExtremeValueSum.Sum<WideLanes>(rows, 1.3).Sum());
    }

    [Fact]
    public void The_series_of_a_sum_of_exponentials_is_exact_wherever_it_claims_to_be()
    {
        var (rows, series, covered) = (new RowTable(1), new ExponentialSeries(), 0);
        rows.Resize(60);
        rows.Weights.Fill(1.0);
        for (var row = 0; row < rows.Groups; row++)
        {
            rows.Column(0)[row] = Math.Log((row + 1) / 60.0) * (Lanes.Indices * Lanes.Indices);
        }

        series.Expand(rows, 1.3);
        for (var slope = 0.05; slope < 3; slope += 0.05)
        {
            foreach (var lane in Enumerable.Range(0, Lanes.Width).Where(lane => series.Covers(slope)[lane] != 0))
            {
                covered++;
                Close.Relatively(ExtremeValueSum.Sum<Lanes>(rows, slope)[lane], series.At(slope)[lane], 1e-14);
            }
        }

        Assert.InRange(covered, 100, 400);
    }

    [Fact]
    public void Each_lane_draws_its_own_scalar_stream()
    {
        var (lanes, uniforms) = (new LaneRandom(), new Lanes[20]);
        lanes.Restart(5, StreamKey.FromSeed(3));
        lanes.NextUniforms(uniforms);
        var scalar = new RandomStream(StreamKey.FromSeed(3));
        Assert.All(uniforms, group => Assert.Equal(scalar.NextDouble(), group[5]));
    }

    [Fact]
    public void Normal_variates_are_normal()
    {
        var (random, normals) = (new LaneRandom(), new Lanes[20_000]);
        for (var lane = 0; lane < Lanes.Width; lane++)
        {
            random.Restart(lane, StreamKey.FromSeed(lane));
        }

        random.NextNormals(normals);
        Assert.InRange(
            DistributionTests.ScaledDistance(Lanes.Flat(normals).ToArray(), x =>
                MathNet.Numerics.Distributions.Normal.CDF(0, 1, x)
            ),
            0,
            DistributionTests.RareDistance
        );
    }

    [Fact]
    public void Selection_agrees_with_sorting()
    {
        var random = new RandomStream(StreamKey.FromSeed(1));
        foreach (var length in (int[])[1, 2, 7, 201, 1000, 5000])
        {
            double[] values =
                [.. Enumerable.Range(0, length).Select(_ => Math.Round(-Math.Log(random.NextDouble()), 2))],
                sorted = [.. values.Order()];
            Assert.All([0, 0.025, 0.5, 0.975, 1], p =>
                Assert.Equal(
                    MathNet.Numerics.Statistics.Statistics.QuantileCustom(
                        values,
                        p,
                        MathNet.Numerics.Statistics.QuantileDefinition.R7
                    ),
                    OrderStatistics.Quantile([.. values], p),
                    1e-9
                )
            );
            double[] signed = [.. values.Select(value => (value - 1) * 1e-3)],
                byRadix = [.. signed];
            OrderStatistics.Sort(byRadix);
            Assert.Equal(signed.Order(), byRadix);
            var gap = Math.Min((int)(0.9 * length), length - 1);
            var (lower, upper) = OrderStatistics.ShortestWindow([.. values], 0.9);
            Assert.Equal(
                Enumerable.Range(0, length - gap).Min(start => sorted[start + gap] - sorted[start]),
                upper - lower
            );
        }
    }

    private static void SameAtEveryWidth<TKernel>(RowTable rows)
        where TKernel : IKernel
    {
        var wide = KernelAt<TKernel, WideLanes>(rows);
        Assert.Equal(wide, KernelAt<TKernel, Lanes>(rows));
        Assert.Equal(wide, KernelAt<TKernel, NarrowLanes>(rows));
        Assert.Equal(wide, KernelAt<TKernel, OneLane>(rows));
        Assert.True(wide[0].Sum() < 0);
    }

    private static double[][] KernelAt<TKernel, T>(RowTable rows)
        where TKernel : IKernel
        where T : struct, ILanes<T>
    {
        var values = Lanes.Flat(rows.Column(0)).ToArray();
        double[][] parts = [new double[values.Length], new double[values.Length], new double[values.Length]];
        static Span<T> Groups(double[] numbers) => MemoryMarshal.Cast<double, T>(numbers.AsSpan());
        foreach (var (i, z) in Groups(values).ToArray().Index())
        {
            TKernel.At(z + (T)2, out Groups(parts[0])[i], out Groups(parts[1])[i], out Groups(parts[2])[i]);
        }

        return parts;
    }

    private static void Check<TOperator>(Func<double, double> scalar)
        where TOperator : ILaneOperator
    {
        double[] narrow = new double[Arguments.Length],
            wide = new double[Arguments.Length];
        void Map<T>(double[] results)
            where T : struct, ILanes<T>
        {
            var input = new Strided(ref Lanes.Of(Arguments)[0], 1);
            LaneLoops.Map<TOperator, T>(
                input,
                input,
                input,
                new(ref Lanes.Of(results)[0], 1),
                Arguments.Length / Lanes.Width
            );
        }

        Map<WideLanes>(wide);
        Map<Lanes>(narrow);
        Assert.Equal(narrow, wide);
        Map<NarrowLanes>(narrow);
        Assert.Equal(narrow, wide);
        Map<OneLane>(narrow);
        Assert.Equal(narrow, wide);
        foreach (var (x, actual) in Arguments.Zip(narrow))
        {
            var expected = scalar(x);
            Assert.True(
                expected.Equals(actual) || Math.Abs(actual - expected) <= (9e-16 * Math.Abs(expected)) + 1e-307,
                Invariant($"{typeof(TOperator).Name}({x:R}) is {actual:R}, not {expected:R}")
            );
        }
    }
}
