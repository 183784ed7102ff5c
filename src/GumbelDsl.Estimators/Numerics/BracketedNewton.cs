namespace GumbelDsl.Estimators.Numerics;

/// <summary>A rising function of one number, whose root is sought.</summary>
internal interface IRisingFunction
{
    /// <summary>
    /// The value, where Newton's method would go next, and whether that one step is all that is left.
    /// </summary>
    (double Miss, double Next, bool IsClose) At(double x);
}

/// <summary>Newton's method, kept inside a bracket by bisection.</summary>
/// <param name="bracket">Holds the root; either end may be infinite.</param>
/// <param name="evenHalvings">How long to bisect lengths, before bisecting the doubles themselves.</param>
internal struct BracketedNewton((double Low, double High) bracket, double start, int evenHalvings = 0)
{
    // Down the wall of an exponential a step gains only a factor e, which is slow from a larger miss.
    private const double LargeMiss = 10;

    private double stride = 16;
    private double low = bracket.Low;
    private double high = bracket.High;
    private double lastMiss = double.PositiveInfinity;
    private double lastKnown = double.NaN;
    private int iteration;

    /// <summary>The point to try next, or in the end the root: NaN if the function is nowhere a number.</summary>
    public double X { get; private set; } = start;

    /// <summary>The function is passed by reference, so that it can keep what it last computed.</summary>
    public static double Solve<T>(ref T function, (double Low, double High) bracket, double x, int evenHalvings = 0)
        where T : IRisingFunction, allows ref struct
    {
        var search = new BracketedNewton(bracket, x, evenHalvings);
        var isOver = false;
        while (!isOver)
        {
            isOver = search.Take(function.At(search.X));
        }

        return search.X;
    }

    /// <param name="found">What <see cref="IRisingFunction.At"/> gives at <see cref="X"/>.</param>
    /// <returns>Whether the search is over.</returns>
    public bool Take((double Miss, double Next, bool IsClose) found)
    {
        var (miss, next, isClose) = found;

        // A formula that overflows to NaN does so beyond the root, seen from where it last worked.
        if (!double.IsNaN(miss))
        {
            lastKnown = X;
        }
        var isBeyond = double.IsNaN(miss) ? X > (double.IsNaN(lastKnown) ? 0 : lastKnown) : miss > 0;
        if (isBeyond)
        {
            high = X;
        }
        else
        {
            low = X;
        }
        if (isClose)
        {
            X = Math.Clamp(next, low, high);
            return true;
        }

        // Far out a slope is lost in rounding and Newton's steps creep, so enough iterations are left for bisection
        // alone.
        var isGaining = Math.Abs(miss) < (Math.Abs(miss) > LargeMiss ? 0.2 : 0.5) * lastMiss && iteration < 130;
        var isEven = iteration < evenHalvings && double.IsFinite(high - low);
        var middle = isEven ? (0.5 * low) + (0.5 * high) : ScalarMath.OrdinalMidpoint(low, high);
        var step = next > low && next < high && isGaining ? next : middle;
        X = X > 0 && low >= 0 && !isEven ? WithinStride(step) : step;
        lastMiss = double.IsNaN(miss) ? double.PositiveInfinity : Math.Abs(miss);
        if (X != low && X != high && ++iteration < 200)
        {
            return false;
        }

        X = double.IsNaN(lastKnown) ? double.NaN : high;
        return true;
    }

    // A positive root is seldom astronomically far away, so the longest step grows only as it is found too short.
    private double WithinStride(double step)
    {
        var limited = Math.Clamp(step, X / stride, X * stride);
        stride *= limited == step ? 1 : stride;
        return limited;
    }
}
