using System.Globalization;
using System.Text.RegularExpressions;
using csFastFloat;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>Reads one cell as people write it. What is not a number, a time or a flag is NaN as that.</summary>
internal static partial class CellText
{
    /// <summary>Starts a cell that a workbook held as a number, which no convention of writing applies to.</summary>
    public const char StoredNumber = '\u0001';

    /// <summary>Starts a workbook's cell that holds an error, or a formula with no value, in place of data.</summary>
    public const char Faulty = '\u0002';

    private const int LongestNumber = 400;

    private static readonly string[] Absent = ["NA", "N/A", "#N/A"];
    private static readonly string[] NoNumber = [.. Absent, "NaN", "null", "none", "–", "—", ".", "?", "*"];
    private static readonly string[] True = ["true", "yes", "y", "wahr", "vrai", "verdadero", "ja", "oui"];
    private static readonly string[] False = ["false", "no", "n", "falsch", "faux", "falso", "nein", "non"];

    /// <summary>Missing in a column of text, where "none" is a word like any other.</summary>
    public static bool IsAbsent(ReadOnlySpan<char> cell) => cell.IsEmpty || IsAny(cell, Absent);

    /// <summary>Missing in any other column.</summary>
    public static bool IsMissing(ReadOnlySpan<char> cell) =>
        !cell.ContainsAnyExcept('-') || (!char.IsAsciiDigit(cell[^1]) && IsAny(cell, NoNumber));

    public static ReadOnlySpan<char> Shown(ReadOnlySpan<char> cell) =>
        cell is [StoredNumber or Faulty, ..] ? cell[1..] : cell;

    public static string Stored(double number) => double.IsNaN(number) ? "" : Invariant($"{StoredNumber}{number}");

    public static string Written(string? text) => text?.Replace(StoredNumber, ' ').Replace(Faulty, ' ') ?? "";

    public static bool IsDigits(ReadOnlySpan<char> cell) => !cell.ContainsAnyExceptInRange('0', '9');

    public static bool IsNumber(ReadOnlySpan<char> cell) => !double.IsNaN(Number(cell));

    /// <summary>Whether it is a number or a time, as it stands or censored.</summary>
    public static bool IsDatum(ReadOnlySpan<char> cell) =>
        IsNumber(CensoredText.Unmarked(cell)) || CensoredText.IsBareNonDetect(cell) || Duration().IsMatch(cell);

    public static bool IsDatumOrDate(ReadOnlySpan<char> cell) => IsDatum(cell) || DateText.LooksLikeOne(cell);

    public static int LineBreaks(ReadOnlySpan<char> text) => text.Count('\n') + text.Count('\r') - text.Count("\r\n");

    public static bool IsFlagWord(ReadOnlySpan<char> cell) => IsAny(cell, True) || IsAny(cell, False);

    public static double Flag(ReadOnlySpan<char> cell) =>
        Number(cell) switch
        {
            var flag and (0 or 1) => flag,
            _ => IsFlagWord(cell) ? Convert.ToDouble(IsAny(cell, True)) : double.NaN,
        };

    /// <summary>Under a decimal point, or failing that under a comma.</summary>
    public static double Number(ReadOnlySpan<char> cell) =>
        Number(cell, '.') is not double.NaN and var number ? number : Number(cell, ',');

    /// <summary>Under one decimal mark. The other mark, a space or an apostrophe may separate thousands.</summary>
    public static double Number(ReadOnlySpan<char> cell, char decimalMark)
    {
        var mark = cell is [StoredNumber, ..] ? '.' : decimalMark;
        cell = cell is [StoredNumber or '\'', ..] ? cell[1..] : cell;
        if (cell.Length is 0 or > LongestNumber)
        {
            return double.NaN;
        }

        var isRead = FastDoubleParser.TryParseDouble(cell, out var used, out var number, decimal_separator: mark);
        var isPlain = isRead && used == cell.Length && char.IsAsciiDigit(cell[^1]) && double.IsFinite(number);
        return isPlain ? number : Spelt(cell, mark);
    }

    /// <summary>Reads h:mm or h:mm:ss, however many hours there are.</summary>
    public static double Hours(ReadOnlySpan<char> cell)
    {
        var parts = Duration().IsMatch(cell) ? cell.ToString().Replace(',', '.').Split(':') : [""];
        return parts.Aggregate(0.0, (sum, part) => (60 * sum) + Number(part)) / Math.Pow(60, parts.Length - 1);
    }

    public static bool IsAny(ReadOnlySpan<char> cell, ReadOnlySpan<string> words)
    {
        foreach (var word in words)
        {
            if (cell.Equals(word, StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }
        }

        return false;
    }

    private static double Spelt(ReadOnlySpan<char> cell, char decimalMark)
    {
        Span<char> text = stackalloc char[cell.Length];
        cell.Replace(text, decimalMark == '.' ? ',' : '.', ' ');
        text.Replace(decimalMark, '.');
        text.Replace('−', '-');
        text.Replace('–', '-');
        if (IsAny(text is ['+' or '-', .. var size] ? size : text, ["inf", "infinity", "∞"]))
        {
            return text[0] == '-' ? double.NegativeInfinity : double.PositiveInfinity;
        }

        var plain = Numeral().IsMatch(text) ? Thousands().Replace(text.ToString(), "") : null;
        var number = plain is null ? double.NaN : double.Parse(plain, CultureInfo.InvariantCulture);
        return double.IsFinite(number) ? number : double.NaN;
    }

    [GeneratedRegex(
        @"(?n)^[-+]?(([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?|[1-9][0-9]{0,2}([\p{Zs}'’][0-9]{3})+(\.[0-9]*)?)$"
    )]
    private static partial Regex Numeral();

    [GeneratedRegex(@"[\p{Zs}'’]")]
    private static partial Regex Thousands();

    [GeneratedRegex(@"(?n)^[0-9]+(:[0-5][0-9]){1,2}([.,][0-9]+)?$")]
    private static partial Regex Duration();
}
