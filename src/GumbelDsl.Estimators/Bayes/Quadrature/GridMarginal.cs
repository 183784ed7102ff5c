using System.Runtime.CompilerServices;
using GumbelDsl.Estimators.Bayes.Summaries;
using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace GumbelDsl.Estimators.Bayes.Quadrature;

/// <summary>
/// A target's distribution on a grid. Summing the nodes below a value would be accurate only to a step. Instead each
/// line of the grid is cut exactly where the target crosses the value, using quintics through six nodes, and lines run
/// the way the target changes fastest.
/// </summary>
internal sealed class GridMarginal : IMarginal
{
    private const int Stencil = 6;
    private const double Slight = 1e-14;

    // What each of the values at -2..3 adds to the coefficients of their polynomial.
    private static readonly Lanes[] ToCoefficients =
    [
        .. Matrix<double>
            .Build.Dense(Stencil, Stencil, (i, j) => Elementary.Pow(i - 2, j))
            .Inverse()
            .EnumerateColumns()
            .Select(column => Lanes.Of([.. column, 0, 0])[0]),
    ];

    private double[] densities = [];
    private double[] values = [];
    private double[] masses = [];
    private int lines;
    private int length;
    private double total;

    public Bounds Range { get; private set; }

    public void Load(PosteriorGrid grid, Span<Lanes> target)
    {
        var weights = Lanes.Flat(grid.Nodes.Weights);
        var all = Lanes.Flat(target);
        var columns = grid.Columns;
        int Index(int row, int column) =>
            ((((row / Lanes.Width) * columns) + column) * Lanes.Width) + (row % Lanes.Width);
        double alongRows = 0;
        double alongColumns = 0;
        var low = double.PositiveInfinity;
        var high = double.NegativeInfinity;
        for (var row = 0; row < grid.Rows; row++)
        {
            for (var column = 0; column < columns; column++)
            {
                var node = Index(row, column);
                if (weights[node] > 0)
                {
                    low = Math.Min(low, all[node]);
                    high = Math.Max(high, all[node]);
                }
                if (weights[node] > 1e-6)
                {
                    alongRows += column > 0 ? weights[node] * Math.Abs(all[node] - all[Index(row, column - 1)]) : 0;
                    alongColumns += row > 0 ? weights[node] * Math.Abs(all[node] - all[Index(row - 1, column)]) : 0;
                }
            }
        }

        var byRows = alongRows > alongColumns;
        Range = new(low, high);
        lines = byRows ? grid.Rows : columns;
        length = byRows ? columns : grid.Rows;
        total = 0;
        Buffers.Reserve(ref densities, lines * length);
        Buffers.Reserve(ref values, (lines * length) + Lanes.Width + 1);
        Buffers.Reserve(ref masses, (lines * length) + Lanes.Width).Clear();
        for (var line = 0; line < lines; line++)
        {
            for (var i = 0; i < length; i++)
            {
                var node = byRows ? Index(line, i) : Index(i, line);
                densities[(line * length) + i] = weights[node];
                values[(line * length) + i] = all[node];
            }

            var p = densities.AsSpan(line * length, length);
            for (var i = 2; i + 3 < length; i++)
            {
                var mass =
                    ((11 * (p[i - 2] + p[i + 3])) - (93 * (p[i - 1] + p[i + 2])) + (802 * (p[i] + p[i + 1]))) / 1440;
                total += masses[(line * length) + i] = p[i] + p[i + 1] > 0 ? mass : 0;
            }
        }
    }

    public (double Below, double Density) At(double value)
    {
        double below = 0;
        double density = 0;
        Lanes whole = 0.0;
        var cells = Lanes.Groups(lines * length) * Lanes.Width;
        var starts = Lanes.Of(values.AsSpan(0, cells));
        var ends = Lanes.Of(values.AsSpan(1, cells));
        var weights = Lanes.Of(masses.AsSpan(0, cells));
        for (var group = 0; group < starts.Length; group++)
        {
            var startsBelow = starts[group] <= value;
            whole += weights[group] & startsBelow;
            for (
                var crossing = ((startsBelow ^ (ends[group] <= value)) & (weights[group] > Slight)).Mask;
                crossing != 0;
                crossing &= crossing - 1
            )
            {
                var cell = (group * Lanes.Width) + System.Numerics.BitOperations.TrailingZeroCount(crossing);
                var (part, height) = Cut(cell, value);
                below += values[cell] <= value ? part - masses[cell] : masses[cell] - part;
                density += height;
            }
        }

        below += whole.Sum();
        return (below / total, density / total);
    }

