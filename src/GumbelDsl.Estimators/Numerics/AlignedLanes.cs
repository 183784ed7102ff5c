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

    // The processor fetches far beyond a loop's last line, and would take other threads' data from their caches. So
    // each thread cuts its buffers from slabs of its own, with wide margins.
    private const int MarginLines = 160;
    private const int SlabLines = 2048;

    [ThreadStatic]
    private static (double[] Cells, int Next, int LinesLeft) slab;

    private readonly double[]? cells;
    private readonly int origin;

    public AlignedLanes(int length)
    {
        (cells, origin) = Allocate(length);
        Length = length;
    }

    public int Length { get; }

    public Span<Lanes> Span
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get =>
            cells is null ? default : MemoryMarshal.CreateSpan(ref Unsafe.As<double, Lanes>(ref cells[origin]), Length);
    }

    /// <summary>A pinned array, and where in it so many groups start.</summary>
    public static (double[] Cells, int Origin) Allocate(int length)
    {
        if (length > SlabLines / 4)
        {
            return Pinned(length);
        }

        if (length >= slab.LinesLeft)
        {
            var (fresh, first) = Pinned(SlabLines);
            slab = (fresh, first, SlabLines);
        }

        var (cells, origin, left) = slab;
        slab = (cells, origin + (length * Lanes.Width), left - length);
        return (cells, origin);
    }

    /// <summary>A longer buffer that starts with the same groups.</summary>
    public AlignedLanes Grown(int length)
    {
        var grown = new AlignedLanes(length);
        Span.CopyTo(grown.Span);
        return grown;
    }

    private static (double[] Cells, int Origin) Pinned(int length)
    {
        var cells = GC.AllocateArray<double>((length + (2 * MarginLines)) * Lanes.Width, pinned: true);
        var misalignment = (int)(Marshal.UnsafeAddrOfPinnedArrayElement(cells, 0) % LineBytes);
        return (cells, ((MarginLines * LineBytes) - misalignment) / sizeof(double));
    }
}
