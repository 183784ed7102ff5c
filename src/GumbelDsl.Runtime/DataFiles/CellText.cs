using System.Buffers;
using System.Globalization;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>Reads one cell as people write it.</summary>
internal static class CellText
{
    /// <summary>Starts a cell that a workbook held as a number, which no convention of writing applies to.</summary>
    public const char StoredNumber = '\u0001';

    /// <summary>Starts a workbook's cell that holds an error, or a formula with no value, in place of data.</summary>
    public const char Faulty = '\u0002';

    private const NumberStyles Plain =
        NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;

    private static readonly SearchValues<char> GroupMarks = SearchValues.Create(" \u00A0\u202F\u2009'’");
    private static readonly string[] Absent = ["NA", "N/A", "#N/A"];
    private static readonly string[] NoNumber = [.. Absent, "NaN", "null", "none", "–", "—", ".", "?", "*"];
    private static readonly string[] True = ["true", "yes", "y", "wahr", "vrai", "verdadero", "ja", "oui"],
        False = ["false", "no", "n", "falsch", "faux", "falso", "nein", "non"];

    /// <summary>Missing in a column of text, where "none" is a word like any other.</summary>
    public static bool IsAbsent(ReadOnlySpan<char> cell) => cell.IsEmpty || IsAny(cell, Absent);

    /// <summary>Missing in any other column.</summary>
    public static bool IsMissing(ReadOnlySpan<char> cell) =>
        !cell.ContainsAnyExcept('-') || (!char.IsAsciiDigit(cell[^1]) && IsAny(cell, NoNumber));

    public static ReadOnlySpan<char> Shown(ReadOnlySpan<char> cell) =>
        cell is [StoredNumber or Faulty, ..] ? cell[1..] : cell;

    public static string Stored(double number) => double.IsNaN(number) ? "" : Invariant($"{StoredNumber}{number}");

    public static string Written(string? text) => text?.Replace(StoredNumber, ' ').Replace(Faulty, ' ') ?? "";

    public static bool IsNumber(ReadOnlySpan<char> cell) => TryNumber(cell, '.', out _) || TryNumber(cell, ',', out _);

    /// <summary>Whether it is a number, as it stands or censored.</summary>
    public static bool IsDatum(ReadOnlySpan<char> cell) => IsNumber(cell) || CensoredText.IsCensored(cell);

    public static bool IsDatumOrDate(ReadOnlySpan<char> cell) =>
        IsDatum(cell) || TryDuration(cell, out _) || DateText.LooksLikeOne(cell);

    public static int LineBreaks(ReadOnlySpan<char> text) =>
        text.ContainsAny('\r', '\n') ? text.Count('\n') + text.Count('\r') - text.Count("\r\n") : 0;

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
        if (cell.IsEmpty || cell.Length > 400 || cell[0] == Faulty)
        {
            return false;
        }

        var negative = cell[0] is '-' or '−' or '–';
        var digits = negative || cell[0] == '+' ? cell[1..] : cell;
        var size = IsAny(digits, ["inf", "infinity", "∞"]) ? double.PositiveInfinity : Unsigned(digits, decimalMark);
        number = negative ? -size : size;
        return !double.IsNaN(number);
    }

    /// <summary>Reads h:mm or h:mm:ss as hours, however many there are.</summary>
    public static bool TryDuration(ReadOnlySpan<char> cell, out double hours)
    {
        hours = double.NaN;
        Span<Range> parts = stackalloc Range[4];
        var count = cell.Split(parts, ':');
        if (count is not (2 or 3))
        {
            return false;
        }

        var (sum, unit) = (0.0, 1.0);
        for (var i = 0; i < count; i++, unit *= 60)
        {
            var part = cell[parts[i]];
            var hasFraction = i > 0 && i == count - 1 && part is [_, _, '.' or ',', _, ..];
            var whole = hasFraction ? part[..2] : part;
            var isPlain = !whole.IsEmpty && !whole.ContainsAnyExceptInRange('0', '9') && (i == 0 || whole.Length == 2);
            if (!isPlain || !TryNumber(part, hasFraction ? part[2] : '.', out var value) || (i > 0 && value >= 60))
            {
                return false;
            }

            (sum, hours) = ((60 * sum) + value, ((60 * sum) + value) / unit);
        }

        return true;
    }

    private static double Unsigned(ReadOnlySpan<char> digits, char decimalMark)
    {
        Span<char> clean = stackalloc char[digits.Length];
        var length = Ungroup(digits, decimalMark, clean);
        var startsWell = length > 0 && (char.IsAsciiDigit(clean[0]) || clean[0] == '.');
        return
            startsWell
            && double.TryParse(clean[..length], Plain, CultureInfo.InvariantCulture, out var size)
            && double.IsFinite(size)
            ? size
            : double.NaN;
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
}
