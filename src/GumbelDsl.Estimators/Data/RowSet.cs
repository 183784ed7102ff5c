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
    private double[] values = [],
        uppers = [],
        weights = [];

    public RowKind Kind { get; } = kind;

    public int Count { get; private set; }

    public double Units { get; private set; }

    /// <summary>The failure, the censoring point, or an interval's lower end.</summary>
    public Span<double> Values => values.AsSpan(0, Count);

    /// <summary>An interval's upper end; for other kinds, the same as <see cref="Values"/>.</summary>
    public Span<double> Uppers => Kind == RowKind.Interval ? uppers.AsSpan(0, Count) : Values;

    public Span<double> Weights => weights.AsSpan(0, Count);

    public double Smallest { get; private set; } = double.PositiveInfinity;

    public double Largest { get; private set; } = double.NegativeInfinity;

    public double LowerBound(int row) => Kind == RowKind.Left ? double.NegativeInfinity : values[row];

    public double UpperBound(int row) => Kind == RowKind.Right ? double.PositiveInfinity : Uppers[row];

    public void Clear() => (Count, Units, Smallest, Largest) = (0, 0, double.PositiveInfinity, double.NegativeInfinity);

    public void Add(double value, double weight) => Add(value, value, weight);

    public void Add(double value, double upper, double weight)
    {
        if (weight == 0)
        {
            return;
        }

        Units += weight;
        var interval = Kind == RowKind.Interval;
        if (Count > 0 && values[Count - 1] == value && (!interval || uppers[Count - 1] == upper))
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

        (values[Count], weights[Count]) = (value, weight);
        Count++;
        Smallest = value < Smallest ? value : Smallest;
        Largest = upper > Largest ? upper : Largest;
    }

    /// <summary>Fills an empty set with single units, in order.</summary>
    public void Fill(ReadOnlySpan<double> ascending)
    {
        var distinct = ascending.Length > 0;
        for (var i = 1; i < ascending.Length; i++)
        {
            distinct &= ascending[i] > ascending[i - 1];
        }

        if (!distinct)
        {
            foreach (var value in ascending)
            {
                Add(value, 1);
            }

            return;
        }

        Reserve(
            ascending.Length > values.Length
                ? Math.Max(ascending.Length, Math.Min(2 * values.Length, ascending.Length + 1024))
                : 0
        );
        (Count, Units, Smallest, Largest) = (ascending.Length, ascending.Length, ascending[0], ascending[^1]);
        ascending.CopyTo(values);
        Weights.Fill(1);
    }

    public void Reserve(int rows)
    {
        if (rows > values.Length)
        {
            Array.Resize(ref values, rows);
            Array.Resize(ref weights, rows);
            Array.Resize(ref uppers, Kind == RowKind.Interval ? rows : 0);
        }
    }

    public void AddAll(RowSet other)
    {
        for (var row = 0; row < other.Count; row++)
        {
            Add(other.values[row], other.Uppers[row], other.weights[row]);
        }
    }

    /// <summary>Sorts the rows and merges equal ones, so that no result depends on their order.</summary>
    public void Sort()
    {
        var count = Count;
        if (Kind == RowKind.Interval)
        {
            var keys = new (double Lower, double Upper)[count];
            for (var row = 0; row < count; row++)
            {
                keys[row] = (values[row], uppers[row]);
            }

            keys.AsSpan().Sort(Weights);
            for (var row = 0; row < count; row++)
            {
                (values[row], uppers[row]) = keys[row];
            }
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
            Add(values[row], Kind == RowKind.Interval ? uppers[row] : values[row], weights[row]);
        }
    }
}
