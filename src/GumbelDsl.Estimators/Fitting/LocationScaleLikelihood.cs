using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Distributions.Standard;
using GumbelDsl.Estimators.Numerics;
using static GumbelDsl.Estimators.Distributions.Standard.StandardShape;

namespace GumbelDsl.Estimators.Fitting;

/// <summary>
/// The tuned likelihood: one fused pass over standardised rows gives the value, gradient and Hessian in (a, b).
/// </summary>
internal sealed class LocationScaleLikelihood(LocationScaleCoordinates coordinates) : Likelihood
{
    private readonly LocationScaleFamily family = coordinates.Family;
    private readonly bool onLine = coordinates.Model.Size == 1;
    private readonly RowTable exact = new(1),
        below = new(1),
        above = new(1),
        between = new(2);
    private double failures,
        highest;
    private (double A, double B) lineOrigin,
        lineDirection;

    public override void Load(Sample sample)
    {
        var reflected = family.IsReflected;
        var (low, high) = family.OnLogs
            ? (Elementary.Log(sample.Smallest), Elementary.Log(sample.Largest))
            : (sample.Smallest, sample.Largest);
        Centre = (0.5 * low) + (0.5 * high);
        Spread = high > low ? (0.25 * high) - (0.25 * low) : 1;
        (failures, highest) = (sample.Exact.Units, high > low ? 2 : 0);

        var factor = (reflected ? -1 : 1) / Spread;
        var logSum = Standardise(exact, sample.Exact, factor);
        Standardise(below, reflected ? sample.Right : sample.Left, factor);
        Standardise(above, reflected ? sample.Left : sample.Right, factor);
        Standardise(between, sample.Intervals, factor);
        Constant = -(failures * Elementary.Log(Spread)) - logSum;
        if (onLine)
        {
            Span<double> one = stackalloc double[2],
                two = stackalloc double[2];
            coordinates.Line.Evaluate([1, Centre, Spread], one);
            coordinates.Line.Evaluate([2, Centre, Spread], two);
            lineDirection = (two[0] - one[0], coordinates.ScaleIsFree ? 1 : 0);
            lineOrigin = (one[0] - lineDirection.A, coordinates.ScaleIsFree ? 0 : one[1]);
        }
    }

    /// <summary>A point at which no row is far up the steep side of an extreme-value density.</summary>
    public void Start(Span<double> point)
    {
        if (!onLine)
        {
            (point[0], point[1]) = (1, 1);
        }
        else
        {
            point[0] = (coordinates.ScaleIsFree, family.Shape) switch
            {
                (true, _) => 1 / Math.Max(1, Math.Abs(lineDirection.A)),
                (_, ExtremeShape) => lineOrigin.B * highest,
                _ => 0,
            };
        }
    }

