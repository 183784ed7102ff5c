using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Schemes;

namespace GumbelDsl.Estimators.GoodnessOfFit;

/// <summary>
/// Draws samples from a fitted model, censored as the data were. Rows without a scheme do not say how they would have been
/// censored had they turned out otherwise, so that is inferred from their pattern. One instance serves one thread.
/// </summary>
internal sealed class NullSamples
{
    public const string UnknownInspections =
        "the rows mix kinds of censoring in a way that does not show when units were inspected, so the test cannot be simulated";

    private readonly Sample data;
    private readonly Sampler sampler;
    private readonly Action<RandomStream, Sample> draw;

    public NullSamples(Sample data, Family family, double[] parameters)
    {
        (this.data, sampler) = (data, new Sampler(family, reused: true));
        sampler.SetParameters(parameters);
        if (data.Scheme is { } scheme)
        {
            var test = new LifeTest(sampler, scheme);
            test.SetParameters(parameters);
            draw = test.Run;
        }
        else if (!EmpiricalCdf.NeedsTurnbull(data))
        {
            var censoringTimes = CensoringTimes();
            draw = (random, sample) => CensorAtRandom(censoringTimes, random, sample);
        }
        else
        {
            var edges = data
                .Observations.SelectMany(row => (double[])[row.Lower, row.Upper])
                .Where(double.IsFinite)
                .Distinct()
                .Order()
                .ToArray();
            draw = IsGrouped(data) ? (random, sample) => Regroup(edges, random, sample) : InspectOnce;
        }
    }

    private bool FromRight => data.Left.Count > 0;

    public static bool CanSimulate(Sample data) =>
        data.Scheme is not null
        || !EmpiricalCdf.NeedsTurnbull(data)
        || IsGrouped(data)
        || data.Exact.Count + data.Intervals.Count == 0;

    public void Draw(RandomStream random, Sample sample)
    {
        sample.Clear();
        draw(random, sample);
        sample.Finish();
    }

    private static bool IsGrouped(Sample data)
    {
        var rows = data.Observations.OrderBy(row => row.Lower).ToList();
        return data.Exact.Count == 0 && rows.Zip(rows.Skip(1)).All(pair => pair.First.Upper <= pair.Second.Lower);
    }

    /// <summary>The product-limit estimate with failure and censoring swapped, on an axis along which censoring is to the right.</summary>
    private (double[] Times, double[] Cdf) CensoringTimes()
    {
        var sign = FromRight ? -1 : 1;
        var swapped = Sample.Of(
            data.Observations.Select(row =>
            {
                var time = sign * (FromRight ? row.Upper : row.Lower);

                // A unit that fails at a censoring time was not censored then, but could have been.
                return row.Lower == row.Upper
                    ? new Observation(Math.BitDecrement(time), double.PositiveInfinity, row.Count)
                    : new(time, time, row.Count);
            })
        );

        // What the estimate leaves beyond the data is put at their end, as nothing shows that the watch went on longer.
        var rises = EmpiricalCdf.Of(swapped);
        return (
            [.. rises.Select(rise => Math.Min(rise.To, FromRight ? -data.Smallest : data.Largest))],
            [.. rises.Select(rise => rise.After)]
        );
    }

    // The conditional bootstrap (Davison and Hinkley 1997): a censored unit keeps its time, and a failed one draws a later time.
    private void CensorAtRandom((double[] Times, double[] Cdf) censoring, RandomStream random, Sample sample)
    {
        static int FirstAtLeast(double[] sorted, double value) =>
            Array.BinarySearch(sorted, value) is var found && found < 0 ? ~found : found;
        var sign = FromRight ? -1 : 1;
        var censored = FromRight ? sample.Left : sample.Right;
        var lifetimes = new double[data.Size];
        foreach (ref var lifetime in lifetimes.AsSpan())
        {
            lifetime = Math.Log(random.NextDouble());
        }

        sampler.Invert(lifetimes, fromAbove: true);
        var unit = 0;
        foreach (var row in data.Observations)
        {
            var own = sign * (FromRight ? row.Upper : row.Lower);
            var earliest = Math.Min(FirstAtLeast(censoring.Times, own), censoring.Times.Length - 1);
            var passed = earliest == 0 ? 0 : censoring.Cdf[earliest - 1];
            for (var copy = 0; copy < row.Count; copy++, unit++)
            {
                var limit =
                    row.Lower != row.Upper
                        ? own
                        : censoring.Times[
                            Math.Clamp(
                                FirstAtLeast(censoring.Cdf, passed + ((1 - passed) * random.NextDouble())),
                                earliest,
                                censoring.Times.Length - 1
                            )
                        ];
                var seen = sign * lifetimes[unit] <= limit;
                (seen ? sample.Exact : censored).Add(seen ? lifetimes[unit] : sign * limit, 1);
            }
        }
    }

    private void Regroup(double[] edges, RandomStream random, Sample sample)
    {
        double remaining = data.Units,
            lower = double.NegativeInfinity,
            logSurvival = 0;
        foreach (var upper in edges)
        {
            var next = sampler.LogSurvival(upper);
            var failed =
                remaining == 0 ? 0 : UnitResampling.Binomial(random, remaining, -ScalarMath.Expm1(next - logSurvival));
            sample.Add(lower, upper, failed);
            (remaining, lower, logSurvival) = (remaining - failed, upper, next);
        }

        sample.Right.Add(lower, remaining);
    }

    private void InspectOnce(RandomStream random, Sample sample)
    {
        foreach (var row in data.Observations)
        {
            var time = double.IsFinite(row.Lower) ? row.Lower : row.Upper;
            var failed = UnitResampling.Binomial(random, row.Count, -ScalarMath.Expm1(sampler.LogSurvival(time)));
            sample.Left.Add(time, failed);
            sample.Right.Add(time, row.Count - failed);
        }
    }
}
