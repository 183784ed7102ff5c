using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Fitting.Seams;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting;

/// <summary>
/// Proposes points from which to climb a likelihood. They depend on the sample alone. One instance serves one thread.
/// </summary>
internal sealed class Starts(Model model, Room[] rooms)
{
    private const int MostLandmarks = 24;

    private static readonly double[] Distances = [0.4, 0.8, 1.3, 2, 3, 4.5, 6.5];

    private readonly int size = model.Size;
    private readonly Heights heights = new((FormulaCoordinates)Coordinates.Of(model));
    private readonly ScalarProgram toWorking = Coordinates.Of(model).ToWorking;
    private readonly Scattering scattering = new(model);
    private readonly List<(double X, double LogSize)> landmarks = [];
    private readonly List<double> line = [];
    private readonly Guesses guesses = new(model);
    private double logDeviation;
    private int round;

    /// <summary>The latest proposals, best first.</summary>
    public BestPoints Best { get; } = new(model.Family.IsRugged || model.Family.Causes > 0 ? 40 : 9, model.Size);

    /// <summary>Holds the sample, in every lane.</summary>
    public LikelihoodSums Rows => heights.Rows;

    public void Load(Sample sample)
    {
        heights.Load(sample);
        var summary = DataSummary.Of(sample);
        guesses.Load(sample, summary);
        (logDeviation, round) = (Elementary.Log(summary.Deviation), 0);
        landmarks.Clear();
        foreach (var set in sample.Sets)
        {
            var count = Math.Min(set.Count, set.Kind is RowKind.Exact or RowKind.Interval ? MostLandmarks : 2);
            for (var i = 0; i < count; i++)
            {
                var x = set.Values[count == 1 ? 0 : i * (set.Count - 1) / (count - 1)];
                landmarks.Add((x, Elementary.Log(Math.Abs(x) + (1e-3 * summary.Deviation))));
            }
        }
    }

    /// <summary>The family's own guesses.</summary>
    public void Guess()
    {
        Span<double> guess = stackalloc double[size + Coordinates.ContextSize];
        Span<double> point = stackalloc double[size];
        heights.Clear();
        for (var attempt = 0; guesses.TryGet(attempt, guess); attempt++)
        {
            toWorking.Evaluate(guess, point);
            foreach (var room in rooms)
            {
                point[room.Coordinate] = room.Admit(point[room.Coordinate], attempt);
            }

            heights.Add(point);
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
            heights.Clear();
            foreach (var position in line)
            {
                point[axis] = position;
                heights.Add(point);
            }

            var values = heights.Evaluate();
            for (var i = 0; i < values.Length; i++)
            {
                var isPeak =
                    (i == 0 || values[i] > values[i - 1]) && (i == values.Length - 1 || values[i] >= values[i + 1]);
                if (isPeak && line[i] != top[axis] && double.IsFinite(values[i]))
                {
                    Best.Offer(values[i], heights[i]);
                }
            }
        }
    }

    /// <summary>A few points that keep some coordinates of one and draw the others afresh.</summary>
    public void Scatter(ReadOnlySpan<double> centre)
    {
        Span<double> point = stackalloc double[size];
        heights.Clear();
        var throws = scattering.Round(round++);
        for (var next = 0; next < throws.Length; next += size)
        {
            for (var i = 0; i < size; i++)
            {
                point[i] = throws[next + i] is { } own ? Place(own, model.Free[i].Domain, centre[i]) : centre[i];
            }

            heights.Add(point);
        }

        Best.Clear();
        KeepAll();
    }

    private void KeepAll()
    {
        var values = heights.Evaluate();
        for (var i = 0; i < values.Length; i++)
        {
            if (double.IsFinite(values[i]) && double.IsFinite(SmallMatrix.Norm(heights[i])))
            {
                Best.Offer(values[i], heights[i]);
            }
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

        foreach (var (x, _) in landmarks)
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

    private double Place(Scattering.Throw own, Bounds domain, double centre)
    {
        var (x, logSize) = landmarks[(int)(own.Share * landmarks.Count)];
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
