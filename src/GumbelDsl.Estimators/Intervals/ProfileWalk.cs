using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Intervals;

/// <summary>Pulls a target one way until its profile has fallen far enough.</summary>
internal sealed class ProfileWalk(PenalisedLikelihood penalised)
{
    private const int MostSteps = 120;
    private const double Heavier = 256;
    private const double HeaviestWeight = 1e7;

    // On a log scale a longer step could leave the range in which a ridge can be followed.
    private const double LongestLogStep = 2.5;

    // Distances are in standard errors. A target that no penalty moves by the first has met the end of its range, and
    // a profile that has not fallen far enough by the second is taken never to.
    private const double LeastAdvance = 1e-9;
    private const double Farthest = 1e7;

    // The root of twice the fall may miss the normal quantile by this much; more is a jump across it.
    private const double LargestMiss = 1e-3;

    // Parameters whose last move was this share of their whole way have come to rest.
    private const double AtRest = 1e-3;

    private readonly double[] start = new double[penalised.Point.Length];
    private readonly double[] inside = new double[penalised.Point.Length];
    private readonly double[] before = new double[penalised.Point.Length];
    private double cut;
    private double miss;
    private int sign;
    private double insideAtBreakpoint;

    /// <summary>Set when a walk ends at a zero or a pole of the target, beyond which it has another branch.</summary>
    public bool MetSingularity { get; set; }

    /// <summary>
    /// The furthest position of the target on the line, times the direction, that the last walk saw within the region.
    /// </summary>
    public double Furthest { get; private set; }

    /// <summary>The last point that it saw there.</summary>
    public double[] Inside => inside;

    private bool IsLogarithmic => penalised.Range != Bounds.Real;

    /// <summary>
    /// The end of the interval from the start of the penalised climbs: infinite if never reached, and NaN if lost.
    /// </summary>
    /// <param name="z">The root of twice the fall, with the sign of the direction.</param>
    /// <param name="fromPeak">Whether the start is the highest point.</param>
    /// <param name="firstWeight">
    /// A light penalty is quick, but lets a start near the end slide back to another branch.
    /// </param>
    public double End(double z, bool fromPeak, double firstWeight)
    {
        penalised.Point.CopyTo(start, 0);
        cut = Math.Abs(z);
        sign = Math.Sign(z);
        Furthest = sign * penalised.PositionAt(start);

        // Where the profile is not concave a light penalty jumps across the end, and a heavier one is tried.
        for (var weight = firstWeight; weight <= HeaviestWeight; weight *= Heavier)
        {
            start.CopyTo(penalised.Point, 0);
            start.CopyTo(inside, 0);
            penalised.Weight = weight;
            miss = 0;
            insideAtBreakpoint = double.NaN;
            var end = Walk(Math.Sign(z), fromPeak ? -cut : ExcessAt(0));
            if (!double.IsNaN(end))
            {
                return end;
            }
        }

        return double.NaN;
    }

