using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Integration;

/// <summary>
/// Lobatto's rule on a panel from 0 to 1. Its nodes include both ends, so no step can lie unseen between two panels.
/// </summary>
internal static class PanelRule
{
    public const int Groups = 3;
    public const int Count = Groups * Lanes.Width;
    private const int Degree = Count - 1;

    private static readonly double[] Positions = [.. Enumerable.Range(0, Count).Select(Node)];
    private static readonly double[] Reciprocals = Array.ConvertAll(Positions, t => 1 / Legendre(Degree, t));
    private static readonly double[] Weights = Array.ConvertAll(Reciprocals, r => r * r / (Degree * Count));

    // Row k turns the values into the coefficient of the k-th Legendre polynomial.
    private static readonly double[][] Transform = [.. Enumerable.Range(0, Count).Select(TransformRow)];

    // Row j holds the share of value j in the integral up to each node.
    private static readonly double[][] Shares = [.. Enumerable.Range(0, Count).Select(SharesOf)];

    public static ReadOnlySpan<double> Nodes => Positions;

    public static ReadOnlySpan<Lanes> NodeGroups => Lanes.Of(Positions);

    public static ReadOnlySpan<double> NodeWeights => Weights;

    public static double Mean(Span<double> values) => Dot(Weights, values);

    /// <summary>Of a panel in each lane.</summary>
    public static Lanes Mean(Span<Lanes> values) => Dot(Weights, values);

    /// <summary>The error of each such mean, estimated as a <see cref="Sweep"/> does for a whole panel.</summary>
    public static Lanes Error(Span<Lanes> values)
    {
        var last = Coefficients(values, Degree);
        return 0.1 * last * Lanes.Select(last > 0.0, LaneMath.Min(100 * last / Coefficients(values, Count / 2), 1), 1);
    }

    public static double MeanSize(Span<double> values)
    {
        Lanes sum = 0.0;
        for (var group = 0; group < Groups; group++)
        {
            sum = Lanes.MultiplyAdd(Lanes.Of(Weights)[group], Lanes.Abs(Lanes.Of(values)[group]), sum);
        }

        return sum.Sum();
    }

    /// <summary>
    /// The size of the three Legendre coefficients up to a degree. Those of a resolved function die away.
    /// </summary>
    public static double Coefficients(Span<double> values, int degree) =>
        Math.Abs(Dot(Transform[degree], values))
        + Math.Abs(Dot(Transform[degree - 1], values))
        + Math.Abs(Dot(Transform[degree - 2], values));

    /// <summary>Replaces each value by the integral from 0 to its node.</summary>
    public static void Accumulate(Span<double> values)
    {
        Span<Lanes> running = stackalloc Lanes[Groups];
        for (var j = 0; j < Count; j++)
        {
            var shares = Lanes.Of(Shares[j]);
            for (var group = 0; group < Groups; group++)
            {
                running[group] = Lanes.MultiplyAdd(shares[group], values[j], running[group]);
            }
        }

        Lanes.Flat(running).CopyTo(values);
    }

    /// <summary>The polynomial through the values, by the barycentric formula.</summary>
    public static double Interpolate(Span<double> values, double t)
    {
        Lanes above = 0.0;
        Lanes below = 0.0;
        for (var group = 0; group < Groups; group++)
        {
            var weight = Lanes.Of(Reciprocals)[group] / (t - Lanes.Of(Positions)[group]);
            above = Lanes.MultiplyAdd(weight, Lanes.Of(values)[group], above);
            below += weight;
        }

        var value = above.Sum() / below.Sum();
        return double.IsNaN(value) && Array.IndexOf(Positions, t) is >= 0 and var node ? values[node] : value;
    }

    /// <summary>Legendre's polynomial, moved to (0, 1).</summary>
    public static double Legendre(int degree, double t)
    {
        double before = 0;
        double current = 1;
        for (var n = 0; n < degree; n++)
        {
            (before, current) = (current, ((((2 * n) + 1) * ((2 * t) - 1) * current) - (n * before)) / (n + 1));
        }

        return current;
    }

    private static Lanes Coefficients(Span<Lanes> values, int degree) =>
        Lanes.Abs(Dot(Transform[degree], values))
        + Lanes.Abs(Dot(Transform[degree - 1], values))
        + Lanes.Abs(Dot(Transform[degree - 2], values));

    private static Lanes Dot(double[] row, Span<Lanes> values)
    {
        Lanes even = 0.0;
        Lanes odd = 0.0;
        for (var node = 0; node < Count; node += 2)
        {
            even = Lanes.MultiplyAdd(row[node], values[node], even);
            odd = Lanes.MultiplyAdd(row[node + 1], values[node + 1], odd);
        }

        return even + odd;
    }

    private static double Dot(Span<double> row, Span<double> values)
    {
        var a = Lanes.Of(row);
        var b = Lanes.Of(values);
        return Lanes.MultiplyAdd(a[2], b[2], Lanes.MultiplyAdd(a[1], b[1], a[0] * b[0])).Sum();
    }

    // Newton's method from a Chebyshev point, rounded so that the system's cosine cannot change a bit.
    private static double Node(int index)
    {
        var t = Math.Round(0.5 - (0.5 * Math.Cos(Math.PI * index / Degree)), 4);
        for (var step = 0; step < 12; step++)
        {
            var top = Legendre(Degree, t);
            t -= ((((2 * t) - 1) * top) - Legendre(Degree - 1, t)) / (2 * Count * top);
        }

        return t;
    }

    private static double[] TransformRow(int k) =>
        [.. Positions.Select((t, j) => (k == Degree ? k : (2 * k) + 1) * Weights[j] * Legendre(k, t))];

    private static double[] SharesOf(int j)
    {
        static double Integral(int k, double t) =>
            k == 0 ? t : (Legendre(k + 1, t) - Legendre(k - 1, t)) / ((4 * k) + 2);
        return Array.ConvertAll(Positions, t => Transform.Select((row, k) => row[j] * Integral(k, t)).Sum());
    }
}
