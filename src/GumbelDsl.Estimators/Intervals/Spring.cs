using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Fitting;
using GumbelDsl.Estimators.Fitting.Seams;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Intervals;

/// <summary>
/// The likelihood with a spring that pulls a target toward an anchor. Wherever that settles is exactly a point of the
/// target's profile, so the model need not be solved for the target. One instance serves one thread.
/// </summary>
internal sealed class Spring(Model model, Formula target) : IObjective
{
    private readonly int size = model.Size;
    private readonly ScalarProgram position = Coordinates.Of(model).Compile(target.Bounds.ToLine(target), 2);
    private readonly ScalarProgram plain = Coordinates.Of(model).Compile(target, 0);
    private readonly double[] probe = new double[model.Size + Coordinates.ContextSize];
    private readonly double[] snapped = new double[model.Size + Coordinates.ContextSize];
    private Fitter fitter = null!;
    private IAscent ascent = null!;
    private double centre;
    private double anchor;
    private double peak;

    public Bounds Range => target.Bounds;

    /// <summary>Where the spring has settled, as a point of the model's coordinates.</summary>
    public double[] Point { get; } = new double[model.Size + Coordinates.ContextSize];

    /// <summary>The unit of distances, on the scale on which the target's range is the whole line.</summary>
    public double Unit { get; private set; }

    public double Stiffness { get; set; }

    /// <summary>How the last climb ended.</summary>
    public Ascent Outcome { get; private set; }

    /// <summary>Whether the last climb ended because a seam could be followed no further.</summary>
    public bool HasRunOutOfRoom => ascent is SeamAscent && Outcome == Ascent.Ridge;

    /// <summary>Whether it has settled where a seam meets a value.</summary>
    public bool RestsOnSeam => ascent is SeamAscent { Footing: not Footing.Smooth } && Outcome == Ascent.Found;

    /// <summary>How far the target has come from its start.</summary>
    public double Travelled { get; private set; }

    public double ValueAt(ReadOnlySpan<double> point) => plain.Value(point);

    /// <summary>The target where the spring has settled.</summary>
    public double Value()
    {
        Point.CopyTo(snapped, 0);
        (ascent as SeamAscent)?.Snap(snapped);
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

    /// <param name="fitted">Holds the likelihood.</param>
    /// <param name="start">A point.</param>
    /// <param name="top">The likelihood's highest value.</param>
    /// <param name="hasMaximum">False on a ridge, whose curvature gives no scale.</param>
    /// <returns>False if the target does not change with the parameters there.</returns>
    public bool Attach(Fitter fitted, ReadOnlySpan<double> start, double top, bool hasMaximum)
    {
        Span<double> gradient = stackalloc double[size];
        ascent = fitted.Terrain.SpareAscent;
        (fitter, peak, Travelled) = (fitted, top, 0);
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
        var energy = 0.5 * Stiffness * (Travelled - distance) * (Travelled - distance);

        // A spring stretched far would swamp the likelihood's digits.
        Span<double> gradient = stackalloc double[size];
        Span<double> hessian = stackalloc double[size * size];
        var height =
            energy < 1e3
                ? ascent.Value + energy
                : fitter.Terrain.Likelihood.Evaluate(Point.AsSpan(0, size), gradient, hessian);
        var fall = 2 * (peak - height);
        return Outcome == Ascent.BadStart ? double.NaN : Math.Sqrt(Math.Max(0, fall));
    }

    public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient, Span<double> hessian)
    {
        Span<double> packed = stackalloc double[position.OutputCount];
        Span<double> slope = stackalloc double[size];
        Span<double> bend = stackalloc double[size * size];
        var value = fitter.Terrain.Likelihood.Evaluate(point, gradient, hessian);
        if (!double.IsFinite(value))
        {
            return value;
        }

        point.CopyTo(probe);
        position.Evaluate(probe, packed);
        var stretch = (Likelihood.Unpack(packed, slope, bend) - centre - anchor) / Unit;
        for (var i = 0; i < size; i++)
        {
            gradient[i] -= Stiffness * stretch * slope[i] / Unit;
            for (var j = 0; j < size; j++)
            {
                var curvature = (slope[i] / Unit * (slope[j] / Unit)) + (stretch * bend[(i * size) + j] / Unit);
                hessian[(i * size) + j] -= Stiffness * curvature;
            }
        }

        return value - (0.5 * Stiffness * stretch * stretch);
    }
}
