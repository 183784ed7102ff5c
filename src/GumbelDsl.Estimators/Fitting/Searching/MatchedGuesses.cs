using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting.Searching;

/// <summary>
/// Guesses for a model that is one expression. The inner family guesses its own arguments, and least squares finds the
/// parameters that come nearest to giving those at every level. So no condition needs centring or scaling.
/// </summary>
internal sealed class MatchedGuesses
{
    private const int MostGuesses = 400;

    private readonly Model model;
    private readonly Model inner;
    private readonly ScalarProgram links;
    private readonly Levels levels = new();
    private readonly List<double> conditions = [];
    private readonly double[] point;
    private readonly double[] wanted;
    private readonly double[] gradient;
    private readonly double[] normal;
    private readonly double[] factor;
    private readonly double[] results;

    public MatchedGuesses(Model model, Law law)
    {
        this.model = model;
        inner = new(law.Family, Array.ConvertAll(law.Arguments, own => own.IsConstant ? own.Value : double.NaN));
        var positions = Formula.Variables("position", model.Size);
        var values = model.Free.Zip(positions, (parameter, position) => parameter.Domain.FromLine(position)).ToList();
        Formula[] Link(int index) =>
            law
                .Family.Parameters[index]
                .Domain.ToLine(law.Arguments[index].Substitute(model.Variables, values))
                .WithDerivatives(positions, 1);
        links = new([.. positions, .. model.Conditions], [.. inner.FreeIndices.SelectMany(Link)]);
        point = new double[model.Size];
        gradient = new double[model.Size];
        wanted = new double[inner.Size];
        normal = new double[model.Size * model.Size];
        factor = new double[model.Size * model.Size];
        results = new double[links.OutputCount];
    }

    public void Load(Sample sample)
    {
        levels.Clear();
        conditions.Clear();
        var width = model.Conditions.Length;
        var most = model.Conditions.Length == 0 ? 1 : 8 + (4 * model.Size);
        foreach (var set in sample.Sets)
        {
            for (var row = 0; row < set.Count && levels.Count < most; row++)
            {
                var known = levels.Count;
                conditions.AddRange(levels.Of(set.Marks(row)[..width]) == known ? set.Marks(row)[..width] : []);
            }
        }
    }

    /// <summary>Writes one guess at the free parameters; false when there are no more.</summary>
    public bool Guess(in DataSummary data, int attempt, Span<double> free)
    {
        var hasMore = inner.Guess(data, attempt, wanted) && attempt < MostGuesses;
        for (var i = 0; i < wanted.Length; i++)
        {
            wanted[i] = inner.Free[i].Domain.ToLine(wanted[i]);
        }

        var misfit = Begin();
        for (var step = 0; step < 40 && misfit > 1e-3; step++)
        {
            var before = misfit;
            misfit = Improve(before);
            if (!(misfit < 0.98 * before))
            {
                break;
            }
        }

        for (var i = 0; i < point.Length; i++)
        {
            free[i] = model.Free[i].Domain.FromLine(point[i]);
        }

        return hasMore;
    }

    /// <summary>
    /// Finds a point at which the arguments exist. Small shares leave feasible range for one that is 1 less the others.
    /// </summary>
    private double Begin()
    {
        foreach (var real in (ReadOnlySpan<double>)[0, 1, 1e-3, -1, 1e3, 1e-6])
        {
            for (var i = 0; i < point.Length; i++)
            {
                var domain = model.Free[i].Domain;
                var bounded = double.IsFinite(domain.Upper - domain.Lower) ? -Elementary.Log(1 + point.Length) : 0;
                point[i] = domain == Bounds.Real ? real : bounded + (real > 0 ? Elementary.Log(real) * (i % 2) : 0);
            }

            var misfit = Misfit();
            if (double.IsFinite(misfit))
            {
                return misfit;
            }
        }

        return double.NaN;
    }

    /// <summary>
    /// One step of Gauss and Newton's method, slightly damped for parameters that these levels do not determine.
    /// </summary>
    private double Improve(double misfit)
    {
        var size = point.Length;
        for (var i = 0; i < size; i++)
        {
            normal[i * (size + 1)] = normal[i * (size + 1)] > 0 ? normal[i * (size + 1)] * (1 + 1e-13) : 1;
        }

        if (!SmallMatrix.InverseFactor(normal, 1, size, factor))
        {
            return misfit;
        }

        Span<double> whitened = stackalloc double[size];
        Span<double> step = stackalloc double[size];
        Span<double> origin = stackalloc double[size];
        SmallMatrix.MultiplyTransposed(factor, gradient, whitened);
        SmallMatrix.Multiply(factor, whitened, step);
        point.CopyTo(origin);
        for (var length = 1.0; length > 1e-9; length /= 3)
        {
            for (var i = 0; i < size; i++)
            {
                point[i] = origin[i] + (length * step[i]);
            }

            var reached = Misfit();
            if (reached < misfit)
            {
                return reached;
            }
        }

        origin.CopyTo(point);
        return misfit;
    }

    /// <summary>The mean squared miss at the point. Also sums the normal equations.</summary>
    private double Misfit()
    {
        var size = point.Length;
        var width = model.Conditions.Length;
        var total = 0.0;
        Span<double> inputs = stackalloc double[size + width];
        point.CopyTo(inputs);
        Array.Clear(gradient);
        Array.Clear(normal);
        for (var level = 0; level < levels.Count; level++)
        {
            System
                .Runtime.InteropServices.CollectionsMarshal.AsSpan(conditions)
                .Slice(level * width, width)
                .CopyTo(inputs[size..]);
            links.Evaluate(inputs, results);
            for (var argument = 0; argument < wanted.Length; argument++)
            {
                var miss = wanted[argument] - results[argument * (size + 1)];
                Accumulate(miss, results.AsSpan((argument * (size + 1)) + 1, size));
                total += miss * miss;
            }
        }

        return double.IsFinite(SmallMatrix.Norm(gradient)) ? total / levels.Count : double.NaN;
    }

    private void Accumulate(double miss, ReadOnlySpan<double> slopes)
    {
        for (var i = 0; i < slopes.Length; i++)
        {
            gradient[i] += miss * slopes[i];
            for (var j = 0; j < slopes.Length && slopes[i] != 0; j++)
            {
                normal[(i * slopes.Length) + j] += slopes[i] * slopes[j];
            }
        }
    }
}
