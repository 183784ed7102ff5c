using GumbelDsl.Estimators.Methods;

namespace GumbelDsl.Estimators.Simulation;

/// <summary>
/// What one method gave in each replication of a block, from which the block's sums can be made again beside any other
/// methods. After the methods' comes one for the test itself: its durations, failures and true values.
/// </summary>
/// <param name="Lists">One after another, each of <see cref="Design.BlockSize"/> numbers.</param>
/// <param name="Failures">By the place of a slot among the method's own.</param>
/// <param name="PoorlyMixed">For each of those slots.</param>
internal sealed record MethodLog(double[] Lists, (int Slot, string Reason, long Count)[] Failures, long[] PoorlyMixed)
{
    public const int ListsPerSlot = 3;

    /// <summary>Of the test's log; the true values follow.</summary>
    public const int ListsOfTest = 2;

    public ReadOnlySpan<double> this[int list] => Lists.AsSpan(list * Design.BlockSize, Design.BlockSize);

    /// <summary>A method's slots: one for each target, and then its further ones.</summary>
    public static int[] SlotsOf(Analysis analysis, int method) =>
        [
            .. Enumerable.Range(
                method * analysis.Targets.Length,
                method < analysis.Methods.Length ? analysis.Targets.Length : 0
            ),
            .. Enumerable
                .Range(analysis.Slots, analysis.Further.Length)
                .Where(slot => analysis.Further[slot - analysis.Slots].Method == method),
        ];
}
