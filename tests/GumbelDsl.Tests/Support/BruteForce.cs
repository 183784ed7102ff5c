using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Tests.Support;

/// <summary>
/// Differential evolution on a likelihood, which uses no slopes and none of the product's starts or searches.
/// </summary>
internal sealed class BruteForce(Model model, Sample sample, double[] truth, int seed)
{
    private const int Population = 32;
    private const int Generations = 120;

    // Each log or logit is searched this far either side of the truth.
    private const double Reach = 9;

    private readonly LikelihoodSums sums = Loaded(model, sample);
    private readonly RandomStream random = new(StreamKey.FromSeed(seed).With("brute force"));

    public double LogLikelihood(double[] parameters)
    {
        Span<double> total = stackalloc double[1];
        sums.Total(parameters, total);
        return double.IsFinite(total[0]) ? total[0] : double.NegativeInfinity;
    }

    /// <summary>The parameters with the highest score that it meets.</summary>
    public double[] Best(Func<double[], double> score)
    {
        double[] Natural(double[] offsets) =>
            [.. model.Free.Select((own, i) => own.Domain.FromLine(own.Domain.ToLine(truth[i]) + offsets[i]))];
        double[] Scattered(int index) =>
            Array.ConvertAll(truth, _ => Reach * index / Population * ((2 * random.NextDouble()) - 1));
        var points = Enumerable.Range(0, Population).Select(Scattered).ToArray();
        var scores = Array.ConvertAll(points, point => score(Natural(point)));
        for (var trial = 0; trial < Generations * Population; trial++)
        {
            var own = trial % Population;
            var child = Child(points);
            var height = score(Natural(child));
            if (height > scores[own])
            {
                points[own] = child;
                scores[own] = height;
            }
        }

        return Natural(points[Array.IndexOf(scores, scores.Max())]);
    }

    private static LikelihoodSums Loaded(Model model, Sample sample)
    {
        var sums = new LikelihoodSums(new(model.Likelihood, model.Arguments, model.Variables, row => [row]));
        sums.LoadAlongLanes(sample);
        return sums;
    }

    private double[] Child(double[][] points)
    {
        var start = points[random.Next(Population)];
        var from = points[random.Next(Population)];
        var to = points[random.Next(Population)];
        var length = 0.3 + (0.6 * random.NextDouble());
        return [.. start.Select((own, i) => Math.Clamp(own + (length * (to[i] - from[i])), -Reach, Reach))];
    }
}
