using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Schemes;

/// <summary>
/// How a test hid the causes of its failures, so that a resample hides them in the same way. As in the likelihood, a
/// set is as likely to be reported whichever of its causes is the true one.
/// </summary>
internal sealed class Masking
{
    private const int Rounds = 200;

    private readonly List<(double Mark, int[] Causes, double Chance)> sets = [];

    /// <param name="failures">How many have each mark.</param>
    public Masking(Dictionary<double, double> failures)
    {
        Share = failures.Count == 0 ? 0 : failures.GetValueOrDefault(0) / failures.Values.Sum();
        var partial = failures
            .Where(own => CauseSets.IsSet(own.Key))
            .OrderBy(own => own.Key)
            .Select(own => (Mark: own.Key, Causes: CauseSets.Members(own.Key).ToArray(), Count: own.Value))
            .ToList();

        // The failures from each cause, by EM: those of a set are shared among its causes in proportion.
        var totals = partial.SelectMany(set => set.Causes).Distinct().ToDictionary(cause => cause, _ => 1.0);
        for (var round = 0; round < Rounds && totals.Count > 0; round++)
        {
            var last = totals;
            double Shared(int cause) =>
                partial
                    .Where(set => set.Causes.Contains(cause))
                    .Sum(set => set.Count * last[cause] / set.Causes.Sum(own => last[own]));
            totals = last.Keys.ToDictionary(cause => cause, cause => failures.GetValueOrDefault(cause) + Shared(cause));
        }

        sets.AddRange(
            partial.Select(set => (set.Mark, set.Causes, set.Count / set.Causes.Sum(cause => totals[cause])))
        );
    }

    /// <summary>The share of the failures of whose cause nothing is known.</summary>
    public double Share { get; }

    public bool IsNone => Share == 0 && sets.Count == 0;

    /// <summary>The mark of a failure that is not masked altogether.</summary>
    public double Report(int cause, RandomStream random)
    {
        var rest = sets.Count == 0 ? 1 : random.NextDouble();
        foreach (var (mark, causes, chance) in sets)
        {
            rest -= causes.Contains(cause) ? chance : 0;
            if (rest < 0)
            {
                return mark;
            }
        }

        return cause;
    }
}
