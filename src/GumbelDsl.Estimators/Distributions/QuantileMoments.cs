using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Distributions;

/// <summary>Moments and L-moments of a distribution, as integrals of its quantile function.</summary>
internal sealed class QuantileMoments(Family family)
{
    private const double Step = 0.0625;

    private const double Reach = 6;

    private static readonly ProbabilityNode[] Rule = ProbabilityRule.TanhSinh(Step, Reach);

    private readonly Sampler sampler = new(family, reused: false);
    private readonly double[] current = new double[family.Parameters.Length];
    private readonly double[] quantiles = new double[Rule.Length];
    private readonly bool invertsNumerically = Sampler.InvertsNumerically(family);

    private readonly bool takesShortcuts = !ReferenceMode.IsOn;
    private ScalarProgram? byDensity;

    public static ScalarFunction MeanFunction(Family family)
    {
        var workers = new ThreadLocal<QuantileMoments>(() => new(family));
        return new NumericFunction($"mean of {family.Key}", family.Support, parameters =>
            workers.Value!.Mean(parameters)
        );
    }

    public double Mean(ReadOnlySpan<double> parameters)
    {
        var known =
            invertsNumerically && takesShortcuts ? (byDensity ??= MeanByDensity()).Value(parameters) : double.NaN;
        if (double.IsFinite(known))
        {
            return known;
        }

        Span<double> mean = stackalloc double[1];
        Compute(parameters, linear: true, mean);
        return mean[0];
    }

    /// <summary>
    /// The mean, then central moments or L-moments of rising order. One that diverges is infinite, or NaN if it does so
    /// both ways.
    /// </summary>
    public void Compute(ReadOnlySpan<double> parameters, bool linear, Span<double> moments)
    {
        var middle = Rule.Length / 2;
        parameters.CopyTo(current);
        if (invertsNumerically)
        {
            MarchOutward(parameters, moments.Length);
        }
        else
        {
            InvertAtOnce(parameters);
        }

        moments[0] = quantiles[middle] + Integrate(quantiles[middle], 1, linear: false);
        for (var order = 2; order <= moments.Length; order++)
        {
            moments[order - 1] = Integrate(moments[0], order, linear);
        }
    }

    /// <summary>Legendre's polynomial of the given degree, moved to (0, 1).</summary>
    private static double ShiftedLegendre(int degree, double p)
    {
        var x = (2 * p) - 1;
        double before = 1;
        var current = x;
        for (var n = 1; n < degree; n++)
        {
            (before, current) = (current, ((((2 * n) + 1) * x * current) - (n * before)) / (n + 1));
        }

        return current;
    }

    // About a quantile, so that a distant origin costs no digits.
    private ScalarProgram MeanByDensity()
    {
        var law = new Law(family, family.Variables);
        var origin = law.Quantile(-ScalarMath.Softplus(1), -ScalarMath.Softplus(-1));
        var rest = DensityAverage.Of(law, x => x - origin, double.NegativeInfinity, double.PositiveInfinity);
        return new(family.Variables, origin + (rest ?? double.NaN));
    }

    private void InvertAtOnce(ReadOnlySpan<double> parameters)
    {
        var middle = Rule.Length / 2;
        for (var i = 0; i < Rule.Length; i++)
        {
            quantiles[i] = i < middle ? Rule[i].LogBelow : Rule[i].LogAbove;
        }

        sampler.SetParameters(parameters);
        sampler.Invert(quantiles.AsSpan(0, middle), fromAbove: false);
        sampler.Invert(quantiles.AsSpan(middle), fromAbove: true);
    }

    /// <summary>
    /// Each quantile starts from its neighbour, and a tail is left once it adds nothing to the highest moment.
    /// </summary>
    private void MarchOutward(ReadOnlySpan<double> parameters, int highestOrder)
    {
        var middle = Rule.Length / 2;
        var support = family.Support;
        var median = quantiles[middle] = family.Inversion.Solve(0, parameters, support, support.FromLine(0.0));
        foreach (var direction in (ReadOnlySpan<int>)[1, -1])
        {
            var x = median;
            double size = 0;
            double term = 0;
            for (var i = middle + direction; i >= 0 && i < Rule.Length; i += direction)
            {
                if (term >= 1e-18 * size && support.HasInside(x))
                {
                    x = family.Inversion.Solve(Rule[i].LogBelow - Rule[i].LogAbove, parameters, support, x);
                    term = Rule[i].Weight * Elementary.Pow(Math.Abs(x - median), highestOrder);
                    size += term;
                }

                quantiles[i] = x;
            }
        }
    }

    private double Integrate(double centre, int order, bool linear)
    {
        Span<double> values = stackalloc double[Rule.Length];
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = Term(Rule[i], quantiles[i] - centre, order, linear);
        }

        var sum = ProbabilityRule.Sum(Rule, Step, values);

        var deviations = new Deviations(family, current, centre, order, linear);
        // Where the spread is lost in the rounding of the centre, what looks rough is noise and no halving would end.
        var tolerance = (1e-12 * sum.Size) + (order == 1 ? 1e-14 * Math.Abs(centre) : 0);
        var isWorthRefining = sum.IsRough && sum.Size > tolerance && !RoughIntegrals.AreOn;
        return isWorthRefining ? ProbabilityRule.Adaptively(deviations, sum.From, sum.To, tolerance) : sum.Value;
    }

    private static double Term(ProbabilityNode node, double gap, int order, bool linear)
    {
        var factor = (linear, order) switch
        {
            (true, _) => ShiftedLegendre(order - 1, Elementary.Exp(node.LogBelow)),
            (_, 1) => 1,
            (_, 2) => gap,
            _ => Elementary.Pow(gap, order - 1),
        };
        return gap * factor;
    }

    private readonly struct Deviations(Family family, double[] parameters, double centre, int order, bool linear)
        : IProbabilityIntegrand
    {
        public void At(ReadOnlySpan<ProbabilityNode> nodes, Span<double> values)
        {
            var x = family.Support.HasInside(centre) ? centre : family.Support.FromLine(0.0);
            for (var i = 0; i < nodes.Length; i++)
            {
                x = family.Inversion.Solve(nodes[i].LogBelow - nodes[i].LogAbove, parameters, family.Support, x);
                values[i] = Term(nodes[i], x - centre, order, linear);
            }
        }
    }
}
