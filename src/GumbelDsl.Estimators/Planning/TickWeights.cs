using GumbelDsl.Estimators.Numerics;
using MathNet.Numerics.Integration;

namespace GumbelDsl.Estimators.Planning;

/// <summary>
/// What a failure is worth if it comes at each tick of a Poisson clock: functions of the cumulative hazard, averaged
/// over where that tick falls. They hold for every design that has this stretch of time and this clock.
/// </summary>
internal sealed class TickWeights
{
    private static readonly GaussLegendreRule Panel = new(0, 1, 10);
    private static readonly ProbabilityNode[] Ends = ProbabilityRule.TanhSinh(0.125, reach: 4);

    private readonly double[] weights;
    private readonly int width;

    /// <param name="worth">Writes the functions at a number of mean gaps from the stretch's start.</param>
    /// <param name="length">Of the stretch, in mean gaps; it may be infinite.</param>
    public TickWeights(Action<double, double[]> worth, int width, double length, int ticks)
    {
        this.width = width;
        weights = new double[ticks * width];
        var values = new double[width];
        foreach (var (at, share) in Nodes(Math.Min(length, ticks + Spread(ticks))))
        {
            worth(at, values);
            for (var tick = (int)Math.Max(0, at - Spread(at)); tick < Math.Min(ticks, at + Spread(at)); tick++)
            {
                var weight = share * Chance(tick, at);
                for (var i = 0; i < width; i++)
                {
                    weights[(tick * width) + i] += double.IsNaN(values[i]) && weight < 1e-14 ? 0 : weight * values[i];
                }
            }
        }
    }

    public ReadOnlySpan<double> this[int tick] => weights.AsSpan(tick * width, width);

    /// <summary>Beyond this distance from its mean a Poisson count has no mass to speak of.</summary>
    public static double Spread(double mean) => 25 + (8 * Math.Sqrt(mean));

    public static double Chance(int count, double mean) =>
        Elementary.Exp((count == 0 ? 0 : count * Elementary.Log(mean)) - mean - GammaMath.LogGamma(count + 1, 0));

    // The functions may be singular at the start, and the Poisson weights widen with the root of the distance.
    private static IEnumerable<(double At, double Weight)> Nodes(double length)
    {
        var first = Math.Min(length, 2);
        foreach (var node in Ends)
        {
            yield return (first * Elementary.Exp(node.LogBelow), first * node.Weight);
        }

        for (double from = first, to; from < length; from = to)
        {
            to = Math.Min(length, from + (1.5 * Math.Sqrt(from)));
            for (var i = 0; i < Panel.Order; i++)
            {
                yield return (from + ((to - from) * Panel.GetAbscissa(i)), (to - from) * Panel.GetWeight(i));
            }
        }
    }
}