    /// <summary>Writes the distribution as many small masses, for losses with kinks.</summary>
    public void Refine(int pieces, RowTable points)
    {
        Span<double> density = stackalloc double[Lanes.Width];
        Span<double> shape = stackalloc double[Lanes.Width];
        var count = 0;
        for (var cell = 0; cell < lines * length; cell++)
        {
            if (masses[cell] < Slight)
            {
                continue;
            }

            // Where there is little mass, a kink matters little.
            var own = Math.Clamp((int)(pieces * Math.Sqrt(masses[cell] * lines * length)), 2, pieces);
            points.Resize(Lanes.Groups(count + own));
            Fit(cell, density, shape);
            var weights = Lanes.Flat(points.Weights).Slice(count, own);
            var places = Lanes.Flat(points.Column(0)).Slice(count, own);
            for (var piece = 0; piece < own; piece++, count++)
            {
                var middle = (piece + 0.5) / own;
                weights[piece] = Math.Max(Polynomial(density, middle), 0) / own / total;
                places[piece] = Polynomial(shape, middle);
            }
        }

        Lanes.Flat(points.Weights)[count..].Clear();
        Lanes.Flat(points.Column(0))[count..].Fill(count == 0 ? 0 : Lanes.Flat(points.Column(0))[0]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Polynomial(ReadOnlySpan<double> c, double x) =>
        c[0] + (x * (c[1] + (x * (c[2] + (x * (c[3] + (x * (c[4] + (x * c[5])))))))));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Slope(ReadOnlySpan<double> c, double x) =>
        c[1] + (x * ((2 * c[2]) + (x * ((3 * c[3]) + (x * ((4 * c[4]) + (x * 5 * c[5])))))));

    private void Fit(int cell, Span<double> density, Span<double> shape)
    {
        Lanes fitted = 0.0;
        Lanes bent = 0.0;
        for (var i = 0; i < Stencil; i++)
        {
            fitted = Lanes.MultiplyAdd(ToCoefficients[i], densities[cell - 2 + i], fitted);
            bent = Lanes.MultiplyAdd(ToCoefficients[i], values[cell - 2 + i] - values[cell], bent);
        }

        Lanes.Of(density)[0] = fitted;
        Lanes.Of(shape)[0] = bent;

        // Far out a target can explode from node to node, and a straight line is then the safer guess.
        if (!(Math.Abs(shape[4]) + Math.Abs(shape[5]) < 0.02 * (Math.Abs(shape[1]) + Math.Abs(shape[2]))))
        {
            shape.Clear();
            shape[1] = values[cell + 1] - values[cell];
        }

        shape[0] = values[cell];
    }

    /// <summary>
    /// The mass from the cell's start to where the target crosses the value, and the target's density there.
    /// </summary>
    private (double Mass, double Density) Cut(int cell, double value)
    {
        Span<double> density = stackalloc double[Lanes.Width];
        Span<double> shape = stackalloc double[Lanes.Width];
        Fit(cell, density, shape);
        shape[0] -= value;
        var crossing = new Crossing(shape);
        var start = (value - values[cell]) / (values[cell + 1] - values[cell]);
        var x = BracketedNewton.Solve(ref crossing, (0, 1), start, evenHalvings: 30);
        var height = Math.Max(Polynomial(density, x), 0) / Math.Abs(Slope(shape, x));
        for (var power = 1; power < Stencil; power++)
        {
            density[power] /= power + 1;
        }

        return (x * Polynomial(density, x), double.IsFinite(height) ? height : 0);
    }

    /// <summary>The target along a cell, turned so that it rises.</summary>
    private readonly ref struct Crossing(ReadOnlySpan<double> shape) : IRisingFunction
    {
        private readonly ReadOnlySpan<double> shape = shape;

        public (double Miss, double Next, bool IsClose) At(double x)
        {
            var miss = Polynomial(shape, x);
            var step = miss / Slope(shape, x);
            return (shape[0] <= 0 ? miss : -miss, x - step, Math.Abs(step) < 1e-6);
        }
    }
}
