namespace GumbelDsl.Runtime.DataFiles;

/// <summary>The numbers and words that a study says stand for a missing cell.</summary>
internal sealed class MissingCodes(double[] numbers, string[] words)
{
    // Codes that loggers and archives use.
    private static readonly HashSet<double> Usual =
    [
        .. ((double[])[9999, 99999, 999999, 9999999, 999.9, 9999.9, 99999.9, 999.99, 9999.99, 1e20, 1e30]).SelectMany(
            size => (double[])[size, -size]
        ),
        -99,
        -99.9,
        -99.99,
        -999,
        -999.25,
        -8888,
        -32767,
        -32768,
        9.96921e36,
    ];

    // These are common as real values too, so one that occurs only once must stand much further apart.
    private static readonly double[] Short = [99, 99.9, 99.99, 999];

    public double[] Numbers => numbers;

    public string[] Words => words;

    /// <summary>The first value that is a usual code and stands well apart from all the others, or -1.</summary>
    public static int FirstSuspect(double[] values)
    {
        var (low, high, count) = (double.PositiveInfinity, double.NegativeInfinity, 0);
        var firstOfEach = new Dictionary<double, int>();
        var repeated = new HashSet<double>();
        for (var row = 0; row < values.Length; row++)
        {
            var value = values[row];
            if (Math.Abs(value) >= 99 && (Usual.Contains(value) || Short.Contains(value)))
            {
                if (!firstOfEach.TryAdd(value, row))
                {
                    repeated.Add(value);
                }
            }
            else if (double.IsFinite(value))
            {
                (low, high, count) = (Math.Min(low, value), Math.Max(high, value), count + 1);
            }
        }

        double Gap(double code) => (Short.Contains(code) && !repeated.Contains(code) ? 4 : 1) * (high - low);
        bool StandsApart(double code) => (code < 0 && low >= 0) || Math.Max(low - code, code - high) > Gap(code);
        var suspects = firstOfEach.Where(entry => count > 1 && StandsApart(entry.Key));
        return suspects.Select(entry => entry.Value).DefaultIfEmpty(-1).Min();
    }

    public bool Match(ReadOnlySpan<char> cell, char decimalMark) =>
        CellText.IsAny(CellText.Shown(cell), words)
        || (numbers.Length > 0 && CellText.TryNumber(cell, decimalMark, out var number) && numbers.Contains(number));
}
