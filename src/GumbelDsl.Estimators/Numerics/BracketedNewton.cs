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
internal static class BracketedNewton
{
    /// <param name="function">Passed by reference, so that it can keep what it last computed.</param>
    /// <param name="bracket">Holds the root; either end may be infinite.</param>
    /// <param name="x">The start.</param>
    /// <param name="evenHalvings">How long to bisect lengths, before bisecting the doubles themselves.</param>
    /// <returns>NaN if the function is nowhere a number.</returns>
    public static double Solve<T>(ref T function, (double Low, double High) bracket, double x, int evenHalvings = 0)
        where T : IRisingFunction, allows ref struct
    {
        var (low, high) = bracket;
        var (lastMiss, lastKnown) = (double.PositiveInfinity, double.NaN);
        for (var iteration = 0; iteration < 200; iteration++)
        {
            var (miss, next, isClose) = function.At(x);

            // A formula that overflows to NaN does so beyond the root, seen from where it last worked.
            lastKnown = double.IsNaN(miss) ? lastKnown : x;
            var isBeyond = double.IsNaN(miss) ? x > (double.IsNaN(lastKnown) ? 0 : lastKnown) : miss > 0;
            (low, high) = isBeyond ? (low, x) : (x, high);
            if (isClose)
            {
                return Math.Clamp(next, low, high);
            }

            // Far out a slope is lost in rounding and Newton's steps creep, so enough iterations are left for bisection
            // alone.
            var isGaining = Math.Abs(miss) < 0.5 * lastMiss && iteration < 130;
            var isEven = iteration < evenHalvings && double.IsFinite(high - low);
            var middle = isEven ? (0.5 * low) + (0.5 * high) : ScalarMath.OrdinalMidpoint(low, high);
            x = next > low && next < high && isGaining ? next : middle;
            lastMiss = double.IsNaN(miss) ? double.PositiveInfinity : Math.Abs(miss);
            if (x == low || x == high)
            {
                break;
            }
        }

        return double.IsNaN(lastKnown) ? double.NaN : high;
    }
}
