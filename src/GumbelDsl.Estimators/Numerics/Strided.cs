using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace GumbelDsl.Estimators.Numerics;

/// <summary>Groups of lanes at even distances, with no check of bounds. A stride of zero repeats one group.</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly ref struct Strided(ref Lanes first, int stride)
{
    private readonly ref Lanes first = ref first;
    private readonly nint stride = stride;

    /// <summary>As much of a group as one <typeparamref name="T"/> holds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref T At<T>(nint row, int slice = 0) =>
        ref Unsafe.Add(ref Unsafe.As<Lanes, T>(ref Unsafe.Add(ref first, row * stride)), slice);

    public void CopyFrom(ReadOnlySpan<Lanes> source)
    {
        if (stride == 1)
        {
            source.CopyTo(MemoryMarshal.CreateSpan(ref first, source.Length));
            return;
        }

        for (var row = 0; row < source.Length; row++)
        {
            At<Lanes>(row) = source[row];
        }
    }
}
