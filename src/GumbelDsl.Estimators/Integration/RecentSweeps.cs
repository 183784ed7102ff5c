using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Integration;

/// <summary>
/// One thread's latest sweeps of an integrand. Rows and lanes come back to the same few sets of parameters.
/// </summary>
internal sealed class RecentSweeps(Func<Sweep> create)
{
    private const int Slots = 2 * Lanes.Width;

    private readonly List<(double[] Key, Sweep Sweep)> slots = [];
    private int latest;
    private int oldest;

    /// <returns>False if the sweep is another key's, and must begin again.</returns>
    public bool TryFind(ReadOnlySpan<double> key, out Sweep sweep)
    {
        for (var tried = 0; tried < slots.Count; tried++)
        {
            if (key.SequenceEqual(slots[latest].Key))
            {
                sweep = slots[latest].Sweep;
                return true;
            }

            latest = latest + 1 == slots.Count ? 0 : latest + 1;
        }

        if (slots.Count < Slots)
        {
            slots.Add((new double[key.Length], create()));
        }

        latest = oldest;
        oldest = (oldest + 1) % Slots;
        key.CopyTo(slots[latest].Key);
        sweep = slots[latest].Sweep;
        return false;
    }
}
