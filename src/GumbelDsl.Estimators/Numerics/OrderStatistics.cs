namespace GumbelDsl.Estimators.Numerics;

/// <summary>Quantiles by selection. Every method reorders its argument, which must hold no NaN.</summary>
internal static class OrderStatistics
{
    /// <summary>The value at a zero-based, possibly fractional, position of the sorted order.</summary>
    public static double At(Span<double> values, double position)
    {
        position = Math.Clamp(position, 0, values.Length - 1);
        var index = (int)(position + 1e-9);
        Partition(values, index);
        if (position - index < 1e-9)
        {
            return values[index];
        }

        var next = double.PositiveInfinity;
        foreach (var value in values[(index + 1)..])
        {
            if (value < next)
            {
                next = value;
            }
        }

        return next == values[index] ? next : values[index] + ((position - index) * (next - values[index]));
    }

    /// <summary>R's default quantile (type 7).</summary>
    public static double Quantile(Span<double> values, double p) => At(values, p * (values.Length - 1));

    /// <summary>
    /// Chen and Shao's interval: the shortest window of the sorted values that holds the given share.
    /// </summary>
    public static (double Lower, double Upper) ShortestWindow(Span<double> values, double level)
    {
        var gap = Math.Min((int)((level * values.Length) + 1e-9), values.Length - 1);
        var windows = values.Length - gap;
        if (windows < gap)
        {
            // Only the two tails need sorting.
            Partition(values, windows);
            Partition(values[windows..], gap - windows);
            values[..windows].Sort();
            values[gap..].Sort();
        }
        else
        {
            values.Sort();
        }

        var best = 0;
        for (var start = 1; start < windows; start++)
        {
            if (values[start + gap] - values[start] < values[best + gap] - values[best])
            {
                best = start;
            }
        }

        return (values[best], values[best + gap]);
    }

    /// <summary>A radix sort for long lists, which keeps the cost of a large data set linear in its rows.</summary>
    public static void Sort(Span<double> values)
    {
        const int Bits = 11;
        if (values.Length < 5000)
        {
            values.Sort();
            return;
        }

        static int Digit(long bits, int shift) =>
            (int)((bits ^ ((bits >> 63) | long.MinValue)) >>> shift) & ((1 << Bits) - 1);
        var from = System.Runtime.InteropServices.MemoryMarshal.Cast<double, long>(values);
        Span<long> to = new long[values.Length];
        var starts = new int[(1 << Bits) + 1];

        // Six passes, so the last lands in the original list.
        for (var shift = 0; shift < 64; shift += Bits)
        {
            Array.Clear(starts);
            foreach (var bits in from)
            {
                starts[Digit(bits, shift) + 1]++;
            }

            for (var digit = 1; digit < starts.Length; digit++)
            {
                starts[digit] += starts[digit - 1];
            }

            foreach (var bits in from)
            {
                to[starts[Digit(bits, shift)]++] = bits;
            }

            var filled = to;
            to = from;
            from = filled;
        }
    }

    // Floyd and Rivest's refinement of Hoare's selection: the pivot is first selected within a sample, and so lands
    // close.
    private static void Partition(Span<double> values, int index)
    {
        int low = 0;
        var high = values.Length - 1;
        while (low < high)
        {
            var length = high - low + 1;
            if (length > 200)
            {
                var sample = length / 8;
                var before = (int)((long)(index - low) * sample / length);
                before = Math.Min(
                    Math.Clamp(before + (2 * (index - low) < length ? 2 : -2), 0, sample - 1),
                    index - low
                );
                Partition(values.Slice(index - before, Math.Min(sample, high + 1 - index + before)), before);
            }

            var pivot = values[index];
            var i = low;
            var j = high;
            while (i <= j)
            {
                while (values[i] < pivot)
                {
                    i++;
                }

                while (values[j] > pivot)
                {
                    j--;
                }

                if (i <= j)
                {
                    (values[i], values[j]) = (values[j], values[i]);
                    i++;
                    j--;
                }
            }

            if (j < index)
            {
                low = i;
            }
            if (index < i)
            {
                high = j;
            }
        }
    }
}
