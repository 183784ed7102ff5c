namespace GumbelDsl.Estimators.Integration;

/// <param name="Log">Of the integral.</param>
/// <param name="Sweep">Whose panels gave it; null if all the mass is as good as at the point.</param>
/// <param name="IsShared">Whether the sweep is of the whole line, and not of this tail alone.</param>
internal readonly record struct Tail(double Log, Sweep? Sweep, bool IsShared);

/// <summary>A sweep's tails from the two bounds of the latest row, which each derivative asks for again.</summary>
internal sealed class LatestTails
{
    private Known newer;
    private Known older;

    public void Clear() => newer = older = default;

    public void Keep(double point, int side, Tail tail)
    {
        older = newer;
        newer = new(point, side, tail, tail.Sweep?.Serial ?? 0);
    }

    public bool TryRecall(double point, int side, out Tail tail)
    {
        var known = newer.Point == point && newer.Side == side ? newer : older;
        tail = known.Tail;

        // A tail's own sweep may have been given to another since.
        return known.Point == point && known.Side == side && (tail.Sweep?.Serial ?? 0) == known.Serial;
    }

    private readonly record struct Known(double Point, int Side, Tail Tail, long Serial);
}
