using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting;

/// <summary>
/// The random numbers behind scattered starts. Every sample gets the same ones, so they are drawn once. One instance
/// serves one thread.
/// </summary>
internal sealed class Scattering(Model model)
{
    private readonly RandomStream random = new(default);
    private readonly List<Throw?[]> rounds = [];

    /// <summary>For eight points in turn, a throw for each coordinate, or null for one that is kept.</summary>
    public Throw?[] Round(int number)
    {
        while (rounds.Count <= number)
        {
            var patterns = 1 << Math.Min(model.Size, 30);
            var kept = random.Next(patterns) & random.Next(patterns);
            var throws = new Throw?[Lanes.Width * model.Size];
            for (var i = 0; i < throws.Length; i++)
            {
                var coordinate = i % model.Size;
                throws[i] = ((kept >> coordinate) & 1) == 1 ? null : Draw(model.Free[coordinate].Domain);
            }

            rounds.Add(throws);
        }

        return rounds[number];
    }

    private Throw Draw(Bounds domain)
    {
        var (normal, share) = (NormalMath.Quantile(random.NextDouble()), random.NextDouble());
        var kinds = domain == Bounds.Real ? 5 : 6;
        return new(normal, share, domain == Bounds.Real || domain == Bounds.Positive ? random.Next(kinds) : 0);
    }

    /// <param name="Normal">A standard normal value.</param>
    /// <param name="Share">Picks one of the data.</param>
    /// <param name="Kind">Picks what the parameter is taken to mean.</param>
    internal readonly record struct Throw(double Normal, double Share, int Kind);
}
