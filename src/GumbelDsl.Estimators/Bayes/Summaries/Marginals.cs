using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Bayes.Summaries;

/// <summary>A target's continuous posterior distribution.</summary>
internal interface IMarginal
{
    /// <summary>The CDF and the density.</summary>
    (double Below, double Density) At(double value);

    /// <summary>A value near a quantile; NaN if the centre and the spread tell as much.</summary>
    double Near(double p) => double.NaN;
}

internal static class Marginals
{
    public static (double Value, double Density) Quantile(IMarginal marginal, double p, Bounds bracket, double start)
    {
        var (low, high) = bracket;
        var excess = new Excess(marginal, p, bracket);
        var x = bracket.HasInside(start) ? start : ScalarMath.OrdinalMidpoint(low, high);
        var root = low < x && x < high ? BracketedNewton.Solve(ref excess, (low, high), x, evenHalvings: 10) : x;
        return (root, excess.Density);
    }

    /// <summary>The shortest interval: its ends have equal density, or one lies at the edge of the range.</summary>
    public static Finding Shortest(IMarginal marginal, double level, Bounds bracket, double centre, double spread)
    {
        const double Edge = 20;
        var imbalance = new Imbalance(marginal, level, bracket, centre, spread);
        double near = 0;
        var nearValue = imbalance.At(0);
        if (AtEdge(marginal, level, bracket, centre, spread, nearValue > 0 ? -1 : 1) is { } atEdge)
        {
            return atEdge;
        }

        double far = 0;
        var farValue = nearValue;
        var first = nearValue > 0 ? -0.7 : 0.7;
        for (var step = first; Math.Abs(far) < Edge && (farValue > 0) == (nearValue > 0); step *= 2)
        {
            near = far;
            nearValue = farValue;
            far = Math.Clamp(far + step, -Edge, Edge);
            farValue = imbalance.At(far);
        }

        var split =
            (farValue > 0) == (nearValue > 0)
                ? far
                : LineSolvers.Root(imbalance, near, nearValue, far, farValue, 1e-6, 1e-6);
        var (lower, upper) = imbalance.Ends(split);
        return Finding.Interval(lower.Value, upper.Value);
    }

    private static double Start(IMarginal marginal, double p, double centre, double spread) =>
        marginal.Near(p) is var near && double.IsFinite(near) ? near : centre + (spread * NormalMath.Quantile(p));

    /// <summary>
    /// The interval that starts at the lower end of the range (-1) or the upper, if none is shorter nearby.
    /// </summary>
    private static Finding? AtEdge(
        IMarginal marginal,
        double level,
        Bounds bracket,
        double centre,
        double spread,
        int side
    )
    {
        var edge = side < 0 ? bracket.Lower : bracket.Upper;
        var density = double.IsFinite(edge) ? marginal.At(edge - (side * 1e-9 * spread)).Density : 0;
        if (!(density > 0))
        {
            return null;
        }

        var p = side < 0 ? level : 1 - level;
        var other = Quantile(marginal, p, bracket, Start(marginal, p, centre, spread));
        return density >= other.Density
            ? Finding.Interval(Math.Min(edge, other.Value), Math.Max(edge, other.Value))
            : null;
    }

    /// <summary>
    /// Which end has the greater density, given the log odds with which the tails share the mass left out.
    /// </summary>
    private struct Imbalance(IMarginal marginal, double level, Bounds bracket, double centre, double spread)
        : ILineFunction
    {
        private (double Value, double Density) lower;
        private (double Value, double Density) upper;
        private double lastBelow = double.NaN;

        public ((double Value, double Density) Lower, (double Value, double Density) Upper) Ends(double split)
        {
            // The ends found last are the best start once the split is nearly settled.
            var below = (1 - level) / (1 + Elementary.Exp(-split));
            var isNear = Math.Abs(below - lastBelow) < 0.5 * Math.Min(lastBelow, 1 - level - lastBelow);
            lower = End(lower, below, isNear ? below - lastBelow : double.NaN);
            upper = End(upper, below + level, isNear ? below - lastBelow : double.NaN);
            lastBelow = below;
            return (lower, upper);
        }

        private readonly (double, double) End((double Value, double Density) last, double p, double move)
        {
            var start = double.IsNaN(move) ? Start(marginal, p, centre, spread) : last.Value + (move / last.Density);
            return Quantile(marginal, p, bracket, start);
        }

        public double At(double x)
        {
            Ends(x);
            return lower.Density == upper.Density
                ? 0
                : (lower.Density - upper.Density) / (lower.Density + upper.Density);
        }
    }

    private struct Excess(IMarginal marginal, double p, Bounds bracket) : IRisingFunction
    {
        public double Density { get; private set; }

        public (double Miss, double Next, bool IsClose) At(double x)
        {
            (var below, Density) = marginal.At(x);
            var miss = below - p;
            var next = x - ((below - p) / Density);
            var isClose = Math.Abs(miss) < 1e-6 * Math.Min(p, 1 - p);
            return (miss, isClose && !(bracket.Contains(next) && double.IsFinite(next)) ? x : next, isClose);
        }
    }
}
