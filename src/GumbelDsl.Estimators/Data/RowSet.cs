using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Data;

internal enum RowKind
{
    Exact,
    Left,
    Right,
    Interval,
}

/// <summary>The weighted rows of one kind. A row equal to the one before it only adds to that row's weight.</summary>
internal sealed class RowSet(RowKind kind)
{
    private double[] values = [];
    private double[] uppers = [];
    private double[] weights = [];
    private double[] marks = [];
    private int filled;

    /// <summary>How many marks each row has. Set it only while there are no rows.</summary>
    public int Width
    {
        get;
        set
        {
            field = value;
            Array.Resize(ref marks, values.Length * value);
        }
    }

    public RowKind Kind { get; } = kind;

    public int Count { get; private set; }

    public double Units { get; private set; }

    /// <summary>The failure, the censoring point, or an interval's lower end.</summary>
    public Span<double> Values => values.AsSpan(0, Count);

    /// <summary>An interval's upper end; for other kinds, the same as <see cref="Values"/>.</summary>
    public Span<double> Uppers => Kind == RowKind.Interval ? uppers.AsSpan(0, Count) : Values;

    public Span<double> Weights => weights.AsSpan(0, Count);

    /// <summary>Row by row.</summary>
    public ReadOnlySpan<double> AllMarks => marks.AsSpan(0, Count * Width);

    public double Smallest { get; private set; } = double.PositiveInfinity;

    public double Largest { get; private set; } = double.NegativeInfinity;

    /// <summary>Whether the rows are known to be single units in ascending order.</summary>
    public bool IsPlainList => Units == filled && Count == filled;

    public ReadOnlySpan<double> Marks(int row) => marks.AsSpan(row * Width, Width);

    public double LowerBound(int row) => Kind == RowKind.Left ? double.NegativeInfinity : values[row];

    public double UpperBound(int row) => Kind == RowKind.Right ? double.PositiveInfinity : Uppers[row];

    public void Clear()
    {
        Count = 0;
        Units = 0;
        filled = 0;
        Smallest = double.PositiveInfinity;
        Largest = double.NegativeInfinity;
    }

    /// <summary>For rows without marks. Each simulated test adds some, so the usual case has a short path.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(double value, double weight)
    {
        var count = Count;
        if (weight == 0 || count == values.Length || (count > 0 && !(value > Largest)))
        {
            Add(value, value, weight);
            return;
        }

        values[count] = value;
        weights[count] = weight;
        Count = count + 1;
        Units += weight;
        if (count == 0)
        {
            Smallest = value;
        }
        Largest = value;
    }

    public void AddRow(RowSet other, int row, double weight) =>
        Add(other.values[row], other.Uppers[row], weight, other.Marks(row));

    public void Add(double value, double upper, double weight, ReadOnlySpan<double> rowMarks = default)
    {
        if (weight == 0)
        {
            return;
        }

        Units += weight;
        var interval = Kind == RowKind.Interval;
        var repeats = Count > 0 && values[Count - 1] == value && (!interval || uppers[Count - 1] == upper);
        if (repeats && rowMarks.SequenceEqual(Marks(Count - 1)))
        {
            weights[Count - 1] += weight;
            return;
        }

        if (Count == values.Length)
        {
            Reserve(Math.Max(16, Count * 2));
        }

        if (interval)
        {
            uppers[Count] = upper;
        }

        if (Width > 0)
        {
            rowMarks.CopyTo(marks.AsSpan(Count * Width, Width));
        }

        values[Count] = value;
        weights[Count] = weight;
        Count++;
        if (value < Smallest)
        {
            Smallest = value;
        }
        if (upper > Largest)
        {
            Largest = upper;
        }
    }

    /// <summary>Fills an empty set with single units, in order.</summary>
    public void Fill(ReadOnlySpan<double> ascending)
    {
        if (ascending.IsEmpty || !Rises(ascending))
        {
            foreach (var value in ascending)
            {
                Add(value, 1);
            }

            return;
        }

        var grown = Math.Max(ascending.Length, Math.Min(2 * values.Length, ascending.Length + 1024));
        Reserve(ascending.Length > values.Length ? grown : 0);
        Count = ascending.Length;
        Units = ascending.Length;
        Smallest = ascending[0];
        Largest = ascending[^1];
        ascending.CopyTo(values);
        Weights.Fill(1);
        filled = Count;
    }

