namespace GumbelDsl.Estimators.Numerics;

/// <summary>Damped Newton iteration that tells a maximum from a ridge.</summary>
/// <param name="logarithmic">
/// For each coordinate, whether it is a log or logit, where steps have a natural size.
/// </param>
/// <param name="paths">Earlier climbs of the same objective, to which these are added; or null.</param>
internal sealed class NewtonAscent(bool[] logarithmic, SearchPaths? paths = null) : IAscent
{
    /// <summary>
    /// The decrement at a maximum: the point is then right to about 1e-14 of a standard error after the step.
    /// </summary>
    public const double Converged = 1e-14;

    /// <summary>
    /// Below this decrement a climb is within a tenth of a standard error of its top, or of its limit.
    /// </summary>
    public const double NearTop = 1e-2;

    /// <summary>Heights that differ by less, plus <see cref="Rounding"/> of themselves, are the same.</summary>
    public const double SameHeight = 1e-9;
    public const double Rounding = 1e-13;

    /// <summary>On the wall of an exponential the decrement is above this, and a step gains 1 - 1/e of it.</summary>
    public const double Steep = 100;
    public const double GainOnWall = 0.6;

    public const int MostIterations = 250;

    /// <summary>Once it has levelled off, a climb takes fewer steps than these to a maximum that is near.</summary>
    public const int ShortCrawl = 12;
    public const double NearlyFlat = 1e-6;

    /// <summary>No step takes a log further, as its parameter would soon be no double.</summary>
    public const double LargestLog = 700;

    /// <summary>A log that is already far out may go further by half of itself.</summary>
    public const double LongestLogStep = 4;

    // A log whose standard error is larger is not determined, and the climb has ended on a ridge.
    private const double WidestLogError = 1e3;

    // A climb that is stopped on a gentler slope in a log was nearing a limit, if only as 1/log does.
    private const double SlowRise = 0.05;

    // A climb that meets a wall within so small a gain would only creep up to it.
    private const double Creeping = 1e-4;

    private readonly int size = logarithmic.Length;
    private readonly double[] step = new double[logarithmic.Length];
    private readonly double[] whitened = new double[logarithmic.Length];
    private readonly double[] origin = new double[logarithmic.Length];
    private readonly double[] gradient = new double[logarithmic.Length];
    private readonly double[] hessian = new double[logarithmic.Length * logarithmic.Length];

    private int held;
    private double heldSlope;
    private bool isKnownTop;

    public double[] Factor { get; } = new double[logarithmic.Length * logarithmic.Length];

    /// <summary>A climb whose height alone matters ends, as on a ridge, once its decrement is below this.</summary>
    public double Enough { get; set; }

    public double Value { get; private set; }

    public bool HasLevelledOff { get; private set; }

    public Ascent Maximise(IObjective objective, Span<double> point) => Maximise(objective, point, MostIterations);

    public Ascent Maximise(IObjective objective, Span<double> point, int longestCrawl)
    {
        held = -1;

        var outcome = Iterate(objective, point, longestCrawl);
        if (outcome != Ascent.Blocked)
        {
            return outcome;
        }

        // Where a ridge runs into overflow, its leading log is held, so that the others can still reach their best.
        for (var i = 0; i < size; i++)
        {
            held = logarithmic[i] && (held < 0 || Lead(point, i) > Lead(point, held)) ? i : held;
        }

        if (held < 0)
        {
            return outcome;
        }

        outcome = Iterate(objective, point, longestCrawl);
        HasLevelledOff &= Math.Abs(heldSlope) < SlowRise;
        return outcome != Ascent.Blocked && HasLevelledOff ? Ascent.Ridge : Ascent.Blocked;
    }

    /// <summary>The same from a point that another climb has shown to be a maximum, and not a level ridge.</summary>
    public Ascent Polish(IObjective objective, Span<double> point)
    {
        isKnownTop = true;
        var outcome = Maximise(objective, point);
        isKnownTop = false;
        return outcome;
    }

