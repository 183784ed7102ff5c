using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting.Surveying;

/// <summary>
/// Eight damped Newton climbs of one likelihood, each of which may hold a coordinate still. Its owner says when one is
/// over. One instance serves one thread.
/// </summary>
internal sealed class LaneClimb
{
    private const double LongestLogStep = 2;

    private readonly int size;
    private readonly bool[] logarithmic;
    private readonly LikelihoodSums sums;
    private readonly Lanes[] trial;
    private readonly Lanes[] step;
    private readonly Lanes[] derivatives;
    private Lanes held;
    private Lanes height;
    private Lanes promise;
    private Lanes length;
    private Lanes stretch;
    private Lanes evaluations;

    /// <param name="coordinates">Without seams.</param>
    /// <param name="rows">Whose rows to use: one sample in every lane.</param>
    public LaneClimb(Coordinates coordinates, LikelihoodSums rows)
    {
        (size, logarithmic) = (coordinates.Working.Length, coordinates.Logarithmic);
        (sums, Newton) = (new(coordinates.ForLanes, rows), new(logarithmic));
        (trial, step, Point) = (new Lanes[size], new Lanes[size], new Lanes[size]);
        derivatives = new Lanes[1 + size + (size * (size + 1) / 2)];
    }

    /// <summary>The highest point so far.</summary>
    public Lanes[] Point { get; }

    public Lanes Height => height;

    /// <summary>At the last point tried.</summary>
    public LaneNewton Newton { get; }

    /// <summary>The decrement at the point before the highest.</summary>
    public Lanes EarlierDecrement { get; private set; }

    /// <summary>The mask of the lanes that rose at the last step.</summary>
    public Lanes Rose { get; private set; }

    public Lanes Evaluations => evaluations;

    /// <summary>The mask of the lanes in which no step rises.</summary>
    public Lanes IsStuck => length < 1e-9;

    /// <param name="lane">Which climb.</param>
    /// <param name="start">From where.</param>
    /// <param name="heldAxis">The coordinate to keep, or -1.</param>
    public void Begin(int lane, ReadOnlySpan<double> start, int heldAxis = -1)
    {
        for (var i = 0; i < size; i++)
        {
            Lanes.Flat(ref trial[i])[lane] = Lanes.Flat(ref Point[i])[lane] = start[i];
        }

        Lanes.Flat(ref held)[lane] = heldAxis;
        Lanes.Flat(ref height)[lane] = double.NegativeInfinity;
        Lanes.Flat(ref promise)[lane] = 0;
        Lanes.Flat(ref length)[lane] = 0;
        Lanes.Flat(ref evaluations)[lane] = 0;
    }

    public void Advance()
    {
        Array.Clear(derivatives);
        sums.AddByLane(trial, derivatives);
        Hold();
        Newton.Solve(derivatives.AsSpan(1, size), derivatives.AsSpan(1 + size));
        var (value, decrement) = (derivatives[0], Newton.Decrement);
        var rose = (value > height) & Lanes.IsFinite(value + decrement);

        // On the wall of an exponential, Newton's step gains only one unit of the exponent.
        var isSteep = (promise > 100.0) & (decrement > 100.0) & (value - height > 0.6 * promise);
        stretch = Lanes.Select(rose & isSteep, 2.0 * stretch, 1.0);
        (EarlierDecrement, evaluations) = (promise, evaluations + 1.0);
        (height, promise) = (Lanes.Select(rose, value, height), Lanes.Select(rose, decrement, promise));
        Rose = rose;
        Aim();
    }

    private void Hold()
    {
        for (int i = 0, entry = 1 + size; i < size; i++)
        {
            var isHeld = Lanes.Equal(held, i);
            derivatives[1 + i] = Lanes.Except(derivatives[1 + i], isHeld);
            for (var j = 0; j <= i; j++, entry++)
            {
                derivatives[entry] = Lanes.Select(isHeld | Lanes.Equal(held, j), i == j ? -1 : 0, derivatives[entry]);
            }
        }
    }

    private void Aim()
    {
        var rose = Rose;
        var excess = 1.0 / stretch;
        for (var i = 0; i < size; i++)
        {
            excess = logarithmic[i] ? LaneMath.Max(excess, Lanes.Abs(Newton.Step[i]) / LongestLogStep) : excess;
        }

        var share = 1.0 / excess;
        length = Lanes.Select(rose, 1.0, 0.3 * length);
        for (var i = 0; i < size; i++)
        {
            Point[i] = Lanes.Select(rose, trial[i], Point[i]);
            step[i] = Lanes.Select(rose, share * Newton.Step[i], step[i]);
            trial[i] = Lanes.Select(length > 0.0, Lanes.MultiplyAdd(length, step[i], Point[i]), Point[i]);
        }
    }
}
