namespace GumbelDsl.Estimators.Numerics;

/// <summary>A function of one number. Implementations are structs, so that solving allocates nothing.</summary>
internal interface ILineFunction
{
    double At(double x);
}

/// <summary>
/// Roots and minima in one dimension. Math.NET's take delegates, which would allocate in every replication.
/// </summary>
internal static class LineSolvers
{
    /// <summary>
    /// False position with the Anderson-Björck rule, between points where the function has opposite signs.
    /// </summary>
    public static double Root<T>(
        T function,
        double a,
        double valueA,
        double b,
        double valueB,
        double smallValue,
        double smallWidth
    )
        where T : struct, ILineFunction
    {
        for (
            var iteration = 0;
            iteration < 200 && Math.Abs(valueB) > smallValue && Math.Abs(b - a) > smallWidth;
            iteration++
        )
        {
            var x = b - (valueB * (b - a) / (valueB - valueA));
            if (!(x > Math.Min(a, b) && x < Math.Max(a, b)) || iteration % 6 == 5)
            {
                x = (0.5 * a) + (0.5 * b);
            }

            var value = function.At(x);
            if (double.IsNaN(value))
            {
                return double.NaN;
            }

            if ((value < 0) == (valueB < 0))
            {
                var shrink = 1 - (value / valueB);
                valueA *= shrink > 0 ? shrink : 0.5;
            }
            else
            {
                a = b;
                valueA = valueB;
            }

            b = x;
            valueB = value;
        }

        return b;
    }

    /// <summary>Golden-section search, which needs no smoothness and so finds kinks. NaN counts as high.</summary>
    public static double Minimum<T>(T function, double lower, double upper, double smallWidth)
        where T : struct, ILineFunction
    {
        const double Section = 0.3819660112501051;
        var best = lower + (Section * (upper - lower));
        var least = function.At(best);
        for (var iteration = 0; iteration < 200 && upper - lower > smallWidth; iteration++)
        {
            var x = best - lower > upper - best ? best - (Section * (best - lower)) : best + (Section * (upper - best));
            var value = function.At(x);
            if (value < least || double.IsNaN(least))
            {
                (lower, upper) = x < best ? (lower, best) : (best, upper);
                best = x;
                least = value;
            }
            else
            {
                (lower, upper) = x < best ? (x, upper) : (lower, x);
            }
        }

        return best;
    }
}
