namespace GumbelDsl.Estimators.Numerics;

/// <summary>Points with so many coordinates, in memory that is reused.</summary>
internal sealed class PointList(int size)
{
    private double[] cells = [];

    public int Count { get; private set; }

    public Span<double> this[int index] => cells.AsSpan(index * size, size);

    public void Clear() => Count = 0;

    /// <summary>Room for one more point.</summary>
    public Span<double> Add() => Buffers.Reserve(ref cells, ++Count * size)[^size..];

    public void Add(ReadOnlySpan<double> point) => point.CopyTo(Add());
}