    public void Reserve(int rows)
    {
        if (rows > values.Length)
        {
            Array.Resize(ref values, rows);
            Array.Resize(ref weights, rows);
            Array.Resize(ref marks, rows * Width);
            Array.Resize(ref uppers, Kind == RowKind.Interval ? rows : 0);
        }
    }

    public void AddAll(RowSet other)
    {
        for (var row = 0; row < other.Count; row++)
        {
            AddRow(other, row, other.weights[row]);
        }
    }

    /// <summary>Adds each row's weight to the first that equals it, for as long as there are few that differ.</summary>
    /// <param name="seen">Room to work in.</param>
    public void MergeRepeats(Levels seen)
    {
        const int MostDistinct = 1024;
        Span<double> key = stackalloc double[2 + Width];
        var count = Count;
        seen.Clear();
        Clear();
        for (var row = 0; row < count; row++)
        {
            key[0] = values[row];
            key[1] = Kind == RowKind.Interval ? uppers[row] : values[row];
            Marks(row).CopyTo(key[2..]);
            if (Count < MostDistinct && seen.Of(key) is var first && first < Count)
            {
                weights[first] += weights[row];
                Units += weights[row];
                continue;
            }

            Add(key[0], key[1], weights[row], key[2..]);
        }
    }

    /// <summary>Sorts the rows and merges equal ones, so that no result depends on their order.</summary>
    public void Sort()
    {
        var count = Count;
        if (count < 2)
        {
            return;
        }

        if (Kind == RowKind.Interval || Width > 0)
        {
            Rearrange(Order());
        }
        else if (Units == count)
        {
            OrderStatistics.Sort(Values);
        }
        else
        {
            Values.Sort(Weights);
        }

        Clear();
        for (var row = 0; row < count; row++)
        {
            Add(values[row], Kind == RowKind.Interval ? uppers[row] : values[row], weights[row], Marks(row));
        }
    }

    private static bool Rises(ReadOnlySpan<double> values)
    {
        var i = 1;
        var rises = true;
        for (; i + Vector256<double>.Count <= values.Length; i += Vector256<double>.Count)
        {
            rises &= Vector256.GreaterThanAll(Vector256.Create(values[i..]), Vector256.Create(values[(i - 1)..]));
        }

        for (; i < values.Length; i++)
        {
            rises &= values[i] > values[i - 1];
        }

        return rises;
    }

    private int[] Order()
    {
        var order = Enumerable.Range(0, Count).ToArray();
        var keys = Values.ToArray();
        Array.Sort(keys, order);
        Comparison<int> tieBreak = (first, second) =>
        {
            var byUpper = Uppers[first].CompareTo(Uppers[second]);
            return byUpper != 0 ? byUpper : Marks(first).SequenceCompareTo(Marks(second));
        };
        for (int start = 0, end = 1; start < Count; start = end++)
        {
            while (end < Count && keys[end] == keys[start])
            {
                end++;
            }

            if (end - start > 1)
            {
                order.AsSpan(start..end).Sort(tieBreak);
            }
        }

        return order;
    }

    private void Rearrange(int[] order)
    {
        // One column at a time, so that a large table is never held twice.
        var moved = new double[Count];
        void Move(double[] cells, int offset, int stride)
        {
            for (var row = 0; row < moved.Length; row++)
            {
                moved[row] = cells[offset + (order[row] * stride)];
            }

            for (var row = 0; row < moved.Length; row++)
            {
                cells[offset + (row * stride)] = moved[row];
            }
        }

        Move(values, 0, 1);
        Move(weights, 0, 1);
        if (Kind == RowKind.Interval)
        {
            Move(uppers, 0, 1);
        }

        for (var mark = 0; mark < Width; mark++)
        {
            Move(marks, mark, Width);
        }
    }
}