    private Ascent Iterate(IObjective objective, Span<double> point, int longestCrawl)
    {
        Value = objective.Evaluate(point, gradient, hessian);
        if (!IsUsable(Value))
        {
            return Ascent.BadStart;
        }

        paths?.Begin(0);
        var flatSteps = 0;
        double firstFlatVolume = 0;
        double lastDecrement = 0;
        for (var iteration = 0; iteration < MostIterations; iteration++)
        {
            if (held >= 0)
            {
                Hold();
            }

            var definite = SmallMatrix.InverseFactor(hessian, -1, size, Factor);
            if (!definite)
            {
                FactorWithCurvaturesMadePositive();
            }

            SmallMatrix.MultiplyTransposed(Factor, gradient, whitened);
            SmallMatrix.Multiply(Factor, whitened, step);
            var decrement = SmallMatrix.Dot(whitened, whitened);
            HasLevelledOff = decrement < NearTop;
            if (decrement < Enough)
            {
                return Ascent.Ridge;
            }

            if (definite && decrement < Converged)
            {
                var approachedQuadratically = flatSteps > 0 && decrement < 0.01 * lastDecrement;
                return Finish(objective, point, approachedQuadratically);
            }

            if (paths is not null && held < 0 && decrement < 1)
            {
                var meets = definite && paths.Meet(Value + (0.5 * decrement), point, step, hessian);
                if (meets || !paths.TryAdd(0, Value, point))
                {
                    return Ascent.Retraced;
                }
            }

            if (HasLevelledOff && decrement >= NearlyFlat && longestCrawl-- == 0)
            {
                break;
            }

            lastDecrement = decrement;

            // Newton's method leaves this zone in two steps at a maximum. If it lingers, either rounding
            // is in the way and the curvature stays put, or this is a ridge and the curvature fades.
            if (decrement < NearlyFlat)
            {
                if (flatSteps == 0)
                {
                    firstFlatVolume = Volume();
                }
                if (++flatSteps > 8)
                {
                    return definite && Math.Abs((Volume() / firstFlatVolume) - 1) < 0.05 ? Verdict() : Ascent.Ridge;
                }
            }
            else
            {
                flatSteps = 0;
            }

            if (!Climb(objective, point, decrement, definite))
            {
                return decrement < NearlyFlat ? Ascent.Ridge : Ascent.Blocked;
            }
        }

        return Ascent.Ridge;
    }

    /// <summary>The factor at any point, with the curvatures made positive.</summary>
    public ReadOnlySpan<double> FactorAt(IObjective objective, ReadOnlySpan<double> point)
    {
        objective.Evaluate(point, gradient, hessian);
        FactorWithCurvaturesMadePositive();
        return Factor;
    }

    /// <summary>The same, but no log or logit is given an error above about 1, as it would be on a ridge.</summary>
    public ReadOnlySpan<double> ScaleAt(IObjective objective, ReadOnlySpan<double> point)
    {
        objective.Evaluate(point, gradient, hessian);
        for (var i = 0; i < size; i++)
        {
            hessian[i * (size + 1)] -= logarithmic[i] ? 1 : 0;
        }

        FactorWithCurvaturesMadePositive();
        for (var direction = 0; direction < size; direction++)
        {
            double excess = 1;
            for (var i = 0; i < size; i++)
            {
                excess = Math.Max(excess, logarithmic[i] ? Math.Abs(Factor[(i * size) + direction]) : 0);
            }

            for (var i = 0; i < size; i++)
            {
                Factor[(i * size) + direction] /= excess;
            }
        }

        return Factor;
    }

    // On a ridge the last step may be very long, and is taken back.
    private Ascent Finish(IObjective objective, Span<double> point, bool approachedQuadratically)
    {
        Span<double> before = stackalloc double[size];
        point.CopyTo(before);
        point.CopyTo(origin);
        Move(point, 1);
        var ascent =
            approachedQuadratically || isKnownTop || held >= 0 || FallsAllRound(objective, point)
                ? Verdict()
                : Ascent.Ridge;
        if (ascent != Ascent.Found)
        {
            before.CopyTo(point);
        }

        return ascent;
    }

    private bool Climb(IObjective objective, Span<double> point, double decrement, bool definite)
    {
        point.CopyTo(origin);
        var longest = double.PositiveInfinity;
        for (var i = 0; i < size; i++)
        {
            if (logarithmic[i])
            {
                var reach = Math.Max(LongestLogStep, (0.5 * Math.Abs(point[i])) - LongestLogStep);
                longest = Math.Min(longest, Math.Min(reach, Room(point, i)) / Math.Abs(step[i]));
            }
        }

        // Close to the top the gain is smaller than the rounding of the value, and the step is trusted.
        var slack = definite && decrement < 1e-4 ? 1e-4 + (Rounding * Math.Abs(Value)) : 0;
        var length = Math.Min(1, longest);
        var isHemmedIn = false;
        for (var attempt = 0; attempt < 60; attempt++, length *= Shrinkage(attempt))
        {
            Move(point, length);
            if (attempt > 0 && point.SequenceEqual(origin))
            {
                break;
            }

            var value = objective.Evaluate(point, gradient, hessian);
            isHemmedIn |= !IsUsable(value) && length * decrement < Creeping;
            if (IsUsable(value) && value > Value + (1e-4 * length * decrement) - slack)
            {
                if (isHemmedIn && attempt > 4)
                {
                    break;
                }
                var steep = attempt == 0 && decrement > Steep && value - Value > GainOnWall * decrement;
                Value = steep ? Stretch(objective, point, value, length, longest) : value;
                return true;
            }
        }

        origin.CopyTo(point);
        return false;
    }

