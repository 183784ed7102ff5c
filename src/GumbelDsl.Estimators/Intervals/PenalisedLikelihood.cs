using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Fitting;
using GumbelDsl.Estimators.Fitting.Breakpoints;
using GumbelDsl.Estimators.Fitting.Fitters;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Intervals;

/// <summary>
/// The log-likelihood less weight·(target - anchor)²/2. Its maximum is exactly a point of the
/// target's profile, so the model need not be solved for the target.
/// </summary>
internal sealed class PenalisedLikelihood(Model model, Formula target) : IObjective
{
    private const double LargestLogUnit = 1;

    private readonly int size = model.Size;
    private readonly ScalarProgram position = Coordinates.Of(model).Compile(target.Bounds.ToLine(target), 2);
    private readonly ScalarProgram plain = Coordinates.Of(model).Compile(target, 0);
    private readonly double[] probe = new double[model.Size + Coordinates.ContextSize];
    private readonly double[] snapped = new double[model.Size + Coordinates.ContextSize];
    private readonly NewtonAscent newton = new(Coordinates.Of(model).Logarithmic);
    private readonly SearchPaths branches = new(model.Size);
    private Fit fit = null!;
    private IAscent ascent = null!;
    private double centre;
    private double anchor;

    public Bounds Range => target.Bounds;

    private NewtonAscent Retracing =>
        field ??= new(Coordinates.Of(model).Logarithmic, ReferenceMode.IsOn ? null : branches);

    /// <summary>The penalised maximum, as a point of the model's coordinates.</summary>
    public double[] Point { get; } = new double[model.Size + Coordinates.ContextSize];

    /// <summary>The unit of distances, on the scale on which the target's range is the whole line.</summary>
    public double Unit { get; set; }

    public double Weight { get; set; }

    /// <summary>How the last climb ended.</summary>
    public Ascent Outcome { get; private set; }

    /// <summary>Whether the last climb ended because a breakpoint could be followed no further.</summary>
    public bool IsAtEndOfRange => ascent is BreakpointAscent { HasRunOut: true };

    /// <summary>Whether the maximum lies where a breakpoint meets a value.</summary>
    public bool RestsOnBreakpoint =>
        ascent is BreakpointAscent { Kind: not MaximumKind.Smooth } && Outcome == Ascent.Found;

    /// <summary>How far the target has come from its start.</summary>
    public double Travelled { get; private set; }

    /// <summary>The target at the penalised maximum.</summary>
    public double Value()
    {
        Point.CopyTo(snapped, 0);
        (ascent as BreakpointAscent)?.Snap(snapped);
        return plain.Value(snapped);
    }

    /// <summary>Writes the target's gradient at a point.</summary>
    /// <returns>Its position on the line.</returns>
    public double Slope(ReadOnlySpan<double> point, Span<double> gradient)
    {
        Span<double> packed = stackalloc double[position.OutputCount];
        position.Evaluate(point, packed);
        packed.Slice(1, size).CopyTo(gradient);
        return packed[0];
    }

