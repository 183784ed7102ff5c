using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting.Searching;

/// <summary>
/// The way along one crest, in strides that grow. Its owner climbs across the crest from each point that it predicts.
/// </summary>
/// <param name="logarithmic">For each coordinate, whether it is a log or a logit.</param>
/// <param name="home">
/// A point at which the parameters are of an ordinary size. Toward it the strides shorten, lest they pass it by.
/// </param>
internal sealed class Crest(bool[] logarithmic, double[] home, int axis, int sign)
{
    /// <summary>A crest is left once it lies this far below the top.</summary>
    public const double Depth = 7;

    // A point's height need be known only to this share of the last rise, and of its distance from the top.
    private const double Resolution = 0.01;

    private const double Growth = 1.6;
    private const double FarthestLog = 600;
    private const int MostSteps = 30;

    private readonly int size = logarithmic.Length;
    private readonly double[] last = new double[logarithmic.Length];
    private readonly double[] heading = new double[logarithmic.Length];
    private readonly double[] chord = new double[logarithmic.Length];
    private readonly double[] slopes = new double[logarithmic.Length];
    private readonly double[] curvatures = new double[logarithmic.Length * logarithmic.Length];
    private double top;
    private double height;
    private double gain;
    private Approach approach;
    private double floor;

    private double stride;
    private int steps;
    private bool hasRisen;

    public int Axis => axis;

    /// <summary>The decrement at which the next point is high enough.</summary>
    public double Enough =>
        Math.Max(0.1 * NewtonAscent.NearlyFlat, Resolution * Math.Min(Math.Abs(gain), Math.Abs(top - height)));

    /// <summary>Whether it rose to its last point.</summary>
    public bool IsRising => steps > 0 && gain > 0;

    /// <summary>Whether it has fallen all the way to its <see cref="Depth"/>, and never rose.</summary>
    public bool HasOnlyFallen => !hasRisen && height <= top - Depth;

    /// <summary>Whether it has reached a finite limit.</summary>
    public bool IsLevel { get; private set; }

    public bool NearsLowLimit => height + approach.Rest < floor;

    /// <summary>Its last point's place in the owner's list.</summary>
    public int LastIndex { get; set; }

    /// <param name="factor">The F with F·Fᵀ the covariance there, which gives the first stride and its heading.</param>
    /// <param name="shortfall">It is left once it is seen to near a limit so far below the highest.</param>
    public void Begin(
        ReadOnlySpan<double> from,
        double fromHeight,
        double highest,
        ReadOnlySpan<double> factor,
        double shortfall
    )
    {
        var own = factor.Slice(axis * size, size);
        var variance = SmallMatrix.Dot(own, own);
        for (var i = 0; i < size; i++)
        {
            heading[i] = SmallMatrix.Dot(factor.Slice(i * size, size), own) / variance;
        }

        from.CopyTo(last);
        Array.Clear(chord);
        top = highest;
        height = fromHeight;
        floor = highest - shortfall;
        gain = 1;
        approach = default;
        stride = sign * Math.Sqrt(variance);
        steps = 0;
        IsLevel = hasRisen = false;
    }

    /// <summary>Writes the point from which to climb next; false if it is followed no further.</summary>
    public bool TryPredict(IObjective objective, Span<double> point)
    {
        // A crest is often straight in logs, but a coordinate that has run away must not be sent further.
        Span<double> straight = stackalloc double[size];
        var isOver = IsLevel || NearsLowLimit;
        for (var i = 0; i < size; i++)
        {
            straight[i] = last[i] + (stride * (i == axis ? 1 : heading[i]));
            isOver |= logarithmic[i] && Math.Abs(straight[i]) > FarthestLog;
        }

        if (isOver || steps == MostSteps || !(height > top - Depth))
        {
            return false;
        }

        last.CopyTo(point);
        point[axis] = straight[axis];
        var ahead = objective.Evaluate(straight, slopes, curvatures);
        var isOnCrest = ahead > height - NewtonAscent.NearTop;
        if (
            double.IsFinite(ahead)
            && (isOnCrest || !(objective.Height(point, slopes, curvatures) > ahead - NewtonAscent.NearTop))
        )
        {
            straight.CopyTo(point);
        }

        return true;
    }

    public void Accept(ReadOnlySpan<double> point, double pointHeight)
    {
        gain = pointHeight - height;
        height = pointHeight;
        hasRisen |= gain > 0;
        var toHome = (home[axis] - point[axis]) * Math.Sign(stride);
        var isHomeward = logarithmic[axis] && toHome > 0;
        IsLevel = Math.Abs(gain) < NewtonAscent.NearlyFlat && steps > 4 && !isHomeward;
        approach.Add(isHomeward ? double.NaN : gain);
        steps++;

        // Far out a coordinate goes as a power or the log of another, and its slope changes by a steady factor.
        for (var i = 0; i < size; i++)
        {
            var slope = (point[i] - last[i]) / stride;
            var change = slope / chord[i];
            chord[i] = slope;
            heading[i] = change is > 0.4 and < 2.5 ? slope * change : slope;
        }

        point.CopyTo(last);
        var longest = isHomeward ? Math.Max(1, 0.4 * toHome) : double.MaxValue;
        stride = Math.CopySign(Math.Min(Growth * Math.Abs(stride), longest), stride);
    }
}
