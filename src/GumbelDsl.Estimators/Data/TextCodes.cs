using System.Collections.Concurrent;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Data;

/// <summary>
/// A condition that is text is held as a number made from its hash, in a range that no measurement uses. Case is
/// ignored.
/// </summary>
internal static class TextCodes
{
    private static readonly ConcurrentDictionary<double, string> Texts = new();

    public static double Of(string text)
    {
        var code = Math.ScaleB((StreamKey.Purpose(text.Trim().ToUpperInvariant()).Bits >> 12) | (1UL << 52), 900);
        Texts.TryAdd(code, text);
        return code;
    }

    /// <summary>The one rule by which text is equal, which its codes follow too.</summary>
    public static bool AreSame(ReadOnlySpan<char> one, ReadOnlySpan<char> other) =>
        one.Trim().Equals(other.Trim(), StringComparison.OrdinalIgnoreCase);

    public static bool IsText(double value) => value > 1e280 && Texts.ContainsKey(value);

    public static string Show(double value) => IsText(value) ? $"\"{Texts[value]}\"" : Invariant($"{value}");
}
