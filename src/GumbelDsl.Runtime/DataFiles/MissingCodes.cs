namespace GumbelDsl.Runtime.DataFiles;

/// <summary>The numbers and words that a study says stand for a missing cell.</summary>
internal sealed record MissingCodes(double[] Numbers, string[] Words)
{
    // Codes that loggers and archives use. The short ones are common as real values too.
    private static readonly double[] Short = [99, 99.9, 99.99, 999];
    private static readonly double[] Nines = [.. Short, 9999, 99999, 999999, 9999999, 999.9, 9999.9, 99999.9, 999.99];
    private static readonly double[] Signed = [.. Nines, 9999.99, 1e20, 1e30];
    private static readonly double[] Others = [-999.25, -8888, -32767, -32768, 9.96921e36];

    /// <summary>The first value that is a usual code and stands well apart from all the others, or -1.</summary>
    public static int FirstSuspect(double[] values)
    {
        static bool IsUsual(double value) =>
            Math.Abs(value) >= Short[0] && (Signed.Contains(Math.Abs(value)) || Others.Contains(value));
        var codes = Array.FindAll(values, IsUsual);
        var others = values.Where(value => double.IsFinite(value) && !IsUsual(value));
        if (codes.Length == 0 || !others.Skip(1).Any())
        {
            return -1;
        }

        // A short code that occurs only once must stand much further apart.
        var (low, high) = (others.Min(), others.Max());
        double Gap(double code) => (Short.Contains(code) && codes.Count(code) == 1 ? 4 : 1) * (high - low);
        bool StandsApart(double code) => (code < 0 && low >= 0) || Math.Max(low - code, code - high) > Gap(code);
        return codes.Distinct().Where(StandsApart).Select(code => Array.IndexOf(values, code)).FirstOrDefault(-1);
    }
}
