using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Integration;

/// <summary>
/// One thread's latest work on an integrand. Rows and lanes come back to the same few sets of parameters.
/// </summary>
internal sealed class Recent<T>(Func<T> create, int capacity = 2 * Lanes.Width)
    where T : class
{
    private readonly long[] hashes = new long[capacity];
    private readonly double[][] keys = new double[capacity][];
    private readonly T[] items = new T[capacity];
    private int count;
    private int oldest;

    /// <returns>False if the item is another key's, and must begin again.</returns>
    public bool TryFind(ReadOnlySpan<double> key, out T item)
    {
        long hash = 0;
        foreach (var part in key)
        {
            hash = (31 * hash) + BitConverter.DoubleToInt64Bits(part);
        }

        var slot = hashes.AsSpan(0, count).IndexOf(hash);
        if (slot >= 0 && key.SequenceEqual(keys[slot]))
        {
            item = items[slot];
            return true;
        }

        if (slot < 0)
        {
            slot = oldest;
            oldest = (oldest + 1) % capacity;
            count = Math.Max(count, slot + 1);
        }

        hashes[slot] = hash;
        key.CopyTo(keys[slot] ??= new double[key.Length]);
        item = items[slot] ??= create();
        return false;
    }
}
