using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Bayes.Tails;

/// <summary>Eight points that go out from a posterior's peak toward one end of a coordinate's range.</summary>
internal sealed class TailProbe(int size)
{
    // Two logs above the first size that cancel to the second share of it leave only their rounding.
    private const double Huge = 1e10;
    private const double Cancelled = 1e-11;

    // Slopes are of log mass in log distance. Smaller changes in them are rounding, and larger ones may end in a turn.
    private const double SlopeNoise = 1e-6;
    private const double Slackening = 0.002;

    // No chain visits a point whose mass is e^-30 of the peak's.
    private const double Unvisited = -30;

    public Lanes[] Point { get; } = new Lanes[size];

    /// <summary>How far out each point is, on a logarithmic scale.</summary>
    public Lanes Distance { get; set; }

    /// <summary>The log of the width that each point stands for.</summary>
    public Lanes LogWidth { get; set; }

    /// <summary>The log of the prior's mass about each point.</summary>
    public Lanes Prior { get; set; }

    /// <summary>The same for the posterior, once it is wanted.</summary>
    public Lanes? Posterior { get; set; }

    /// <summary>Further below the peak than this, a rise from one point to the next is taken for rounding.</summary>
    public double Depth { get; set; }

    /// <summary>Whether it runs along a real coordinate, with a scale or the like held far from the peak.</summary>
    public bool IsStretched { get; set; }

    /// <summary>
    /// Under a huge scale the likelihood is level in a location for a long way, and may then vanish between two points.
    /// That ends the growth of any power.
    /// </summary>
    public bool IsCutOff(Lanes logMass, Lanes logIntegrand)
    {
        var isPower = (Lanes.Abs(logIntegrand) < 20.0 * Distance) | Lanes.Equal(logMass, double.NegativeInfinity);
        return IsStretched && double.IsNegativeInfinity(logMass[Lanes.Width - 1]) && isPower.All;
    }

    /// <summary>Whether the mass that an integrand adds up holds or grows toward the end.</summary>
    /// <param name="logMass">Of the distribution about each point, less that at its peak.</param>
    /// <param name="logIntegrand">At each point, less that at the peak.</param>
    /// <param name="leastSlope">The slowest growth that counts.</param>
    /// <param name="infinityIsTrue">Whether an infinite integrand is no mere overflow.</param>
    /// <param name="passing">
    /// A part of the mass that cannot rise for ever. Growth that is mostly its own does not count.
    /// </param>
    public bool Grows(
        Lanes logMass,
        Lanes logIntegrand,
        double leastSlope,
        bool infinityIsTrue = false,
        Lanes passing = default
    )
    {
        var last = -1;
        var slope = double.NaN;
        var fall = 0.0;
        var earlierFall = 0.0;
        double passingSlope = 0;
        var total = logMass + logIntegrand;
        for (var lane = 0; lane < Lanes.Width; lane++)
        {
            if (double.IsPositiveInfinity(logIntegrand[lane]) && double.IsFinite(logMass[lane]))
            {
                // The root of an integral overflows as soon as the integral does.
                var overflow = infinityIsTrue ? 500 : 300;
                var wasDue = last >= 0 && logIntegrand[last] * Distance[lane] / Distance[last] > overflow;
                if (!wasDue && (infinityIsTrue || logMass[lane] > -1e4))
                {
                    return true;
                }

                break;
            }

            var isRounding =
                Math.Abs(logIntegrand[lane]) > Huge && Math.Abs(total[lane]) < Cancelled * Math.Abs(logIntegrand[lane]);
            if (double.IsFinite(total[lane]) && !isRounding)
            {
                var next = Slope(total, last, lane);
                passingSlope = Slope(passing, last, lane);
                last = lane;
                earlierFall = fall;
                fall = slope - next;
                slope = next;
            }
        }

        // A slope that falls ever faster, as under a wide lognormal prior, will turn however high it still is.
        var willTurn = earlierFall > 0 && fall > Math.Max(1.5 * earlierFall, SlopeNoise * (1 + (100 * slope)));
        var isPassing = passingSlope > Math.Max(0.5 * slope, SlopeNoise);
        return slope > leastSlope && !willTurn && !isPassing && total[last] > -Depth;
    }

    /// <summary>Whether a quantity is still losing slope at the last points, so that it may yet turn.</summary>
    public bool Slackens(Lanes logs) => Slope(logs, 4, 5) - Slope(logs, 6, 7) > Slackening;

    /// <summary>Whether <see cref="IsHeavyFarOut"/> could hold of a mass that is at most this.</summary>
    public static bool MayBeHeavyFarOut(Lanes mostLogMass, Lanes logIntegrand) =>
        ((logIntegrand > -Unvisited) & (mostLogMass + logIntegrand > 0.0)).Any;

    /// <summary>Whether points that no chain would ever reach add as much to an integral as the peak does.</summary>
    public static bool IsHeavyFarOut(Lanes logMass, Lanes logIntegrand)
    {
        var total = logMass + logIntegrand;
        return ((logMass < Unvisited) & (total > 0.0) & (total < double.PositiveInfinity)).Any;
    }

    /// <summary>
    /// Whether the integrand ends above its value at the peak. One that does not is no threat to a proper posterior.
    /// </summary>
    public static bool Rises(Lanes logMass, Lanes logIntegrand) =>
        ((logIntegrand > 0.5) & (logMass > double.NegativeInfinity)).Any;

    private double Slope(Lanes values, int from, int to) =>
        from < 0 ? double.NaN : (values[to] - values[from]) / (Distance[to] - Distance[from]);
}
