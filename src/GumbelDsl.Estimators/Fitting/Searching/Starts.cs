using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions.Typed;
using GumbelDsl.Estimators.Fitting.Breakpoints;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting.Searching;

/// <summary>Proposes points from which to climb a likelihood. They depend on the sample alone.</summary>
internal sealed class Starts(Coordinates coordinates, FeasibleRange[] feasibleRanges)
{
    private const int MostDataValues = 24;

    private static readonly double[] Distances = [0.4, 0.8, 1.3, 2, 3, 4.5, 6.5];

    private readonly Model model = coordinates.Model;
    private readonly int size = coordinates.Model.Size;
    private readonly Candidates candidates = new((FormulaCoordinates)coordinates);
    private readonly RandomStarts randomStarts = new(coordinates.Model);
    private readonly List<(double X, double LogSize)> dataValues = [];
    private readonly List<double> line = [];
    private readonly Guesses guesses = new(coordinates.Model);
    private DataSummary summary;
    private double logDeviation;
    private int round;

    /// <summary>The latest proposals, best first.</summary>
    public BestPoints Best { get; } =
        new(coordinates.Model.Family is { IsRugged: true } or { Causes: > 0 } ? 40 : 9, coordinates.Model.Size);

    /// <summary>Has other rows rank the starts, such as a sketch of the sample.</summary>
    public void RankOn(Sample rows) => candidates.Load(rows);

    public void Load(Sample sample, Sample? ranking = null)
    {
        RankOn(ranking ?? sample);
        summary = DataSummary.Of(sample);
        guesses.Load(sample, summary);
        logDeviation = Elementary.Log(summary.Deviation);
        round = 0;
        dataValues.Clear();
        foreach (var set in sample.Sets)
        {
            var count = Math.Min(set.Count, set.Kind is RowKind.Exact or RowKind.Interval ? MostDataValues : 2);
            for (var i = 0; i < count; i++)
            {
                var x = set.Values[count == 1 ? 0 : i * (set.Count - 1) / (count - 1)];
                dataValues.Add((x, Elementary.Log(Math.Abs(x) + (1e-3 * summary.Deviation))));
            }
        }
    }

    /// <summary>The family's own guesses.</summary>
    public void Guess()
    {
        Span<double> guess = stackalloc double[size + Coordinates.ContextSize];
        Span<double> point = stackalloc double[size];
        candidates.Clear();
        var grid = coordinates.Breakpoints.Length == 0 ? (model.Family as CustomFamily)?.Guesses : null;
        var singly = grid is null ? int.MaxValue : Convert.ToInt32(grid.Start is not null);
        for (var attempt = 0; attempt < singly && guesses.TryGet(attempt, guess); attempt++)
        {
            coordinates.ToWorking.Evaluate(guess, point);
            foreach (var feasible in feasibleRanges)
            {
                point[feasible.Coordinate] = feasible.Admit(point[feasible.Coordinate], attempt);
            }

            candidates.Add(point);
        }

        if (grid is not null)
        {
            AddGrid(grid);
        }

        Best.Clear();
        KeepAll();
    }

    /// <summary>The other peaks along each axis through a maximum.</summary>
    public void Scan(ReadOnlySpan<double> top, ReadOnlySpan<double> factor)
    {
        Span<double> point = stackalloc double[size];
        Best.Clear();
        for (var axis = 0; axis < size; axis++)
        {
            LayLine(axis, top[axis], SmallMatrix.Norm(factor.Slice(axis * size, size)));
            top.CopyTo(point);
            candidates.Clear();
            foreach (var position in line)
            {
                point[axis] = position;
                candidates.Add(point);
            }

            var values = candidates.Evaluate();
            for (var i = 0; i < values.Length; i++)
            {
                var isPeak =
                    (i == 0 || values[i] > values[i - 1]) && (i == values.Length - 1 || values[i] >= values[i + 1]);
                if (isPeak && line[i] != top[axis] && double.IsFinite(values[i]))
                {
                    Best.Offer(values[i], candidates[i]);
                }
            }
        }
    }

    /// <summary>The best of a few points that keep some coordinates of one and draw the others afresh.</summary>
    public void Scatter(ReadOnlySpan<double> centre)
    {
        Span<double> point = stackalloc double[size];
        candidates.Clear();
        var deviates = randomStarts.Round(round++);
        for (var next = 0; next < deviates.Length; next += size)
        {
            for (var i = 0; i < size; i++)
            {
                point[i] = deviates[next + i] is { } own ? Place(own, model.Free[i].Domain, centre[i]) : centre[i];
            }

            candidates.Add(point);
        }

        Best.Clear();
        KeepBest();
    }

    // Its many guesses take few values in each coordinate, and each of those is converted once.
    private void AddGrid(BlindGuesses grid)
    {
        Span<double> guess = stackalloc double[size + Coordinates.ContextSize];
        Span<double> converted = stackalloc double[BlindGuesses.MostChoices * size];
        var free = model.FreeIndices;
        for (var choice = 0; choice < BlindGuesses.MostChoices; choice++)
        {
            for (var i = 0; i < size; i++)
            {
                guess[i] = grid.Value(summary, free[i], choice);
            }

            coordinates.ToWorking.Evaluate(guess, converted.Slice(choice * size, size));
        }

        foreach (var choices in grid.Combinations)
        {
            var point = candidates.Add();
            for (var i = 0; i < point.Length; i++)
            {
                point[i] = converted[(choices[free[i]] * size) + i];
            }
        }
    }

    private void KeepBest()
    {
        var values = candidates.Evaluate();
        var best = 0;
        for (var i = 1; i < values.Length; i++)
        {
            best = values[i] > values[best] ? i : best;
        }

        Keep(best, values[best]);
    }

    private void KeepAll()
    {
        var values = candidates.Evaluate();
        for (var i = 0; i < values.Length; i++)
        {
            Keep(i, values[i]);
        }
    }

    private void Keep(int index, double value)
    {
        if (Best.Admits(value) && double.IsFinite(value) && double.IsFinite(SmallMatrix.Norm(candidates[index])))
        {
            Best.Offer(value, candidates[index]);
        }
    }

    // A parameter may place a peak on the data, or on their logs.
    private void LayLine(int axis, double centre, double error)
    {
        var domain = model.Free[axis].Domain;
        line.Clear();
        line.Add(centre);
        foreach (var distance in Distances)
        {
            var step = domain == Bounds.Real ? error * Elementary.Exp(distance) : distance;
            line.Add(centre - step);
            line.Add(centre + step);
        }

        foreach (var (x, _) in dataValues)
        {
            line.Add(domain.ToLine(x));
            if (domain == Bounds.Real && model.Family.Support.IsNonNegative)
            {
                line.Add(Elementary.Log(x));
            }
        }

        line.RemoveAll(static position => !double.IsFinite(position));
        line.Sort();
    }

    private double Place(RandomStarts.Deviate own, Bounds domain, double centre)
    {
        var (x, logSize) = dataValues[(int)(own.Share * dataValues.Count)];
        var normal = own.Normal;
        if (domain == Bounds.Real)
        {
            return own.Kind switch
            {
                0 => centre + (normal * Math.Abs(centre)),
                1 => normal,
                2 => model.Family.Support.IsNonNegative ? logSize : x,
                _ => x,
            };
        }

        return own.Kind switch
        {
            0 => 1.5 * normal,
            1 => logSize,
            2 => -logSize,
            3 => logDeviation - Math.Abs(normal),
            _ => centre + (1.5 * normal),
        };
    }
}
