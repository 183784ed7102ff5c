using GumbelDsl.Estimators.Data;

namespace GumbelDsl.Estimators.Schemes;

internal sealed class CompleteScheme(int n) : Scheme(Invariant($"complete(n = {n})"), n, n);

internal sealed class TypeOneScheme(int n, double time)
    : Scheme(Invariant($"type1(n = {n}, time = {time})"), n, n, time)
{
    public override bool EndsAtTime(int failures) => double.IsFinite(Time);
}

internal sealed class TypeTwoScheme(int n, int r, bool left = false)
    : Scheme(Invariant($"type2(n = {n}, r = {r}{(left ? ", side = left" : "")})"), n, r)
{
    public override bool FromTheRight => left;
}

/// <summary>Ends at the earlier of failure r and the time.</summary>
internal sealed class HybridOneScheme(int n, int r, double time)
    : Scheme(Invariant($"hybrid1(n = {n}, r = {r}, time = {time})"), n, r, time)
{
    public override bool EndsAtTime(int failures) => double.IsFinite(Time);
}

/// <summary>Ends at the later of failure r and the time.</summary>
internal sealed class HybridTwoScheme(int n, int r, double time)
    : Scheme(Invariant($"hybrid2(n = {n}, r = {r}, time = {time})"), n, r, time)
{
    public override bool EndsAtTime(int failures) => double.IsFinite(Time) && failures >= PlannedFailures;

    public override int Withdrawn(int failure, int survivors, int clock) =>
        failure == PlannedFailures && clock > 0 ? survivors : 0;
}
