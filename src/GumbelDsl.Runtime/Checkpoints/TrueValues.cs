using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Simulation;

namespace GumbelDsl.Runtime.Checkpoints;

/// <summary>A block's mean estimate less its mean error is the true value under which it was simulated.</summary>
internal static class TrueValues
{
    // A truth that comes from a fit may move in its last digits from one release or machine to the next.
    private const double Agreement = 1e-6;

    // The difference of two means keeps about so much of the estimates' own size.
    private const double Rounding = 1e-11;

    /// <summary>The slots whose block was not simulated under the cell's true value, where that is not drawn.</summary>
    public static IEnumerable<int> Mismatches(Design design, Tally block) =>
        Enumerable.Range(0, design.Analysis.Slots).Where(slot => Differs(design, block, slot));

    /// <summary>Whether the log of a block's test holds the cell's true values.</summary>
    public static bool Match(Design design, MethodLog test) =>
        design
            .TrueValues.Index()
            .All(own =>
                own.Item is not { IsConstant: true } truth
                || design.Analysis.Targets[own.Index].Forecast is not null
                || truth.Value.Equals(test[MethodLog.ListsOfTest + own.Index][0])
            );

    private static bool Differs(Design design, Tally block, int slot)
    {
        var (method, target) = Math.DivRem(slot, design.Analysis.Targets.Length);
        var estimates = block[slot, (int)EstimateSeries.Estimate];
        var isEstimate =
            design.Analysis.Methods[method].Yields.Kind == YieldKind.Estimate
            && design.Analysis.Targets[target].Forecast is null;
        if (!isEstimate || estimates[0] == 0 || design.TrueValues[target] is not { IsConstant: true } truth)
        {
            return false;
        }

        var saved = estimates[1] - block[slot, (int)EstimateSeries.Error][1];
        var size = Math.Abs(estimates[1]) + Math.Sqrt(estimates[2]);
        return Math.Abs(saved - truth.Value) > (Agreement * Math.Abs(truth.Value)) + (Rounding * size);
    }
}
