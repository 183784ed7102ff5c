using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.PointEstimates;

/// <summary>
/// Spacings and plotting positions are taken within a level of the conditions. So their bias is that of a sample of the
/// level's size, and does not die away as levels are added.
/// </summary>
internal static class SmallLevels
{
    private const double FewUnits = 10;

    public static List<double> Sizes(Analysis analysis) =>
        analysis.Model.Conditions.Length == 0 ? [] : [.. analysis.Shape.LevelSizes];

    /// <summary>With n units in k levels the bias goes as k/n and the standard error as 1/√n.</summary>
    public static Reason? Caution(string method, List<double> sizes)
    {
        var units = sizes.Sum();
        var isBiased = sizes.Count > 1 && (units < FewUnits * sizes.Count || sizes.Count > Math.Sqrt(2 * units));
        return isBiased ? new(Why.SmallLevels, method, Invariant($"{units / sizes.Count:G2}")) : null;
    }

    /// <summary>A unit that is alone at its level adds its density to a product of spacings, and no bias.</summary>
    public static Reason? OfSpacings(string method, Analysis analysis) =>
        Caution(method, Sizes(analysis).FindAll(size => size > 1));
}