    private double Walk(int direction, double nearExcess)
    {
        var near = 0.0;
        var far = direction * (-nearExcess + (cut / penalised.Weight));
        var lastGain = double.PositiveInfinity;
        var lastTravelled = 0.0;
        var lastMove = 0.0;
        var slightSteps = 0;

        for (var step = 0; step < MostSteps && nearExcess < 0; step++)
        {
            penalised.Point.CopyTo(before, 0);
            var excess = ExcessAt(far);

            if (!(excess < 0))
            {
                var end = double.IsNaN(excess) ? double.NaN : Crossing(near, nearExcess, far, excess);

                // A profile that had levelled off is at last lost in rounding.
                return double.IsNaN(end) && slightSteps > 0 ? direction * double.PositiveInfinity : end;
            }

            var gain = Math.Abs(excess - nearExcess);
            var advance = Math.Abs(penalised.Travelled - lastTravelled);
            var isSlight =
                gain < 0.01 * -excess && gain <= lastGain + 1e-9 + (1e-3 * (excess + cut)) && Math.Abs(far) > 4;
            slightSteps = isSlight ? slightSteps + 1 : 0;
            var isStuck = advance < 0.01 * Math.Abs(far - near);
            if (isStuck && (advance < LeastAdvance || Math.Abs(far) > 1e5))
            {
                if (penalised.IsAtEndOfRange)
                {
                    return direction * double.PositiveInfinity;
                }

                return penalised.Outcome == Ascent.Blocked ? double.NaN : penalised.Value();
            }

            var move = Distance(penalised.Point, before);
            var parametersRest = move < AtRest * Distance(penalised.Point, start);
            var parametersRun = move > 0.7 * lastMove;
            var hasLevelledOff = slightSteps >= 2 && !isStuck && (parametersRest || parametersRun);
            var nearsOverflow = IsLogarithmic && Math.Abs(penalised.Travelled * penalised.Unit) > 400;
            if (hasLevelledOff || Math.Abs(far) > Farthest || nearsOverflow)
            {
                // With the parameters at rest the target has a zero or a pole there, and the end of its range is
                // reached.
                MetSingularity |= parametersRest;
                return parametersRest
                    ? penalised.Range.FromLine(direction * double.PositiveInfinity)
                    : direction * double.PositiveInfinity;
            }

            var length = StepLength(step, near, nearExcess, far, excess, isStuck);
            near = far;
            nearExcess = excess;
            far += direction * length;
            lastGain = gain;
            lastTravelled = penalised.Travelled;
            lastMove = move;
        }

        return nearExcess < 0 ? direction * double.PositiveInfinity : double.NaN;
    }

    // Aims a little past where the last two points say the end is.
    private double StepLength(int step, double near, double nearExcess, double far, double excess, bool isStuck)
    {
        var reach =
            excess > nearExcess ? 1.2 * excess / (nearExcess - excess) * Math.Abs(far - near) : double.PositiveInfinity;
        var length = Math.Min(Math.Max(reach, 0.01 * (step + 1) * Math.Abs(far)), Math.Abs(far));
        var longest = Math.Max(LongestLogStep, Math.Abs(far * penalised.Unit) - 25) / penalised.Unit;
        return IsLogarithmic && !isStuck ? Math.Min(length, longest) : length;
    }

    private static double Distance(double[] first, double[] second)
    {
        double sum = 0;
        for (var i = 0; i < first.Length; i++)
        {
            sum += Math.Abs(first[i] - second[i]);
        }

        return sum;
    }

    private double Crossing(double near, double nearExcess, double far, double farExcess)
    {
        var smallWidth = 1e-11 * Math.Abs(far);
        LineSolvers.Root(new Excess(this), near, nearExcess, far, farExcess, smallValue: 1e-9, smallWidth);
        // Beside a singularity, or at the last place that a breakpoint can be followed to, only rounding makes the
        // profile fall.
        if (penalised.Outcome == Ascent.Unbounded || penalised.IsAtEndOfRange)
        {
            return far * double.PositiveInfinity;
        }

        // Where the likelihood jumps, the profile falls past the level at once. So it seems to from one kink to the
        // next, until the penalty is heavy.
        var atJump = penalised.Weight * Heavier > HeaviestWeight ? insideAtBreakpoint : double.NaN;
        return Math.Abs(miss) < LargestMiss && penalised.Outcome != Ascent.Blocked ? penalised.Value() : atJump;
    }

    private double ExcessAt(double distance)
    {
        // A point far outside is a poor start for the next try, and from one far along a ridge no climb comes back.
        if (miss > 1 || (miss > 0 && penalised.Outcome != Ascent.Found))
        {
            inside.CopyTo(penalised.Point, 0);
        }

        miss = penalised.RootOfFall(distance) - cut;
        if (miss < 0)
        {
            Furthest = Math.Max(Furthest, sign * penalised.PositionAt(penalised.Point));
            penalised.Point.CopyTo(inside, 0);
            insideAtBreakpoint = penalised.RestsOnBreakpoint ? penalised.Value() : double.NaN;
        }

        // On a ridge the climbs themselves stop that short.
        return penalised.Outcome == Ascent.Ridge && Math.Abs(miss) < NewtonAscent.NearlyFlat ? 0 : miss;
    }

    private readonly struct Excess(ProfileWalk walk) : ILineFunction
    {
        public double At(double x) => walk.ExcessAt(x);
    }
}
