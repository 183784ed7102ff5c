using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions.Typed;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting;

/// <summary>
/// Names the parameters that are to blame when a model with structure has no maximum. One instance serves one thread.
/// </summary>
internal sealed class Identification
{
    private readonly Model model;
    private readonly Coordinates coordinates;
    private readonly ScalarProgram slopes;
    private readonly NewtonAscent surveyor;
    private readonly Levels levels = new();
    private readonly Dictionary<(ulong Parameters, bool Drift), string> reasons = [];
    private readonly double[] results;
    private readonly double[] scales;
    private readonly double[] basis;
    private int rank;

    public Identification(Model model)
    {
        (this.model, coordinates) = (model, Coordinates.Of(model));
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
        surveyor = new(coordinates.Logarithmic);
        (results, scales, basis) = (
            new double[slopes.OutputCount],
            new double[model.Size],
            new double[model.Size * model.Size]
        );
    }

    /// <summary>Whether the errors of a maximum are so strongly correlated that rounding may have made it.</summary>
    public static bool IsDoubtful(ReadOnlySpan<double> factor, int size)
    {
        for (var i = 0; i < size; i++)
        {
            if (SmallMatrix.Norm(factor.Slice(i * size, size)) > 1e5 * Math.Abs(factor[i * (size + 1)]))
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
    public string? Undetermined(Sample sample, ReadOnlySpan<double> point)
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

        ulong named = 0;
        for (var i = 0; i < size; i++)
        {
            double within = 0;
            for (var row = 0; row < rank; row++)
            {
                within += basis[(row * size) + i] * basis[(row * size) + i];
            }

            named |= within < 1 - 1e-9 ? 1UL << i : 0;
        }

        return Reason(named, drift: false);
    }

    /// <summary>The parameters whose errors grew without bound on the way along a ridge.</summary>
    /// <returns>Null if there are none.</returns>
    public string? Drifting(IObjective likelihood, ReadOnlySpan<double> start, ReadOnlySpan<double> endFactor)
    {
        var size = model.Size;
        var startFactor = surveyor.FactorAt(likelihood, start);
        ulong named = 0;
        for (var i = 0; i < size; i++)
        {
            var error = SmallMatrix.Norm(endFactor.Slice(i * size, size));
            var isLost = error > (coordinates.Logarithmic[i] ? 300 : 1e100);
            named |= isLost || error > 100 * SmallMatrix.Norm(startFactor.Slice(i * size, size)) ? 1UL << i : 0;
        }

        return named == 0 ? null : Reason(named, drift: true);
    }

    /// <returns>False if a slope cannot be computed.</returns>
    private bool Sweep(Sample sample, Span<double> inputs, bool isScaling)
    {
        var (size, width) = (model.Size, model.Conditions.Length);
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
        if (rank < size && left > 1e-10 * length)
        {
            for (var i = 0; i < size; i++)
            {
                basis[(rank * size) + i] = vector[i] / left;
            }

            rank++;
        }
    }

    private string Reason(ulong named, bool drift)
    {
        if (!reasons.TryGetValue((named, drift), out var reason))
        {
            reasons[(named, drift)] = reason = Worded(named, drift);
        }

        return reason;
    }

    private string Worded(ulong named, bool drift)
    {
        var names = model.Free.Where((_, i) => ((named >> i) & 1) == 1).Select(parameter => parameter.Name).ToList();
        var listed = names.Count == 1 ? names[0] : $"{string.Join(", ", names[..^1])} and {names[^1]}";
        return (drift, names.Count) switch
        {
            (true, var count) => $"no finite maximum exists: the likelihood keeps rising, or stays level, as {listed} "
                + $"{(count == 1 ? "runs to the edge of its" : "run to the edge of their")} range; "
                + "a level, step, part or cause without failures has this effect",
            (_, 1) =>
                $"the design cannot determine {listed}: under these conditions it has no effect on the distribution",
            _ => $"the design cannot determine {listed}: under these conditions a change in one is made up by another",
        };
    }
}
