using MathNet.Numerics;

namespace GumbelDsl.Estimators.Numerics;

/// <summary>The gamma function's derivatives, and the incomplete gamma function in logs with its derivatives in the shape.</summary>
internal static class GammaMath
{
    private const double LargestShape = 1e9;

    private static ReadOnlySpan<double> Bernoulli => [1.0 / 6, -1.0 / 30, 1.0 / 42, -1.0 / 30, 5.0 / 66, -691.0 / 2730, 7.0 / 6];

    /// <summary>The n-th derivative of log Γ(x), for positive x.</summary>
    public static double LogGamma(double x, int order)
    {
        if (!(x > 0))
        {
            return x == 0 && order == 0 ? double.PositiveInfinity : double.NaN;
        }

        if (order == 0)
        {
            return SpecialFunctions.GammaLn(x);
        }

        var n = order - 1;
        double factorial = ScalarMath.Factorial(n), sum = 0;
        for (; x < 16; x++)
        {
            sum += factorial * InversePower(x, n + 1);
        }

        sum += (n == 0 ? -Math.Log(x) : factorial / n * InversePower(x, n)) + (0.5 * factorial * InversePower(x, n + 1));
        var term = factorial * (n + 1) / 2 * InversePower(x, n + 2);
        for (var k = 1; k <= Bernoulli.Length; k++)
        {
            sum += Bernoulli[k - 1] * term;
            term *= ((2.0 * k) + n) * ((2 * k) + n + 1) / (((2.0 * k) + 1) * ((2 * k) + 2) * x * x);
        }

        return n % 2 == 0 ? -sum : sum;
    }

    /// <summary>The n-th derivative (up to the third) in the shape of log P(shape, x), or of log Q for the upper tail.</summary>
    public static double LogIncomplete(double shape, double x, bool upper, int order)
    {
        if (!(shape > 0 && shape < LargestShape && x >= 0) || order > 3)
        {
            return double.NaN;
        }

        if (x == 0 || double.IsInfinity(x))
        {
            return order == 0 && upper != (x == 0) ? double.NegativeInfinity : 0;
        }

        var direct = x < shape + 1;
        var logX = Math.Log(x);
        var front = order == 0
            ? new Jet((shape * logX) - x - LogGamma(shape, 0))
            : new Jet((shape * logX) - x - LogGamma(shape, 0), logX - LogGamma(shape, 1), -LogGamma(shape, 2), -LogGamma(shape, 3));
        var a = new Jet(shape, 1);
        var tail = front + (direct ? LowerSeries(a, x) : UpperFraction(a, x)).Log();
        return (direct == upper ? tail.Log1mExp() : tail)[order];
    }

    private static Jet LowerSeries(Jet a, double x)
    {
        var term = a.Reciprocal();
        var sum = term;
        for (var k = 1; term.Value > 1e-19 * sum.Value; k++)
        {
            term = term * (a + new Jet(k)).Reciprocal() * new Jet(x);
            sum += term;
        }

        return sum;
    }

    // Lentz's method. At a whole shape the fraction ends early but its derivatives do not, so they count in the test.
    private static Jet UpperFraction(Jet a, double x)
    {
        var b = new Jet(x + 1) - a;
        Jet d = b.Reciprocal(), inverseC = default, value = d;
        for (var k = 1; k < 1_000_000; k++)
        {
            var numerator = (a - new Jet(k)) * new Jet(k);
            b += new Jet(2);
            d = (b + (numerator * d)).Reciprocal();
            var c = b + (numerator * inverseC);
            var change = c * d;
            (inverseC, value) = (c.Reciprocal(), value * change);
            if (Math.Abs(change.Value - 1) < 5e-16 && Math.Abs(change.First) + Math.Abs(change.Second) < 1e-15)
            {
                break;
            }
        }

        return value;
    }

    private static double InversePower(double x, int power) => power == 0 ? 1 : InversePower(x, power - 1) / x;

    /// <summary>A value with its first three derivatives.</summary>
    private readonly record struct Jet(double Value, double First = 0, double Second = 0, double Third = 0)
    {
        public double this[int order] => order switch { 0 => Value, 1 => First, 2 => Second, _ => Third };

        public static Jet operator +(Jet a, Jet b) => new(a.Value + b.Value, a.First + b.First, a.Second + b.Second, a.Third + b.Third);

        public static Jet operator -(Jet a, Jet b) => new(a.Value - b.Value, a.First - b.First, a.Second - b.Second, a.Third - b.Third);

        public static Jet operator *(Jet a, Jet b) => new(
            a.Value * b.Value,
            (a.First * b.Value) + (a.Value * b.First),
            (a.Second * b.Value) + (2 * a.First * b.First) + (a.Value * b.Second),
            (a.Third * b.Value) + (3 * ((a.Second * b.First) + (a.First * b.Second))) + (a.Value * b.Third));

        public Jet Reciprocal()
        {
            var r = 1 / Value;
            return Scaled(r).Compose(r, -r, 2 * r, -6 * r);
        }

        public Jet Log() => Scaled(1 / Value).Compose(Math.Log(Value), 1, -1, 2);

        public Jet Log1mExp()
        {
            var odds = 1 / ScalarMath.Expm1(-Value);
            return Compose(ScalarMath.Log1mExp(Value), -odds, -odds * (1 + odds), -odds * (1 + odds) * (1 + (2 * odds)));
        }

        private Jet Scaled(double factor) => new(Value * factor, First * factor, Second * factor, Third * factor);

        private Jet Compose(double f, double f1, double f2, double f3) => new(
            f, f1 * First, (f2 * First * First) + (f1 * Second), (f3 * First * First * First) + (3 * f2 * First * Second) + (f1 * Third));
    }
}
