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
    private readonly int size = model.Size;
    private readonly ScalarProgram position = Coordinates.Of(model).Compile(target.Bounds.ToLine(target), 2);
    private readonly ScalarProgram plain = Coordinates.Of(model).Compile(target, 0);
    private readonly double[] probe = new double[model.Size + Coordinates.ContextSize];
    private readonly double[] snapped = new double[model.Size + Coordinates.ContextSize];
    private Fit fit = null!;
    private IAscent ascent = null!;
    private double centre;
    private double anchor;
    private double peak;

    public Bounds Range => target.Bounds;

    /// <summary>The penalised maximum, as a point of the model's coordinates.</summary>
    public double[] Point { get; } = new double[model.Size + Coordinates.ContextSize];

    /// <summary>The unit of distances, on the scale on which the target's range is the whole line.</summary>
    public double Unit { get; private set; }

    public double Weight { get; set; }

    /// <summary>How the last climb ended.</summary>
    public Ascent Outcome { get; private set; }

    /// <summary>Whether the last climb ended because a breakpoint could be followed no further.</summary>
    public bool IsAtEndOfRange => ascent is BreakpointAscent && Outcome == Ascent.Ridge;

    /// <summary>Whether the maximum lies where a breakpoint meets a value.</summary>
    public bool RestsOnBreakpoint =>
        ascent is BreakpointAscent { Kind: not MaximumKind.Smooth } && Outcome == Ascent.Found;

    /// <summary>How far the target has come from its start.</summary>
    public double Travelled { get; private set; }

    public double ValueAt(ReadOnlySpan<double> point) => plain.Value(point);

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

    /// <param name="hasMaximum">False on a ridge, whose curvature gives no scale.</param>
    /// <returns>False if the target does not change with the parameters there.</returns>
    public bool StartAt(Fit fitted, ReadOnlySpan<double> start, double top, bool hasMaximum)
    {
        Span<double> gradient = stackalloc double[size];
        ascent = fitted.Objective.SpareAscent;
        fit = fitted;
        peak = top;
        Travelled = 0;
        start.CopyTo(Point);
        start.CopyTo(probe);
        centre = Slope(start, gradient);
        var usual = Range == Bounds.Real ? SmallMatrix.Norm(gradient) : 0.5;
        Unit = hasMaximum ? fitted.Scale(gradient) : usual;

        // Beside a zero of the target its log moves too fast to be followed.
        var isAtZero = Range != Bounds.Real && Unit > 1e3;
        return double.IsFinite(centre + Unit) && SmallMatrix.Norm(gradient) > 0 && Unit > 0 && !isAtZero;
    }

    /// <summary>The root of twice the fall in log-likelihood, with the anchor at a distance from the start.</summary>
    public double RootOfFall(double distance)
    {
        anchor = distance * Unit;
        Outcome = ascent.Maximise(this, Point.AsSpan(0, size));
        Travelled = (position.Value(Point) - centre) / Unit;
        var penalty = 0.5 * Weight * (Travelled - distance) * (Travelled - distance);

        // A large penalty would swamp the likelihood's digits.
        var height = penalty < 1e3 ? ascent.Value + penalty : fit.Objective.ValueAt(Point);
        var fall = 2 * (peak - height);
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