    /// <param name="isPeak">Whether it is the fit's maximum, whose curvature gives the scale.</param>
    /// <returns>False if the target does not change with the parameters there.</returns>
    public bool StartAt(Fit fitted, ReadOnlySpan<double> start, bool isPeak)
    {
        Span<double> gradient = stackalloc double[size];
        Span<double> whitened = stackalloc double[size];
        ascent = fitted.Objective.SpareAscent;
        if (ascent is BreakpointAscent { Profiles: [{ Feasible.HasBend: true } profile] })
        {
            // With one peak in the other parameters, the fit's own profile is the most that a place can give.
            var isBound = !ReferenceMode.IsOn && fitted.Failure is null && !fitted.Model.IsRugged(fitted.Rows);
            profile.Ceiling = isBound ? fitted.BreakpointProfiles.FirstOrDefault() : null;
        }

        fit = fitted;
        Travelled = 0;
        start.CopyTo(Point);
        start.CopyTo(probe);
        centre = Slope(start, gradient);

        // Beside a breakpoint the curvature means nothing, and the fit has a rough scale in its place.
        var isOwn = isPeak || (fit.Failure is null && ascent is BreakpointAscent);
        SmallMatrix.MultiplyTransposed(
            isOwn ? fit.Factor : newton.ScaleAt(fit.Objective, start[..size]),
            gradient,
            whitened
        );
        Unit = SmallMatrix.Norm(whitened);

        // Beside a zero of the target its log moves too fast to be followed.
        var isAtZero = Range != Bounds.Real && Unit > 1e3 && fit.Failure is null;

        // Far along a ridge the curvature has died away.
        var largest = fit.Failure is null ? double.PositiveInfinity : SmallMatrix.Norm(gradient);
        Unit = Math.Min(Unit, Range == Bounds.Real ? largest : LargestLogUnit);
        return double.IsFinite(centre + Unit) && Unit > 0 && !isAtZero;
    }

    /// <summary>
    /// How far the branch of the profile that is nearest to the start has fallen at a position on the line.
    /// </summary>
    public double FallAt(double place, double weight)
    {
        Weight = weight;
        var distance = (place - centre) / Unit;
        var root = RootOfFall(distance);

        // The climb stops short of its anchor, where the profile's slope is the penalty's.
        return (0.5 * root * root) + (Weight * (Travelled - distance) * (Travelled - distance));
    }

    /// <summary>Forgets where the climbs of <see cref="NewFallAt"/> have led, for a new anchor or unit.</summary>
    public void ForgetBranches() => branches.Clear();

    /// <summary>As <see cref="FallAt"/>, but infinite for a climb that joins an earlier one.</summary>
    public double NewFallAt(double place, double weight)
    {
        var usual = ascent;
        ascent = Retracing;
        var fall = FallAt(place, weight);
        ascent = usual;
        if (Outcome == Ascent.Found)
        {
            branches.AddMaximum(Retracing.Value, Point.AsSpan(0, size));
        }

        return Outcome == Ascent.Retraced ? double.PositiveInfinity : fall;
    }

    public double PositionAt(ReadOnlySpan<double> point) => position.Value(point);

    /// <summary>The root of twice the fall in log-likelihood, with the anchor at a distance from the start.</summary>
    public double RootOfFall(double distance)
    {
        anchor = distance * Unit;
        Outcome = ascent.Maximise(this, Point.AsSpan(0, size));
        Travelled = (position.Value(Point) - centre) / Unit;
        var penalty = 0.5 * Weight * (Travelled - distance) * (Travelled - distance);

        // A large penalty would swamp the likelihood's digits.
        var height = penalty < 1e3 ? ascent.Value + penalty : fit.Objective.ValueAt(Point);
        var fall = 2 * (fit.Peak - height);
        return Outcome == Ascent.BadStart ? double.NaN : Math.Sqrt(Math.Max(0, fall));
    }

    public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient, Span<double> hessian)
    {
        Span<double> packed = stackalloc double[position.OutputCount];
        Span<double> slope = stackalloc double[size];
        Span<double> bend = stackalloc double[size * size];
        var value = fit.Objective.Evaluate(point, gradient, hessian);
        if (!double.IsFinite(value))
        {
            return value;
        }

        point.CopyTo(probe);
        position.Evaluate(probe, packed);
        var gap = (SmallMatrix.Unpack(packed, slope, bend) - centre - anchor) / Unit;
        for (var i = 0; i < size; i++)
        {
            gradient[i] -= Weight * gap * slope[i] / Unit;
            for (var j = 0; j < size; j++)
            {
                var curvature = (slope[i] / Unit * (slope[j] / Unit)) + (gap * bend[(i * size) + j] / Unit);
                hessian[(i * size) + j] -= Weight * curvature;
            }
        }

        return value - (0.5 * Weight * gap * gap);
    }
}
