using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting.Searching;

/// <summary>
/// The random numbers behind scattered starts. Every sample gets the same ones, so they are drawn once.
/// </summary>
internal sealed class RandomStarts(Model model)
{
    private readonly RandomStream random = new(default);
    private readonly List<Deviate?[]> rounds = [];

    /// <summary>For eight points in turn, a deviate for each coordinate, or null for one that is kept.</summary>
    public Deviate?[] Round(int number)
    {
        while (rounds.Count <= number)
        {
            var patterns = 1 << Math.Min(model.Size, 30);
            var kept = random.Next(patterns) & random.Next(patterns);
            var deviates = new Deviate?[Lanes.Width * model.Size];
            for (var i = 0; i < deviates.Length; i++)
            {
                var coordinate = i % model.Size;
                deviates[i] = ((kept >> coordinate) & 1) == 1 ? null : Draw(model.Free[coordinate].Domain);
            }

            rounds.Add(deviates);
        }

        return rounds[number];
    }

    private Deviate Draw(Bounds domain)
    {
        var normal = NormalMath.Quantile(random.NextDouble());
        var share = random.NextDouble();
        var kinds = domain == Bounds.Real ? 5 : 6;
        return new(normal, share, domain == Bounds.Real || domain == Bounds.Positive ? random.Next(kinds) : 0);
    }

    /// <param name="Share">Picks one of the data.</param>
    /// <param name="Kind">Picks what the parameter is taken to mean.</param>
    internal readonly record struct Deviate(double Normal, double Share, int Kind);
}
