using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Intervals;

/// <summary>Pulls a target one way until its profile has fallen far enough. One instance serves one thread.</summary>
internal sealed class ProfileWalk(Spring spring)
{
    private const int MostSteps = 120;

    // On a log scale a longer step could leave the range in which a ridge can be followed.
    private const double LongestLogStep = 2.5;

    private readonly double[] start = new double[spring.Point.Length];
    private readonly double[] inside = new double[spring.Point.Length];
    private readonly double[] before = new double[spring.Point.Length];
    private double cut;
    private double miss;
    private double insideAtSeam;

    /// <summary>Set when a walk ends at a zero or a pole of the target, beyond which it has another branch.</summary>
    public bool MetSingularity { get; set; }

    private bool IsLogarithmic => spring.Range != Bounds.Real;

    /// <summary>
    /// The end of the interval from where the spring is attached: infinite if never reached, and NaN if lost.
    /// </summary>
    /// <param name="z">The root of twice the fall, with the sign of the direction.</param>
    /// <param name="fromPeak">Whether the start is the highest point.</param>
    public double End(double z, bool fromPeak)
    {
        spring.Point.CopyTo(start, 0);
        cut = Math.Abs(z);

        // Where the profile is not concave a soft spring jumps across the end, and a stiffer one is tried.
        for (double stiffness = 16; stiffness < 1e7; stiffness *= 256)
        {
            start.CopyTo(spring.Point, 0);
            start.CopyTo(inside, 0);
            (spring.Stiffness, miss, insideAtSeam) = (stiffness, 0, double.NaN);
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
        var (near, far) = (0.0, direction * cut * (1 + (1 / spring.Stiffness)));
        var (lastGain, lastTravelled, lastMove, slightSteps) = (double.PositiveInfinity, 0.0, 0.0, 0);

        for (var step = 0; step < MostSteps && nearExcess < 0; step++)
        {
            spring.Point.CopyTo(before, 0);
            var excess = ExcessAt(far);

            if (!(excess < 0))
            {
                var end = double.IsNaN(excess) ? double.NaN : Crossing(near, nearExcess, far, excess);

                // A profile that had levelled off is at last lost in rounding.
                return double.IsNaN(end) && slightSteps > 0 ? direction * double.PositiveInfinity : end;
            }

            var (gain, advance) = (Math.Abs(excess - nearExcess), Math.Abs(spring.Travelled - lastTravelled));
            var isSlight =
                gain < 0.01 * -excess && gain <= lastGain + 1e-9 + (1e-3 * (excess + cut)) && Math.Abs(far) > 4;
            slightSteps = isSlight ? slightSteps + 1 : 0;
            var isStuck = advance < 0.01 * Math.Abs(far - near);
            if (isStuck && (advance < 1e-9 || Math.Abs(far) > 1e5))
            {
                if (spring.HasRunOutOfRoom)
                {
                    return direction * double.PositiveInfinity;
                }

                return spring.Outcome == Ascent.Blocked ? double.NaN : spring.Value();
            }

            var move = Distance(spring.Point, before);
            var parametersRest = move < 1e-3 * Distance(spring.Point, start);
            var parametersRun = move > 0.7 * lastMove;
            var hasLevelledOff = slightSteps >= 2 && !isStuck && (parametersRest || parametersRun);
            if (
                hasLevelledOff
                || Math.Abs(far) > 1e7
                || (IsLogarithmic && Math.Abs(spring.Travelled * spring.Unit) > 400)
            )
            {
                // With the parameters at rest the target has a zero or a pole there, and the end of its range is
                // reached.
                MetSingularity |= parametersRest;
                return parametersRest
                    ? spring.Range.FromLine(direction * double.PositiveInfinity)
                    : direction * double.PositiveInfinity;
            }

            var length = StepLength(step, near, nearExcess, far, excess, isStuck);
            (near, nearExcess, far) = (far, excess, far + (direction * length));
            (lastGain, lastTravelled, lastMove) = (gain, spring.Travelled, move);
        }

        return nearExcess < 0 ? direction * double.PositiveInfinity : double.NaN;
    }

    // Aims a little past where the last two points say the end is.
    private double StepLength(int step, double near, double nearExcess, double far, double excess, bool isStuck)
    {
        var reach =
            excess > nearExcess ? 1.2 * excess / (nearExcess - excess) * Math.Abs(far - near) : double.PositiveInfinity;
        var length = Math.Min(Math.Max(reach, 0.01 * (step + 1) * Math.Abs(far)), Math.Abs(far));
        var longest = Math.Max(LongestLogStep, Math.Abs(far * spring.Unit) - 25) / spring.Unit;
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
        LineSolvers.Root(
            new Excess(this),
            near,
            nearExcess,
            far,
            farExcess,
            smallValue: 1e-9,
            smallWidth: 1e-11 * Math.Abs(far)
        );
        // Beside a singularity, or at the last place that a seam can be followed to, only rounding makes the profile
        // fall.
        if (spring.Outcome == Ascent.Unbounded || spring.HasRunOutOfRoom)
        {
            return far * double.PositiveInfinity;
        }

        // Where the likelihood jumps, the profile falls past the level at once.
        var atJump = spring.Stiffness > 1e3 ? insideAtSeam : double.NaN;
        return Math.Abs(miss) < 1e-3 && spring.Outcome != Ascent.Blocked ? spring.Value() : atJump;
    }

    private double ExcessAt(double distance)
    {
        // A point far outside is a poor start for the next try.
        if (miss > 1)
        {
            inside.CopyTo(spring.Point, 0);
        }

        miss = spring.RootOfFall(distance) - cut;
        if (miss < 0)
        {
            spring.Point.CopyTo(inside, 0);
            insideAtSeam = spring.RestsOnSeam ? spring.Value() : double.NaN;
        }

        return miss;
    }

    private readonly struct Excess(ProfileWalk walk) : ILineFunction
    {
        public double At(double x) => walk.ExcessAt(x);
    }
}
