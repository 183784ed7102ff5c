using System.Buffers;
using System.Globalization;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>Reads one cell as people write it.</summary>
internal static class CellText
{
    /// <summary>Starts a cell that a workbook held as a number, which no convention of writing applies to.</summary>
    public const char StoredNumber = '\u0001';

    private const NumberStyles Plain =
        NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;

    private static readonly SearchValues<char> GroupMarks = SearchValues.Create(" \u00A0\u202F\u2009'’");
    private static readonly string[] Missing = ["NA", "N/A", "#N/A", "NaN", "null", "none", "-", "–", "—", ".", "?"];
    private static readonly string[] True = ["true", "yes", "y", "wahr", "vrai", "verdadero", "ja", "oui"],
        False = ["false", "no", "n", "falsch", "faux", "falso", "nein", "non"];

    public static bool IsMissing(ReadOnlySpan<char> cell) =>
        cell.IsEmpty || (!char.IsAsciiDigit(cell[^1]) && IsAny(cell, Missing));

    public static ReadOnlySpan<char> Shown(ReadOnlySpan<char> cell) => cell.TrimStart(StoredNumber);

    public static bool IsNumber(ReadOnlySpan<char> cell) => TryNumber(cell, '.', out _) || TryNumber(cell, ',', out _);

    public static bool IsFlagWord(ReadOnlySpan<char> cell) => IsAny(cell, True) || IsAny(cell, False);

    public static bool TryFlag(ReadOnlySpan<char> cell, out double flag)
    {
        if (cell is ['0' or '1'])
        {
            flag = cell[0] - '0';
            return true;
        }

        flag = IsAny(cell, True) ? 1 : 0;
        return IsFlagWord(cell)
            || ((TryNumber(cell, '.', out flag) || TryNumber(cell, ',', out flag)) && flag is 0 or 1);
    }

    /// <summary>Whether the cell reads as two different numbers under the two decimal marks, as 1,234 does.</summary>
    public static bool IsAmbiguous(ReadOnlySpan<char> cell) =>
        TryNumber(cell, '.', out var one) && TryNumber(cell, ',', out var other) && one != other;

    /// <summary>
    /// Reads a number under one decimal mark. The other mark, a space or an apostrophe may separate thousands.
    /// </summary>
    public static bool TryNumber(ReadOnlySpan<char> cell, char decimalMark, out double number)
    {
        var stored = cell is [StoredNumber, ..];
        cell = stored || cell is ['\'', ..] ? cell[1..] : cell;
        if (
            (stored || decimalMark == '.')
            && cell is [.., >= '0' and <= '9']
            && csFastFloat.FastDoubleParser.TryParseDouble(cell, out var used, out number)
            && used == cell.Length
        )
        {
            return double.IsFinite(number);
        }

        number = double.NaN;
        if (cell.IsEmpty || cell.Length > 400)
        {
            return false;
        }

        var negative = cell[0] is '-' or '−' or '–';
        var digits = negative || cell[0] == '+' ? cell[1..] : cell;
        Span<char> clean = stackalloc char[digits.Length];
        number =
            IsAny(digits, ["inf", "infinity", "∞"]) ? double.PositiveInfinity
            : Ungroup(digits, decimalMark, clean) is var length and > 0
            && (char.IsAsciiDigit(clean[0]) || clean[0] == '.')
            && double.TryParse(clean[..length], Plain, CultureInfo.InvariantCulture, out var size)
            && double.IsFinite(size)
                ? size
            : double.NaN;
        number = negative ? -number : number;
        return !double.IsNaN(number);
    }

    /// <returns>The length of the plain form, or -1 if the groups are not of three digits.</returns>
    private static int Ungroup(ReadOnlySpan<char> digits, char decimalMark, Span<char> clean)
    {
        int length = 0,
            run = 0,
            groups = 0,
            index = 0;
        var otherMark = decimalMark == '.' ? ',' : '.';
        for (; index < digits.Length && digits[index] != decimalMark && digits[index] is not ('e' or 'E'); index++)
        {
            if (digits[index] != otherMark && !GroupMarks.Contains(digits[index]))
            {
                (clean[length++], run) = (digits[index], run + 1);
            }
            else if (groups++ == 0 ? run is >= 1 and <= 3 && digits[0] != '0' : run == 3)
            {
                run = 0;
            }
            else
            {
                return -1;
            }
        }

        var rest = digits[index..];
        rest.Replace(clean.Slice(length, rest.Length), decimalMark, '.');
        clean.Replace('−', '-');
        return (groups > 0 && (run != 3 || rest.ContainsAny('e', 'E'))) || rest.Contains(otherMark)
            ? -1
            : length + rest.Length;
    }

    private static bool IsAny(ReadOnlySpan<char> cell, ReadOnlySpan<string> words)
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
}
