using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace GumbelDsl.Estimators.Numerics;

/// <summary>
/// Groups that each fill one cache line, so that no load or store straddles two. They cannot move, so this
/// is for buffers that are used again and again.
/// </summary>
internal readonly struct AlignedLanes
{
    private const int LineBytes = Lanes.Width * sizeof(double);

    private readonly double[]? cells;
    private readonly int origin;

    public AlignedLanes(int length)
    {
        // The spare line at each end keeps other threads' data out of these lines and their prefetched neighbours.
        (cells, Length) = (GC.AllocateArray<double>((length + 3) * Lanes.Width, pinned: true), length);
        var misalignment = (int)(Marshal.UnsafeAddrOfPinnedArrayElement(cells, 0) % LineBytes);
        origin = ((2 * LineBytes) - misalignment) / sizeof(double);
    }

    public int Length { get; }

    public Span<Lanes> Span
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get =>
            cells is null ? default : MemoryMarshal.CreateSpan(ref Unsafe.As<double, Lanes>(ref cells[origin]), Length);
    }

    /// <summary>A longer buffer that starts with the same groups.</summary>
    public AlignedLanes Grown(int length)
    {
        var grown = new AlignedLanes(length);
        Span.CopyTo(grown.Span);
        return grown;
    }
}
