namespace GumbelDsl.Estimators.Numerics;

/// <summary>
/// The tails of W = log(q²·G)/q, where G is gamma with shape 1/q², with their derivatives in q. W is standard normal
/// at q = 0, and near there Temme's uniform expansion (DLMF 8.12) passes smoothly through it.
/// </summary>
internal static class LogGammaTails
{
    private const double SmallQ = 0.2;
    private const int Terms = 30;

    // The Taylor coefficients of dt/dη, where η²/2 = exp(t) - 1 - t.
    private static readonly double[] Slopes = SlopeSeries();

    // 2/k!, the coefficient of t^(k - 2) in η²/t².
    private static readonly double[] Excesses = ExcessSeries();

    /// <summary>The coefficients of 1/a, 1/a³... in log Γ(a) less Stirling's formula.</summary>
    public static ReadOnlySpan<double> Stirling => [1.0 / 12, -1.0 / 360, 1.0 / 1260, -1.0 / 1680, 1.0 / 1188];

    /// <summary>The n-th derivative (up to the third) in q of log P(W ≤ w), or of log P(W > w).</summary>
    public static double Log(double q, double w, bool upper, int order)
    {
        if (double.IsNaN(w) || !double.IsFinite(q) || order > 3)
        {
            return double.NaN;
        }

        var t = q * w;
        if (double.IsInfinity(w) || t > 600 || Math.Abs(w) > 1e150)
        {
            return order == 0 && upper == (w > 0) ? double.NegativeInfinity : 0;
        }

        return RecentJets<Tail>.At(q, w, upper)[order];
    }

    /// <summary>Along a path of both arguments, where q is small and q·w below 1.</summary>
    public static Jet NearNormal(Jet q, Jet w, bool upper)
    {
        var isClose = Math.Abs(q.Value * w.Value) < 0.2 && Math.Abs(q.Value) < 0.075;
        var (z, multiple) = Expand(q, w, Jet.Constant(upper ? -1 : 1), isClose);
        return NormalMath.LogCdfPlus(z, multiple);
    }

    /// <summary>The tail is Φ(z) + multiple·φ(z).</summary>
    /// <param name="sign">1 for the lower tail, and -1 for the upper.</param>
    /// <param name="isClose">Whether it is so near the normal that the series' later terms are below 1e-20.</param>
    public static (T Z, T Multiple) Expand<T>(T q, T w, T sign, bool isClose)
        where T : struct, IJet<T>
    {
        var t = q * w;
        T ratio = default;
        for (var k = isClose ? 14 : 22; k >= 2; k--)
        {
            ratio = (ratio * t).Plus(Excesses[k]);
        }

        // Integrating the series by parts, from its far end (Gil, Segura and Temme 2012).
        var v = ratio.Sqrt() * w;
        var eta = q * v;
        var square = q * q;
        T sum = default;
        T above = default;
        T twoAbove = default;
        for (var n = isClose ? 17 : Terms - 1; n >= 1; n--)
        {
            var own = (square * twoAbove).Scaled(n + 1).Plus(Slopes[n]);
            sum = (sum * eta) + own;
            twoAbove = above;
            above = own;
        }

        var correction = sign * q * sum * (square * twoAbove).Plus(1).Reciprocal();
        return (sign * v, correction.Scaled(-1));
    }

    private static Jet ByGamma(Jet q, double w, bool upper)
    {
        var square = q * q;
        var t = q * Jet.Constant(w);
        var shape = square.Reciprocal();
        var growth = Elementary.Exp(t.Value);
        var x = shape * t.Compose(growth, growth, growth, growth);
        var excess = t.Compose(ScalarMath.Expm1(t.Value), growth, growth, growth) - t;
        var stirling = (Jet.Constant(0.5) * shape.Log()) - Jet.Constant(NormalMath.LogRootTwoPi);
        var front = stirling - Remainder(shape) - (shape * excess);
        return GammaMath.LogIncomplete(shape, x, front, upper == (q.Value > 0));
    }

    /// <summary>log Γ(a) less Stirling's formula.</summary>
    private static Jet Remainder(Jet a)
    {
        if (a.Value < 1 / (SmallQ * SmallQ))
        {
            double Derivative(int order) => GammaMath.LogGamma(a.Value, order);
            var exact = a.Compose(Derivative(0), Derivative(1), Derivative(2), Derivative(3));
            return exact - ((a - Jet.Constant(0.5)) * a.Log()) + a - Jet.Constant(NormalMath.LogRootTwoPi);
        }

        var inverse = a.Reciprocal();
        return (inverse * inverse).Polynomial(Stirling) * inverse;
    }

    private static double[] ExcessSeries()
    {
        var series = new double[Terms];
        series[0] = 2;
        for (var k = 1; k < Terms; k++)
        {
            series[k] = series[k - 1] / k;
        }

        return series;
    }

    // With λ = exp(t), (λ - 1)·λ' = η·λ gives λ's series, and dt/dη is η/(λ - 1).
    private static double[] SlopeSeries()
    {
        var lambda = new double[Terms + 1];
        var slopes = new double[Terms];
        lambda[1] = 1;
        slopes[0] = 1;
        for (var n = 2; n <= Terms; n++)
        {
            var products = Enumerable.Range(2, n - 2).Sum(k => k * lambda[k] * lambda[n + 1 - k]);
            lambda[n] = (lambda[n - 1] - products) / (n + 1);
            slopes[n - 1] = -Enumerable.Range(1, n - 1).Sum(k => lambda[k + 1] * slopes[n - 1 - k]);
        }

        return slopes;
    }

    private readonly struct Tail : ITailJet
    {
        // Where G is its shape plus 1, up to which the series serves; near the normal, 0.
        public static bool IsHigh(double shape, double x) =>
            x > (Math.Abs(shape) < SmallQ ? 0 : ScalarMath.Log1p(shape * shape) / shape);

        public static Jet At(double shape, double x, bool upper) =>
            Math.Abs(shape) < SmallQ && Math.Abs(shape * x) < 1
                ? NearNormal(new(shape, 1), Jet.Constant(x), upper)
                : ByGamma(new(shape, 1), x, upper);
    }
}