    public override double Evaluate(ReadOnlySpan<double> point, Span<double> gradient, Span<double> hessian)
    {
        var (a, b) = onLine
            ? (lineOrigin.A + (point[0] * lineDirection.A), lineOrigin.B + (point[0] * lineDirection.B))
            : (point[0], point[1]);
        if (!(b > 0))
        {
            return double.NegativeInfinity;
        }

        var sums = new Sums
        {
            Value = failures * Elementary.Log(b),
            B = failures / b,
            BB = -failures / (b * b),
        };
        switch (family.Shape)
        {
            case ExtremeShape:
                Add<ExtremeShape.Density, ExtremeShape.Cdf, ExtremeShape.Survival>(a, b, ref sums);
                break;
            case NormalShape:
                Add<NormalShape.Density, NormalShape.Cdf, Mirrored<NormalShape.Cdf>>(a, b, ref sums);
                break;
            case LogisticShape:
                Add<LogisticShape.Density, LogisticShape.Cdf, Mirrored<LogisticShape.Cdf>>(a, b, ref sums);
                break;
            default:
                throw new System.Diagnostics.UnreachableException("this shape has no tuned sums");
        }

        if (onLine)
        {
            var (da, db) = lineDirection;
            gradient[0] = (da * sums.A) + (db * sums.B);
            hessian[0] = (da * da * sums.AA) + (db * ((2 * da * sums.AB) + sums.BB));
        }
        else
        {
            (gradient[0], gradient[1], hessian[0], hessian[1], hessian[2], hessian[3]) = (
                sums.A,
                sums.B,
                sums.AA,
                sums.AB,
                sums.AB,
                sums.BB
            );
        }

        return sums.Value;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    internal static void AddRows<TKernel, T>(RowTable rows, double a, double b, ref Sums sums)
        where TKernel : IKernel
        where T : struct, ILanes<T>
    {
        Span<T> ys = MemoryMarshal.Cast<Lanes, T>(rows.Column(0)),
            weights = MemoryMarshal.Cast<Lanes, T>(rows.Weights);
        Span<Lanes> totals = stackalloc Lanes[6];
        var parts = MemoryMarshal.Cast<Lanes, T>(totals);
        var slices = Lanes.Slices<T>();
        for (var slice = 0; slice < slices; slice++)
        {
            T value = 0.0,
                first = 0.0,
                firstY = 0.0,
                second = 0.0,
                secondY = 0.0,
                secondYY = 0.0;
            for (var i = slice; i < ys.Length; i += slices)
            {
                TKernel.At(T.MultiplyAdd(ys[i], b, -a), out var term, out var slope, out var curvature);
                T y = ys[i],
                    weight = weights[i];
                value = T.MultiplyAdd(weight, term, value);
                slope *= weight;
                first += slope;
                firstY = T.MultiplyAdd(slope, y, firstY);
                curvature *= weight;
                second += curvature;
                curvature *= y;
                secondY += curvature;
                secondYY = T.MultiplyAdd(curvature, y, secondYY);
            }

            (parts[slice], parts[slices + slice], parts[(2 * slices) + slice]) = (value, first, firstY);
            (parts[(3 * slices) + slice], parts[(4 * slices) + slice]) = (second, secondY);
            parts[(5 * slices) + slice] = secondYY;
        }

        sums.Value += totals[0].Sum();
        sums.A -= totals[1].Sum();
        sums.B += totals[2].Sum();
        sums.AA += totals[3].Sum();
        sums.AB -= totals[4].Sum();
        sums.BB += totals[5].Sum();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddRows<TKernel>(RowTable rows, double a, double b, ref Sums sums)
        where TKernel : IKernel
    {
        if (rows.Groups > 0 && LaneLoops.IsWide)
        {
            AddRows<TKernel, WideLanes>(rows, a, b, ref sums);
        }
        else if (rows.Groups > 0 && LaneLoops.IsNarrow)
        {
            AddRows<TKernel, NarrowLanes>(rows, a, b, ref sums);
        }
        else if (rows.Groups > 0)
        {
            AddRows<TKernel, Lanes>(rows, a, b, ref sums);
        }
    }

    private void Add<TDensity, TCdf, TSurvival>(double a, double b, ref Sums sums)
        where TDensity : IKernel
        where TCdf : IKernel
        where TSurvival : IKernel
    {
        AddRows<TDensity>(exact, a, b, ref sums);
        AddRows<TCdf>(below, a, b, ref sums);
        AddRows<TSurvival>(above, a, b, ref sums);
        if (between.Groups > 0)
        {
            AddIntervals<TDensity>(a, b, ref sums);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void AddIntervals<TDensity>(double a, double b, ref Sums sums)
        where TDensity : IKernel
    {
        Span<Lanes> lows = between.Column(family.IsReflected ? 1 : 0),
            highs = between.Column(family.IsReflected ? 0 : 1);
        for (var i = 0; i < lows.Length; i++)
        {
            Lanes low = lows[i],
                high = highs[i],
                weight = between.Weights[i];
            var logMass = family.Shape.LogMass((low * b) - a, (high - low) * b);
            var atLow = LaneLoops.One<LaneOperators.Exp>(ValueOf<TDensity>((low * b) - a, out var bendLow) - logMass);
            var atHigh = LaneLoops.One<LaneOperators.Exp>(
                ValueOf<TDensity>((high * b) - a, out var bendHigh) - logMass
            );
            Lanes byA = atLow - atHigh,
                byB = (atHigh * high) - (atLow * low);
            bendLow *= atLow;
            bendHigh *= atHigh;
            sums.Value += (weight * logMass).Sum();
            sums.A += (weight * byA).Sum();
            sums.B += (weight * byB).Sum();
            sums.AA += (weight * (bendHigh - bendLow - (byA * byA))).Sum();
            sums.AB += (weight * ((bendLow * low) - (bendHigh * high) - (byA * byB))).Sum();
            sums.BB += (weight * ((bendHigh * high * high) - (bendLow * low * low) - (byB * byB))).Sum();
        }
    }

    /// <returns>The weighted sum of the logs of the values, if they were taken.</returns>
    private double Standardise(RowTable table, RowSet set, double factor)
    {
        table.Load(set.Weights, set.Values, set.Uppers);
        double logSum = 0;
        for (var column = 0; set.Count > 0 && column < (set.Kind == RowKind.Interval ? 2 : 1); column++)
        {
            var values = table.Column(column);
            if (family.OnLogs)
            {
                LaneLoops.Map<LaneOperators.Log>(values, values);
                logSum = LaneLoops.WeightedSum(ref values[0], 1, table.Weights, 0.0).Sum();
            }

            foreach (ref var value in values)
            {
                value = (value - Centre) * factor;
            }
        }

        return logSum;
    }

    /// <summary>The log-likelihood and its derivatives by a and b.</summary>
    internal struct Sums
    {
        public double Value,
            A,
            B,
            AA,
            AB,
            BB;
    }
}
