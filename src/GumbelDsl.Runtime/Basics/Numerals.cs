using GumbelDsl.Estimators.Data;

namespace GumbelDsl.Runtime.Basics;

internal static class Numerals
{
    /// <summary>For a heading: a number that was computed, and so has all its digits, is cut to six.</summary>
    public static string ShowBriefly(double value) =>
        !TextCodes.IsText(value)
        && Show(Math.Abs(value)).Split('e')[0] is { Length: >= 14 } digits
        && digits.Contains('.')
            ? Show(double.Parse(Invariant($"{value:G6}"), null))
            : ShowCondition(value);

    /// <summary>A number as a study would write it. A cell's random numbers depend on this text.</summary>
    public static string Show(double number) =>
        number switch
        {
            double.NaN => "missing",
            double.PositiveInfinity => "inf",
            double.NegativeInfinity => "-inf",
            _ => Invariant($"{number:G15}").Replace("E+", "e", StringComparison.Ordinal).Replace('E', 'e'),
        };

    /// <summary>A condition may be text.</summary>
    public static string ShowCondition(double value) => TextCodes.IsText(value) ? TextCodes.Show(value) : Show(value);
}