    private double Room(ReadOnlySpan<double> point, int axis) =>
        Math.Max(LargestLog - (step[axis] * point[axis] > 0 ? Math.Abs(point[axis]) : 0), 0);

    private double Lead(ReadOnlySpan<double> point, int axis) => Math.Abs(step[axis]) / Room(point, axis);

    private static double Shrinkage(int attempt) =>
        attempt switch
        {
            < 4 => 0.5,
            < 20 => 0.2,
            _ => 1e-3,
        };

    // On the wall of an exponential, Newton's step gains only one unit of the exponent.
    private double Stretch(IObjective objective, Span<double> point, double value, double length, double longest)
    {
        for (; 2 * length <= Math.Min(longest, 1024); length *= 2)
        {
            Move(point, 2 * length);
            var further = objective.Evaluate(point, gradient, hessian);
            if (!(IsUsable(further) && further > value))
            {
                Move(point, length);
                return objective.Evaluate(point, gradient, hessian);
            }

            value = further;
        }

        return value;
    }

    // A long step can land so far along a ridge that the slope has underflowed.
    private bool FallsAllRound(IObjective objective, ReadOnlySpan<double> point)
    {
        for (var probe = 0; probe < 2 * size; probe++)
        {
            for (var i = 0; i < size; i++)
            {
                origin[i] = point[i] + (Factor[(i * size) + (probe / 2)] * (probe % 2 == 0 ? 0.5 : -0.5));
            }

            if (objective.Height(origin, gradient, hessian) > Value - 1e-6)
            {
                return false;
            }
        }

        return true;
    }

    private void Move(Span<double> point, double length)
    {
        for (var i = 0; i < size; i++)
        {
            point[i] = origin[i] + (length * step[i]);
        }
    }

    private void Hold()
    {
        heldSlope = gradient[held];
        gradient[held] = 0;
        for (var i = 0; i < size; i++)
        {
            hessian[(held * size) + i] = hessian[(i * size) + held] = i == held ? -1 : 0;
        }
    }

    private bool IsUsable(double value)
    {
        foreach (var entry in hessian)
        {
            value += entry;
        }

        return double.IsFinite(value);
    }

    private Ascent Verdict()
    {
        for (var i = 0; i < size; i++)
        {
            if (logarithmic[i] && SmallMatrix.Norm(Factor.AsSpan(i * size, size)) > WidestLogError)
            {
                return Ascent.Ridge;
            }
        }

        return Ascent.Found;
    }

    private double Volume()
    {
        double volume = 1;
        for (var i = 0; i < size; i++)
        {
            volume *= Factor[i * (size + 1)];
        }

        return volume;
    }

    // Scaling by the diagonal first makes the step independent of the parameters' units.
    private void FactorWithCurvaturesMadePositive()
    {
        Span<double> scale = stackalloc double[size];
        for (var i = 0; i < size; i++)
        {
            var curvature = Math.Abs(hessian[i * (size + 1)]);
            if (logarithmic[i])
            {
                curvature = Math.Max(curvature, 0.1 * Math.Abs(gradient[i]));
            }
            scale[i] = 1 / Math.Sqrt(curvature > 1e-290 ? curvature : Math.Max(Math.Abs(gradient[i]), 1e-290));
        }

        for (var i = 0; i < size * size; i++)
        {
            hessian[i] *= scale[i / size] * scale[i % size];
        }

        SmallMatrix.Diagonalise(hessian, size, Factor);
        for (var i = 0; i < size * size; i++)
        {
            Factor[i] *= scale[i / size] / Math.Sqrt(Math.Max(Math.Abs(hessian[i % size * (size + 1)]), 1e-10));
        }
    }
}
