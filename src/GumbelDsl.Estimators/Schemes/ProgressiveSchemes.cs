using GumbelDsl.Estimators.Data;

namespace GumbelDsl.Estimators.Schemes;

internal class ProgressiveScheme : Scheme
{
    private readonly int[] removals;

    public ProgressiveScheme(int n, int[] removals)
        : this("progressive", n, removals, double.PositiveInfinity) { }

    protected ProgressiveScheme(string name, int n, int[] removals, double time)
        : base(
            Invariant(
                $"{name}(n = {n}, removals = [{string.Join(", ", removals)}]{(double.IsPositiveInfinity(time) ? "" : Invariant($", time = {time}"))})"
            ),
            n,
            CountedFailures(n, removals),
            time
        ) => this.removals = removals;

    public override int Withdrawn(int failure, int survivors, int clock) =>
        failure == PlannedFailures ? survivors : removals[failure - 1];

    private static int CountedFailures(int n, int[] removals)
    {
        if (removals.Length == 0 || Array.Exists(removals, removed => removed < 0))
        {
            throw new InferenceException(
                removals.Length == 0
                    ? "removals is empty, so the test would see no failure"
                    : Invariant($"removals holds {removals.Min()}, but none can be negative")
            );
        }

        var removed = removals.Sum(count => (long)count);
        return removed + removals.Length == n
            ? removals.Length
            : throw new InferenceException(
                Invariant(
                    $"{removals.Length} failures and {removed} removals make {removed + removals.Length} units, but n is {n}"
                ),
                Invariant($"the removals must add up to n minus their number, which is {n - removals.Length}")
            );
    }
}

internal sealed class ProgressiveHybridScheme(int n, int[] removals, double time)
    : ProgressiveScheme("progressive_hybrid", n, removals, time)
{
    public override bool EndsAtTime(int failures) => double.IsFinite(Time);
}

/// <summary>Ng, Kundu and Chan's adaptive scheme: from the time on, nobody is withdrawn until the last failure.</summary>
internal sealed class AdaptiveScheme(int n, int[] removals, double time)
    : ProgressiveScheme("adaptive", n, removals, time)
{
    public override int Withdrawn(int failure, int survivors, int clock) =>
        failure == PlannedFailures || clock < 0 ? base.Withdrawn(failure, survivors, clock) : 0;
}
