using System.Numerics;
using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions.Typed;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Fitting.Fitters;

/// <summary>Names the parameters that are the cause when a model with structure has no maximum.</summary>
internal sealed class Identification
{
    // An error this many times the one with the later parameters held is a correlation within 1e-10 of 1.
    private const double DoubtfulInflation = 1e5;

    // A slope with less than this share outside the span of the others adds no direction but by rounding.
    private const double LeastNewShare = 1e-10;

    // A parameter has run away if its error grew by this factor, or that of its log spans the range of a double.
    private const double RunawayGrowth = 100;
    private const double RunawayLogError = 300;

    private readonly Model model;
    private readonly Coordinates coordinates;
    private readonly ScalarProgram slopes;
    private readonly NewtonAscent newton;
    private readonly Levels levels = new();
    private readonly Dictionary<(BigInteger Parameters, Why Code), Reason> reasons = [];
    private readonly double[] results;
    private readonly double[] scales;
    private readonly double[] basis;
    private int rank;

    public Identification(Coordinates coordinates)
    {
        this.coordinates = coordinates;
        model = coordinates.Model;
        var parts = model
            .Family.Definition.SelectMany(own =>
                model.WithFixedValues(own).PartsFreeOf(model.Family.X, CustomFamily.Probability)
            )
            .Where(part => part.DependsOn(model.Variables))
            .Select(part => part.Operation == Operation.Exp ? part.Operands[0] : part);
        slopes = new(
            [.. model.Variables, .. model.Conditions],
            [.. parts.SelectMany(part => model.Variables.Select(part.Derivative))]
        );
        newton = new(coordinates.Logarithmic);
        results = new double[slopes.OutputCount];
        scales = new double[model.Size];
        basis = new double[model.Size * model.Size];
    }

    /// <summary>Whether the errors of a maximum are so strongly correlated that rounding may have made it.</summary>
    public static bool IsDoubtful(ReadOnlySpan<double> factor, int size)
    {
        for (var i = 0; i < size; i++)
        {
            if (SmallMatrix.Norm(factor.Slice(i * size, size)) > DoubtfulInflation * Math.Abs(factor[i * (size + 1)]))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// The parameters act only through some parts of the formulas. Those that the slopes of the parts, over all the
    /// sample's levels, do not pin down could not be estimated from any failures.
    /// </summary>
    /// <returns>Null if there are none.</returns>
    public Reason? Undetermined(Sample sample, ReadOnlySpan<double> point)
    {
        var size = model.Size;
        Span<double> inputs = stackalloc double[size + model.Conditions.Length];
        coordinates.ToNatural.Evaluate(point, inputs[..size]);
        Array.Clear(scales);
        rank = 0;
        if (!Sweep(sample, inputs, isScaling: true) || !Sweep(sample, inputs, isScaling: false) || rank == size)
        {
            return null;
        }

        BigInteger named = 0;
        for (var i = 0; i < size; i++)
        {
            double within = 0;
            for (var row = 0; row < rank; row++)
            {
                within += basis[(row * size) + i] * basis[(row * size) + i];
            }

            named |= within < 1 - (10 * LeastNewShare) ? BigInteger.One << i : 0;
        }

        return Naming(named, Why.Undetermined);
    }

    /// <summary>The parameters whose errors grew without bound on the way along a ridge.</summary>
    /// <returns>Null if there are none.</returns>
    public Reason? Drifting(IObjective likelihood, ReadOnlySpan<double> start, ReadOnlySpan<double> endFactor)
    {
        var size = model.Size;
        var startFactor = newton.FactorAt(likelihood, start);
        BigInteger named = 0;
        for (var i = 0; i < size; i++)
        {
            var error = SmallMatrix.Norm(endFactor.Slice(i * size, size));
            var isLost = error > (coordinates.Logarithmic[i] ? RunawayLogError : 1e100);
            named |=
                isLost || error > RunawayGrowth * SmallMatrix.Norm(startFactor.Slice(i * size, size))
                    ? BigInteger.One << i
                    : 0;
        }

        return named == 0 ? null : Naming(named, Why.Drifts);
    }

    /// <returns>False if a slope cannot be computed.</returns>
    private bool Sweep(Sample sample, Span<double> inputs, bool isScaling)
    {
        var size = model.Size;
        var width = model.Conditions.Length;
        levels.Clear();
        foreach (var set in sample.Sets)
        {
            for (var row = 0; row < set.Count && rank < size; row++)
            {
                var known = levels.Count;
                if (levels.Of(set.Marks(row)[..width]) < known)
                {
                    continue;
                }

                set.Marks(row)[..width].CopyTo(inputs[size..]);
                slopes.Evaluate(inputs, results);
                for (var i = 0; i < results.Length; i++)
                {
                    scales[i % size] = Math.Max(scales[i % size], Math.Abs(results[i]));
                }

                for (var first = 0; first < results.Length && !isScaling; first += size)
                {
                    Extend(results.AsSpan(first, size));
                }
            }
        }

        return double.IsFinite(SmallMatrix.Norm(scales));
    }

    /// <summary>Gram and Schmidt's step, made twice so that it holds to rounding.</summary>
    private void Extend(Span<double> vector)
    {
        var size = vector.Length;
        for (var i = 0; i < size; i++)
        {
            vector[i] = scales[i] > 0 ? vector[i] / scales[i] : 0;
        }

        var length = SmallMatrix.Norm(vector);
        for (var pass = 0; pass < 2 * rank; pass++)
        {
            var known = basis.AsSpan(pass % rank * size, size);
            var along = SmallMatrix.Dot(known, vector);
            for (var i = 0; i < size; i++)
            {
                vector[i] -= along * known[i];
            }
        }

        var left = SmallMatrix.Norm(vector);
        if (rank < size && left > LeastNewShare * length)
        {
            for (var i = 0; i < size; i++)
            {
                basis[(rank * size) + i] = vector[i] / left;
            }

            rank++;
        }
    }

    private Reason Naming(BigInteger named, Why code) =>
        reasons.GetValueOrDefault((named, code)) ?? (reasons[(named, code)] = new(code, NamesOf(named)));

    private object[] NamesOf(BigInteger named) =>
        [.. model.Free.Where((_, i) => ((named >> i) & 1) == 1).Select(parameter => parameter.Name)];
}
