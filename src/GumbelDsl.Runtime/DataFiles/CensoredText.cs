namespace GumbelDsl.Runtime.DataFiles;

/// <summary>Where the true value lies, seen from the number that was written.</summary>
internal enum Side : sbyte
{
    Exact,
    Below,
    Above,
}

/// <summary>The ways in which laboratories and engineers write that a value is censored.</summary>
internal static class CensoredText
{
    private static readonly string[] NonDetects =
    [
        .. "ND|N.D.|N.D|N/D|BDL|BLD|BQL|BLQ|LOD|LOQ|MDL|DL|RL|not detected|non-detect|nondetect".Split('|'),
    ];

    /// <summary>Whether the cell says that nothing was detected, and gives no limit.</summary>
    public static bool IsBareNonDetect(ReadOnlySpan<char> cell) =>
        cell is [.., not (>= '0' and <= '9')] && CellText.IsAny(cell.TrimStart("< "), NonDetects);

    public static bool IsCensored(ReadOnlySpan<char> cell) =>
        IsBareNonDetect(cell) || (Split(cell, out var number) != Side.Exact && CellText.IsNumber(number));

    /// <summary>The cell without its mark of censoring.</summary>
    public static ReadOnlySpan<char> Unmarked(ReadOnlySpan<char> cell)
    {
        Split(cell, out var number);
        return number;
    }

    /// <summary>Takes a mark off the cell. What is left may still be no number.</summary>
    public static Side Split(ReadOnlySpan<char> cell, out ReadOnlySpan<char> number)
    {
        number = cell;
        if (cell is [>= '0' and <= '9', .., >= '0' and <= '9'] or [] or [_])
        {
            return Side.Exact;
        }

        var sign = cell.IndexOfAny("<≤(");
        if (sign > 0 && CellText.IsAny(cell[..sign].TrimEnd(), NonDetects))
        {
            number = cell[sign..].Trim("<≤=() ");
            return Side.Below;
        }

        if (cell[0] is '<' or '≤' or '>' or '≥')
        {
            number = cell[1..].TrimStart("= ");
            return cell[0] is '<' or '≤' ? Side.Below : Side.Above;
        }

        if (cell[^1] == '+')
        {
            number = cell[..^1].TrimEnd();
            return Side.Above;
        }

        return Side.Exact;
    }
}
