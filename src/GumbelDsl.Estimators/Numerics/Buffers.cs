using System.Runtime.CompilerServices;

namespace GumbelDsl.Estimators.Numerics;

internal static class Buffers
{
    /// <summary>
    /// Grows a reusable array, keeping its contents, and gives its first <paramref name="length"/> items.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<T> Reserve<T>(ref T[] buffer, int length)
    {
        if (buffer.Length < length)
        {
            Array.Resize(ref buffer, (int)Math.Min(Math.Max(length, buffer.Length * 3L / 2), Array.MaxLength));
        }

        return buffer.AsSpan(0, length);
    }
}
