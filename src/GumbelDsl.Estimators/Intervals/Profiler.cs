namespace GumbelDsl.Estimators.Intervals;

/// <summary>
/// Follows the profile likelihood of any target. The likelihood is maximised with a spring that pulls the target toward
/// an anchor. Wherever that settles is exactly a point of the profile, so the model need not be solved for the target.
/// </summary>
internal sealed class Profiler(Model model, Formula target) : IObjective
{
    private const string Unbounded = "the interval is unbounded: the likelihood never falls far enough on that side";
    private const string Lost = "the profile likelihood could not be followed to the end of the interval";

    private readonly int size = model.Size;
    private readonly ScalarProgram position = model.Coordinates.Compile(target.Bounds.ToLine(target), 2);
    private readonly ScalarProgram plain = model.Coordinates.Compile(target, 0);
    private readonly NewtonAscent newton = new(model.Coordinates.Logarithmic);
    private readonly double[] point = new double[model.Size + Coordinates.ContextSize];
    private readonly double[] inside = new double[model.Size + Coordinates.ContextSize];
    private readonly double[] probe = new double[model.Size + Coordinates.ContextSize];
    private Fitter fitter = null!;
    private double centre,
        error,
        anchor,
        stiffness,
        miss;
    private bool blocked;

    public Finding Interval(Fitter fitted, double z)
    {
        if (!Begin(fitted))
        {
            var value = plain.Value(fitted.Point);
            return !double.IsFinite(value) ? Finding.Failed(Finding.NotFinite)
                : !target.DependsOn(model.Variables) ? Finding.Interval(value, value)
                : Finding.Failed(
                    "the target does not change with the parameters at the estimate, so it has no profile"
                );
        }

        double lower = End(-z),
            upper = End(z);
        return double.IsNaN(lower) || double.IsNaN(upper)
            ? Finding.Failed(Lost)
            : Finding.Interval(lower, upper) with
            {
                Note = double.IsInfinity(lower) || double.IsInfinity(upper) ? Unbounded : null,
            };
    }

    /// <summary>Points of the profile, as the target's value and the fall in log-likelihood, out to a fall of <paramref name="reach"/>²/2.</summary>
    public List<(double Value, double Fall)> Curve(Fitter fitted, double reach)
    {
        var curve = new List<(double Value, double Fall)>();
        foreach (var side in Begin(fitted) ? (int[])[-1, 1] : [])
        {
            Restart(16);
            double distance = 0,
                root = 0;
            for (var step = 0; step < 80 && root < reach; step++, distance += 0.08 + (0.04 * distance))
            {
                root = SignedRoot(side * distance);
                curve.Add((plain.Value(point), 0.5 * root * root));
            }
        }

        return [.. curve.Where(entry => double.IsFinite(entry.Value + entry.Fall)).OrderBy(entry => entry.Value)];
    }

    public double Evaluate(ReadOnlySpan<double> at, Span<double> gradient, Span<double> hessian)
    {
        Span<double> packed = stackalloc double[position.OutputCount],
            slope = stackalloc double[size],
            bend = stackalloc double[size * size];
        var value = fitter.Likelihood.Evaluate(at, gradient, hessian);
        if (!double.IsFinite(value))
        {
            return value;
        }

        at.CopyTo(probe);
        position.Evaluate(probe, packed);
        var stretch = (Likelihood.Unpack(packed, slope, bend) - centre - anchor) / error;
        for (var i = 0; i < size; i++)
        {
            gradient[i] -= stiffness * stretch * slope[i] / error;
            for (var j = 0; j < size; j++)
            {
                hessian[(i * size) + j] -=
                    stiffness * ((slope[i] / error * (slope[j] / error)) + (stretch * bend[(i * size) + j] / error));
            }
        }

        return value - (0.5 * stiffness * stretch * stretch);
    }

    private bool Begin(Fitter fitted)
    {
        Span<double> packed = stackalloc double[position.OutputCount];
        fitter = fitted;
        fitted.Point.CopyTo(probe, 0);
        position.Evaluate(probe, packed);
        (centre, error) = (packed[0], fitted.StandardError(packed.Slice(1, size)));
        return double.IsFinite(centre + error) && error > 0;
    }

    private void Restart(double spring)
    {
        stiffness = spring;
        fitter.Point.CopyTo(point, 0);
        fitter.Point.CopyTo(inside, 0);
    }

    // Where the profile is not concave a soft spring jumps across the end, and a stiffer one is tried.
    private double End(double z)
    {
        var end = End(z, 16);
        return double.IsNaN(end) ? End(z, 4096) : end;
    }

    private double End(double z, double spring)
    {
        Restart(spring);
        var function = new Excess(this, Math.Abs(z));
        double near = 0,
            nearExcess = -Math.Abs(z),
            far = z * (1 + (1 / spring));
        for (var step = 0; step < 60; step++)
        {
            var excess = function.At(far);
            if (excess >= 0)
            {
                LineSolvers.Root(
                    function,
                    near,
                    nearExcess,
                    far,
                    excess,
                    smallValue: 1e-9,
                    smallWidth: 1e-11 * Math.Abs(far)
                );
                return Math.Abs(miss) < 1e-3 && !blocked ? plain.Value(point) : double.NaN;
            }

            if (double.IsNaN(excess))
            {
                return double.NaN;
            }

            var hasLevelledOff = Math.Abs(far) > 10 && Math.Abs(excess - nearExcess) < 1e-5;
            if (hasLevelledOff || Math.Abs(far) > 1e7 || (target.Bounds != Bounds.Real && Math.Abs(far * error) > 400))
            {
                break;
            }

            // Aim a little past where the last two points say the end is.
            var reach =
                excess > nearExcess
                    ? 1.2 * excess / (nearExcess - excess) * Math.Abs(far - near)
                    : double.PositiveInfinity;
            (near, nearExcess, far) = (
                far,
                excess,
                far + (Math.Sign(z) * Math.Clamp(reach, 0.01 * (step + 1) * Math.Abs(far), Math.Abs(far)))
            );
        }

        return z * double.PositiveInfinity;
    }

    /// <summary>The root of twice the fall in log-likelihood, with the anchor this many standard errors from the estimate.</summary>
    private double SignedRoot(double distance)
    {
        anchor = distance * error;
        var ascent = newton.Maximise(this, point.AsSpan(0, size));
        blocked = ascent == Ascent.Blocked;
        var stretch = (position.Value(point) - centre - anchor) / error;
        return ascent == Ascent.BadStart
            ? double.NaN
            : Math.Sqrt(Math.Max(0, (2 * (fitter.Peak - newton.Value)) - (stiffness * stretch * stretch)));
    }

    private double ExcessAt(double distance, double z)
    {
        // A point far outside is a poor start for the next try.
        if (miss > 1)
        {
            inside.CopyTo(point, 0);
        }

        miss = SignedRoot(distance) - z;
        if (miss < 0)
        {
            point.CopyTo(inside, 0);
        }

        return miss;
    }

    private readonly struct Excess(Profiler profiler, double z) : ILineFunction
    {
        public double At(double x) => profiler.ExcessAt(x, z);
    }
}
