using static GumbelDsl.Estimators.Schemes.EndRule;

namespace GumbelDsl.Estimators.Schemes;

/// <summary>The schemes of the hybrid family that have names. The descriptions are part of the keys of saved work.</summary>
internal static class NamedSchemes
{
    public static HybridScheme Complete(int n) =>
        new(Invariant($"complete(n = {n})"), n, Failure(n), []) { IsSinglyCensored = true };

    public static HybridScheme TypeOne(int n, double time) =>
        new(Invariant($"type1(n = {n}, time = {time})"), n, time, []);

    public static HybridScheme TypeTwo(int n, int r, bool left = false) =>
        new(Invariant($"type2(n = {n}, r = {r}{(left ? ", side = left" : "")})"), n, Failure(r), [])
        {
            FromTheRight = left,
            IsSinglyCensored = true,
        };

    public static HybridScheme HybridOne(int n, int r, double time) =>
        new(Invariant($"hybrid1(n = {n}, r = {r}, time = {time})"), n, Min(Failure(r), time), []);

    public static HybridScheme HybridTwo(int n, int r, double time) =>
        new(Invariant($"hybrid2(n = {n}, r = {r}, time = {time})"), n, Max(Failure(r), time), []);

    public static HybridScheme Progressive(int n, int[] removals) =>
        Planned("progressive", n, removals, "", last => last);

    public static HybridScheme ProgressiveHybrid(int n, int[] removals, double time) =>
        Planned("progressive_hybrid", n, removals, Time(time), last => Min(last, time));

    /// <summary>Ng, Kundu and Chan's scheme: from the time on, nobody is withdrawn until the last failure.</summary>
    public static HybridScheme Adaptive(int n, int[] removals, double time) =>
        Planned("adaptive", n, removals, Time(time), last => last, until: time);

    /// <summary>A scheme whose removals account for all n units. The last removal is never made as such.</summary>
    /// <param name="name">As a study calls it.</param>
    /// <param name="n">The units.</param>
    /// <param name="removals">One for each planned failure.</param>
    /// <param name="more">The other arguments, for the description.</param>
    /// <param name="end">Given the last planned failure.</param>
    /// <param name="until">From when nobody is removed.</param>
    public static HybridScheme Planned(
        string name,
        int n,
        int[] removals,
        string more,
        Func<EndRule, EndRule> end,
        double until = double.PositiveInfinity
    )
    {
        RequireAccounted(n, removals);
        var description = Invariant($"{name}(n = {n}, removals = [{string.Join(", ", removals)}]{more})");
        return new(description, n, end(Failure(removals.Length)), removals[..^1], until);
    }

    private static string Time(double time) => double.IsPositiveInfinity(time) ? "" : Invariant($", time = {time}");

    private static void RequireAccounted(int n, int[] removals)
    {
        if (removals.Length == 0)
        {
            throw new InferenceException("removals is empty, so the test would see no failure");
        }

        var removed = removals.Sum(count => (long)count);
        var units = removed + removals.Length;
        if (units != n && removals.Min() >= 0)
        {
            throw new InferenceException(
                Invariant($"{removals.Length} failures and {removed} removals make {units} units, but n is {n}"),
                Invariant($"the removals must add up to n minus their number, which is {n - removals.Length}")
            );
        }
    }
}
