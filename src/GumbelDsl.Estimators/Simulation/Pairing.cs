using GumbelDsl.Estimators.Methods;

namespace GumbelDsl.Estimators.Simulation;

/// <summary>Numbers each pair of estimators, for each target. Saved work holds the pairs in this order.</summary>
internal sealed class Pairing(Analysis analysis)
{
    private const long MostPairs = 20_000;

    /// <summary>The positions of the methods that give estimates.</summary>
    public int[] Estimators { get; } =
    [.. Enumerable.Range(0, analysis.Methods.Length).Where(i => analysis.Methods[i].Yields.Kind == YieldKind.Estimate)];

    /// <summary>Zero also where there would be too many to keep.</summary>
    public int Count
    {
        get
        {
            var count = (long)Estimators.Length * (Estimators.Length - 1) / 2 * analysis.Targets.Length;
            return count > MostPairs ? 0 : (int)count;
        }
    }

    /// <param name="later">Among the estimators.</param>
    /// <param name="earlier">Likewise; its squared error is the one subtracted.</param>
    public int Index(int later, int earlier, int target) =>
        (((later * (later - 1) / 2) + earlier) * analysis.Targets.Length) + target;
}
