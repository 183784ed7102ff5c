namespace GumbelDsl.Estimators.Numerics;

/// <summary>The log of a tail, with its derivatives in a shape.</summary>
internal interface ITailJet
{
    static abstract Jet At(double shape, double x, bool upper);
}

/// <summary>
/// A formula asks for a tail's derivatives one order at a time, over a few rows, though one sum gives them all.
/// </summary>
internal static class RecentJets<TTail>
    where TTail : ITailJet
{
    private const int SlotBits = 8;

    [ThreadStatic]
    private static (double Shape, double X, int Side, Jet Jet)[]? slots;

    public static Jet At(double shape, double x, bool upper)
    {
        var side = upper ? 1 : 2;
        var hash = StreamKey.Mix(
            BitConverter.DoubleToUInt64Bits(x) + (3 * BitConverter.DoubleToUInt64Bits(shape)) + (ulong)side
        );
        ref var slot = ref (slots ??= new (double, double, int, Jet)[1 << SlotBits])[hash >> (64 - SlotBits)];
        if (slot.Shape != shape || slot.X != x || slot.Side != side)
        {
            slot = (shape, x, side, TTail.At(shape, x, upper));
        }

        return slot.Jet;
    }
}
