using System.Text.RegularExpressions;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>
/// What a workbook's number format makes of a number: a date, a duration, a censored value, or the number.
/// </summary>
internal sealed partial class CellFormat(string code)
{
    private readonly Section[] sections = [.. Sections().Matches(code).Select(match => Section.Of(match.Value))];

    /// <summary>The formats that a workbook names only by a number, as far as they are dates and times.</summary>
    public static string BuiltIn(int number) =>
        number switch
        {
            >= 14 and <= 17 or 22 or >= 27 and <= 31 or 36 or >= 50 and <= 58 => "yyyy",
            >= 18 and <= 21 or >= 32 and <= 35 => "h:mm",
            45 or 47 => "mm:ss",
            46 => "[h]:mm:ss",
            _ => "",
        };

    public static string Of(DateTime date) =>
        date.TimeOfDay == TimeSpan.Zero ? Invariant($"{date:yyyy-MM-dd}") : Invariant($"{date:yyyy-MM-dd HH:mm:ss}");

    /// <summary>Before 1900, or as a time in a workbook that counts from 1904, it is a duration.</summary>
    public string Apply(DateTime date) =>
        date.Year switch
        {
            < 1900 => Apply(date.Year == 1 ? date.TimeOfDay.TotalDays : date.ToOADate()),
            1904 when sections is [{ Unit: 'H' or 'M' or 'S' }, ..] => Apply(date.ToOADate() - 1462),
            _ => Of(date),
        };

    /// <summary>
    /// The cell as it would be read from the same sheet saved as text. A duration is in its first unit.
    /// </summary>
    public string Apply(double number, bool countsFrom1904 = false)
    {
        var section = Array.Find(sections, own => own.Holds(number));
        var shown = section?.Literal ?? "";
        // Serial 60 is 29 February 1900, a day that never was.
        var serial = (Math.Round(number * 86400) / 86400) + (countsFrom1904 ? 1462 : Convert.ToDouble(number < 60));
        var milliseconds = Math.Round(number * 864e5);
        return section?.Unit switch
        {
            'Y' when number is >= 0 and < 2.9e6 => Of(DateTime.FromOADate(serial)),
            'H' => CellText.Stored(milliseconds / 36e5),
            'M' => CellText.Stored(milliseconds / 6e4),
            'S' => CellText.Stored(milliseconds / 1e3),
            ' ' when CensoredText.SideOf(shown) != Side.Exact && CellText.IsDatum(shown) => shown,
            '0' when shown is ['<' or '≤' or '>' or '≥', ..] => shown[0] + CellText.Stored(number),
            '0' when shown == "+" && section.EndsInLiteral => CellText.Stored(number) + "+",
            _ => CellText.Stored(number),
        };
    }

    [GeneratedRegex(@"(""[^""]*""|\\.|[^;""\\])+")]
    private static partial Regex Sections();

    /// <summary>A bracket, quoted or escaped text, a padding, or a sign that a format shows as it is.</summary>
    [GeneratedRegex(
        @"\[(?<test>[<>=]+)(?<limit>[^\]]*)\]|\[(?![hms]+\])[^\]]*\]"
            + @"|""(?<text>[^""]*)""|\\(?<text>.)|[_*].|(?<![eE])(?<text>[<>≤≥+])",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Decoration();

    /// <param name="Unit">Y for a date; H, M or S; 0 for digits; a space if only the literal is shown.</param>
    private sealed record Section(char Unit, string Literal, bool EndsInLiteral, string Test, double Limit)
    {
        public static Section Of(string code)
        {
            var parts = Decoration().Matches(code);
            string Group(string name) => string.Concat(parts.Select(part => part.Groups[name].Value));
            var bare = Decoration().Replace(code.Replace("General", "0", StringComparison.OrdinalIgnoreCase), "");
            var unit = bare.ToUpperInvariant().TrimStart('[', ' ') switch
            {
                var own when own.AsSpan().ContainsAny("YD") || own.Contains("MMM", StringComparison.Ordinal) => 'Y',
                [('H' or 'M' or 'S') and var first, ..] => first,
                var own => own.AsSpan().ContainsAny("0#?@") ? '0' : ' ',
            };
            var limit = CellText.Number(Group("limit"), '.');
            return new(unit, Group("text").Trim(), code.TrimEnd('"').EndsWith('+'), Group("test"), limit);
        }

        public bool Holds(double number) =>
            Test == "" || Test.Contains("<=>"[1 + Math.Sign(number.CompareTo(Limit))], StringComparison.Ordinal);
    }
}
