using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Distributions;

/// <summary>
/// A quantile function that has no formula, as Chebyshev series in the log odds, for parameters that stay. Each piece
/// is made when first needed, and is used only if its series has converged.
/// </summary>
internal sealed class QuantileTable
{
    private const int Pieces = 40;
    private const int Nodes = 16;

    // cos(π/32), from which the cosines of its multiples follow by the recurrence.
    private const double FirstCosine = 0.9951847266721969;

    private static readonly double[] Cosines = CosineTable();

    private readonly Family family;
    private readonly double[] parameters;
    private readonly ScalarProgram exact;
    private readonly bool isInversion;
    private readonly double[] coefficients = new double[Pieces * Nodes];
    private readonly bool?[] hasConverged = new bool?[Pieces];

    /// <param name="parameters">Its owner's, who says when they change.</param>
    public QuantileTable(Family family, double[] parameters)
    {
        var odds = Formula.Variable("log odds");
        var quantile = family.Quantile(-Formula.Softplus(-odds), -Formula.Softplus(odds), family.Variables);
        this.family = family;
        this.parameters = parameters;
        exact = new([odds, .. family.Variables], quantile);
        isInversion = Sampler.InvertsNumerically(family);
    }

    public void Clear() => Array.Clear(hasConverged);

    public double At(double logOdds)
    {
        var position = logOdds + (Pieces / 2);
        if (!(position > 0 && position < Pieces))
        {
            return exact.Value(logOdds, parameters);
        }

        var piece = (int)position;
        var isExact = hasConverged[piece] ??= Fit(piece);
        var series = coefficients.AsSpan(piece * Nodes, Nodes);
        var t = (2 * (logOdds + ((Pieces / 2) - piece))) - 1;
        double next = 0;
        double after = 0;
        for (var k = Nodes - 1; k > 0; k--)
        {
            (next, after) = (Math.FusedMultiplyAdd(2 * t, next, series[k] - after), next);
        }

        var x = family.Support.FromLine(series[0] + Math.FusedMultiplyAdd(t, next, -after));
        if (isExact)
        {
            return x;
        }

        // Across a kink the series is still a good place to start.
        return isInversion && family.Support.HasInside(x)
            ? family.Inversion.Solve(logOdds, parameters, family.Support, x)
            : exact.Value(logOdds, parameters);
    }

    private static double[] CosineTable()
    {
        var cosines = new double[4 * Nodes];
        var first = new DoubleDouble(FirstCosine, -4.248691367830441e-17);
        var before = first;
        DoubleDouble current = new(1);
        for (var i = 0; i < cosines.Length; i++)
        {
            cosines[i] = current.High;
            (before, current) = (current, (new DoubleDouble(2) * first * current) + (new DoubleDouble(-1) * before));
        }

        return cosines;
    }

    private bool Fit(int piece)
    {
        var series = coefficients.AsSpan(piece * Nodes, Nodes);
        series.Clear();
        var x = double.NaN;
        var first = 0.0;
        for (var node = 0; node < Nodes; node++)
        {
            var logOdds = piece - (Pieces / 2) + (0.5 * (1 + Cosines[(2 * node) + 1]));
            x =
                isInversion && family.Support.HasInside(x)
                    ? family.Inversion.Solve(logOdds, parameters, family.Support, x)
                    : exact.Value(logOdds, parameters);
            if (node == 0)
            {
                first = family.Support.ToLine(x);
            }
            for (var k = 0; k < Nodes; k++)
            {
                series[k] +=
                    (family.Support.ToLine(x) - first) * Cosines[k * ((2 * node) + 1) % Cosines.Length] * 2 / Nodes;
            }
        }

        // The last terms must be lost in the rounding of the values, or be far less than the piece's own width.
        series[0] = first + (series[0] / 2);
        var rest = Math.Abs(series[^1]) + Math.Abs(series[^2]) + Math.Abs(series[^3]);
        return rest <= (1e-15 * Math.Abs(series[0])) + (1e-12 * Math.Abs(series[1]));
    }
}
