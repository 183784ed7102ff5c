using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting;

/// <summary>
/// Eight damped Newton climbs side by side: of eight samples, or of one from eight starts. Each may hold a coordinate
/// still, and none depends on another. Its owner says when one is over.
/// </summary>
internal sealed class LaneAscent(Coordinates coordinates)
{
    // A step that has been shortened so far leads nowhere.
    private const double ShortestStep = 1e-9;

    private readonly int size = coordinates.Model.Size;
    private readonly RowMachine newton = new(LanePlan.Of(coordinates).Step);
    private readonly Lanes[] direction = new Lanes[coordinates.Model.Size];
    private Lanes held = -1.0;
    private Lanes height;
    private Lanes promise;
    private Lanes length;
    private Lanes stretch;
    private Lanes share;
    private Lanes evaluations;

    /// <summary>The point to try next, with its context.</summary>
    public Lanes[] Next { get; } = new Lanes[coordinates.Inputs.Length];

    /// <summary>The highest point so far.</summary>
    public Lanes[] Point { get; } = new Lanes[coordinates.Model.Size];

    public Lanes Height => height;

    public Lanes Evaluations => evaluations;

    /// <summary>The mask of the lanes that rose at the last point tried.</summary>
    public Lanes Rose { get; private set; }

    /// <summary>Twice the rise that Newton's step promises from that point.</summary>
    public Lanes Decrement => newton[0];

    /// <summary>The same from the highest point before it; infinite at first.</summary>
    public Lanes EarlierDecrement { get; private set; }

    /// <summary>The mask of the lanes whose curvature there is that of a maximum.</summary>
    public Lanes IsDefinite => newton[1] > 0.0;

    /// <summary>The lower triangle of the Hessian there.</summary>
    public ReadOnlySpan<Lanes> Hessian => Derivatives[(1 + size)..];

    /// <summary>The value at <see cref="Next"/>, its gradient and its Hessian, for the owner to write.</summary>
    public Span<Lanes> Derivatives => newton.Uniforms[..^(1 + size)];

    /// <summary>The decrement at the highest point.</summary>
    public Lanes Promise => promise;

    /// <summary>About the most that the next try can gain.</summary>
    public Lanes Prospect => length * share * promise;

    public Lanes IsStuck => length < ShortestStep;

    public ref readonly Lanes Step(int axis) => ref newton[3 + axis];

    public void CopyPoint(int lane, Span<double> point)
    {
        for (var i = 0; i < size; i++)
        {
            point[i] = Lanes.Cell(in Point[i], lane);
        }
    }

    /// <summary>Starts every lane from <see cref="Next"/>.</summary>
    public void Begin()
    {
        height = double.NegativeInfinity;
        promise = double.PositiveInfinity;
        length = evaluations = 0.0;
    }

    /// <param name="heldAxis">The coordinate to keep, or -1.</param>
    public void Begin(int lane, ReadOnlySpan<double> start, int heldAxis = -1)
    {
        for (var i = 0; i < size; i++)
        {
            Lanes.Flat(ref Next[i])[lane] = Lanes.Flat(ref Point[i])[lane] = start[i];
        }

        Lanes.Flat(ref held)[lane] = heldAxis;
        Lanes.Flat(ref height)[lane] = double.NegativeInfinity;
        Lanes.Flat(ref promise)[lane] = double.PositiveInfinity;
        Lanes.Flat(ref length)[lane] = Lanes.Flat(ref evaluations)[lane] = 0;
    }

    /// <summary>Takes in the <see cref="Derivatives"/>, and moves to the next point.</summary>
    public void Advance()
    {
        var inputs = newton.Uniforms[^(1 + size)..];
        for (var i = 0; i < size; i++)
        {
            inputs[i] = Next[i];
        }

        inputs[size] = held;
        newton.Prepare();
        var value = newton.Uniforms[0];
        var rounding = NewtonAscent.SameHeight + (NewtonAscent.Rounding * Lanes.Abs(value));
        var rose = (value >= height - rounding) & Lanes.IsFinite(value + Decrement);
        var isSteep =
            (LaneMath.Min(promise, Decrement) > NewtonAscent.Steep)
            & (value - height > NewtonAscent.GainOnWall * promise);
        stretch = Lanes.Select(rose & isSteep, 2.0 * stretch, 1.0);
        EarlierDecrement = promise;
        evaluations += 1.0;
        height = Lanes.Select(rose, value, height);
        promise = Lanes.Select(rose, Decrement, promise);
        length = Lanes.Select(rose, 1.0, 0.3 * length);
        Rose = rose;

        share = Lanes.Select(rose, LaneMath.Min(stretch, newton[2]), share);
        for (var i = 0; i < size; i++)
        {
            Point[i] = Lanes.Select(rose, Next[i], Point[i]);
            direction[i] = Lanes.Select(rose, share * Step(i), direction[i]);
            Next[i] = Lanes.Select(length > 0.0, Lanes.MultiplyAdd(length, direction[i], Point[i]), Next[i]);
        }
    }
}
