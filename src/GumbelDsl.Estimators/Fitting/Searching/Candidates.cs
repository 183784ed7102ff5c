using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting.Searching;

/// <summary>The log-likelihood at many points, eight at a time and without derivatives.</summary>
internal sealed class Candidates(FormulaCoordinates coordinates)
{
    private readonly int size = coordinates.Working.Length;
    private readonly LikelihoodSums sums = new(coordinates.Values);

    private readonly Lanes[] inputs = new Lanes[coordinates.Working.Length];
    private readonly PointList points = new(coordinates.Working.Length);
    private Lanes[] values = [];

    private int Count => points.Count;

    public ReadOnlySpan<double> this[int index] => points[index];

    public void Load(Sample sample) => sums.LoadInEveryLane(sample);

    public void Clear() => points.Clear();

    /// <summary>Room for one more point.</summary>
    public Span<double> Add() => points.Add();

    public void Add(ReadOnlySpan<double> point) => points.Add(point);

    /// <summary>A value for each point added; minus infinity where there is none.</summary>
    public ReadOnlySpan<double> Evaluate()
    {
        var results = Buffers.Reserve(ref values, Lanes.Groups(Count));
        results.Clear();
        for (var group = 0; group < results.Length; group++)
        {
            for (var lane = 0; lane < Lanes.Width; lane++)
            {
                var point = this[Math.Min((group * Lanes.Width) + lane, Count - 1)];
                for (var i = 0; i < size; i++)
                {
                    Lanes.Flat(ref inputs[i])[lane] = point[i];
                }
            }

            sums.AddByLane(inputs, results.Slice(group, 1));
            var isUsable = results[group] < double.PositiveInfinity;
            results[group] = Lanes.Select(isUsable, results[group], double.NegativeInfinity);
        }

        return Lanes.Flat(results)[..Count];
    }
}
