using System.Text.RegularExpressions;
using GumbelDsl.Estimators.Data;

namespace GumbelDsl.Runtime.Basics;

internal static class Numerals
{
    /// <summary>A number as a study would write it. A cell's random numbers depend on this text.</summary>
    /// <summary>For a heading: cuts the numbers that were computed, and so have all their digits, to six.</summary>
    public static string Briefly(string text) =>
        Regex.Replace(text, @"(?<== -?)(?=[\d.]{14})\d+\.\d+", number =>
            Invariant($"{double.Parse(number.Value, null):G6}")
        );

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
