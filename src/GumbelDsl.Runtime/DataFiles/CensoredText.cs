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
        "ND|N.D.|N.D|N/D|BDL|BLD|BQL|BLQ|LOD|LOQ|MDL|DL|RL|not detected|non-detect|nondetect".Split('|');

    /// <summary>Whether the cell says that nothing was detected, and gives no limit.</summary>
    public static bool IsBareNonDetect(ReadOnlySpan<char> cell) =>
        cell is [.., not (>= '0' and <= '9')] && CellText.IsAny(cell.TrimStart("< "), NonDetects);

    public static Side SideOf(ReadOnlySpan<char> cell) =>
        cell switch
        {
            ['<' or '≤', _, ..] => Side.Below,
            ['>' or '≥', _, ..] or [_, .., '+'] => Side.Above,
            [>= 'A', ..] when LimitAt(cell) > 0 || IsBareNonDetect(cell) => Side.Below,
            _ => Side.Exact,
        };

    /// <summary>The cell without its mark of censoring. What is left may still be no number.</summary>
    public static ReadOnlySpan<char> Unmarked(ReadOnlySpan<char> cell) =>
        cell switch
        {
            ['<' or '≤' or '>' or '≥', _, ..] => cell[1..].TrimStart("= "),
            [_, .., '+'] => cell[..^1].TrimEnd(),
            [>= 'A', ..] when LimitAt(cell) is > 0 and var limit => cell[limit..].Trim("<≤=() "),
            _ => cell,
        };

    /// <summary>Where the limit of a cell such as "ND (0.5)" starts, or 0.</summary>
    private static int LimitAt(ReadOnlySpan<char> cell) =>
        cell.IndexOfAny("<≤(") is > 0 and var sign && CellText.IsAny(cell[..sign].TrimEnd(), NonDetects) ? sign : 0;
}
