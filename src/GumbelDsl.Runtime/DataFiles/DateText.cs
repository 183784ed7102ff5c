using System.Globalization;
using System.Text.RegularExpressions;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>Which comes first in a date such as 01/02/2024.</summary>
internal enum DateOrder
{
    DayFirst,
    MonthFirst,
}

/// <summary>Reads dates as people write them, with or without a time. One instance serves one thread.</summary>
internal sealed partial class DateText(DateOrder order)
{
    private const DateTimeStyles Styles = DateTimeStyles.AssumeUniversal | DateTimeStyles.AllowInnerWhite;

    private const string Clear =
        "yyyy-M-d|yyyy/M/d|yyyy.M.d|yyyyMMdd|d-MMM-yyyy|d MMM yyyy|d MMMM yyyy|ddMMMyyyy|d/MMM/yyyy|MMM d, yyyy|"
        + "MMMM d, yyyy|MMM d yyyy|MMMM d yyyy|dddd, MMMM d, yyyy|dddd, d MMMM yyyy";

    private const string Stamps = "yyyy-MM|yyyyMMddHH|yyyyMMddHHmm|yyyyMMddHHmmss|yyyyMMddTHHmmK|yyyyMMddTHHmmssK";

    private static readonly string[] Times =
    [
        "",
        .. "H:mm|H:mm:ss.FFFFFFF|h:mm tt|h:mm:ss tt".Split('|').SelectMany(time => (string[])[$" {time}", $", {time}"]),
        .. "HH:mm|HH:mm:ss.FFFFFFF".Split('|').SelectMany(time => (string[])[$"T{time}K", $" {time}K", $" {time} UTC"]),
    ];

    // The format that last served comes first, so a column costs one try a cell.
    private readonly List<(string Format, bool HasOrder)> formats =
    [
        .. Times.SelectMany(time => Clear.Split('|').Select(date => (date + time, false))),
        .. Stamps.Split('|').Select(stamp => (stamp, false)),
        .. Times.SelectMany(time => "/.-".Select(mark => (Ordered(order, mark) + time, true))),
    ];

    /// <summary>Whether any date so far would have been read differently, or not at all, in the other order.</summary>
    public bool HasUsedOrder { get; private set; }

    public static bool IsDate(ReadOnlySpan<char> cell) =>
        new DateText(DateOrder.DayFirst).TryRead(cell, out _)
        || new DateText(DateOrder.MonthFirst).TryRead(cell, out _);

    /// <summary>A quick test of its shape, which 1920-00-00 passes too.</summary>
    public static bool LooksLikeOne(ReadOnlySpan<char> cell) => cell.Length is >= 7 and < 60 && Shape().IsMatch(cell);

    /// <summary>The order in which alone a date can be read, as 31/01/2024 can.</summary>
    public static DateOrder? OrderShownBy(ReadOnlySpan<char> cell)
    {
        Span<Range> parts = stackalloc Range[3];
        var isDate = cell.SplitAny(parts, "/.-") == 3;
        return (CellText.Number(isDate ? cell[parts[0]] : []), CellText.Number(cell[parts[1]])) switch
        {
            (> 12 and <= 31, <= 12) => DateOrder.DayFirst,
            (<= 12, > 12 and <= 31) => DateOrder.MonthFirst,
            _ => null,
        };
    }

    public bool TryRead(ReadOnlySpan<char> cell, out DateTimeOffset date)
    {
        // Loggers end a day at 24:00.
        var midnight = cell.IndexOf(" 24:00");
        if (midnight > 0 && !cell[(midnight + 6)..].ContainsAnyExcept(":0") && TryRead(cell[..midnight], out date))
        {
            date = date.Year < 9999 ? date.AddDays(1) : date;
            return date.Year < 9999;
        }

        date = default;
        for (var i = 0; i < formats.Count && cell.Length < 60; i++)
        {
            if (DateTimeOffset.TryParseExact(cell, formats[i].Format, CultureInfo.InvariantCulture, Styles, out date))
            {
                HasUsedOrder |= formats[i].HasOrder && date.Day != date.Month;
                (formats[0], formats[i]) = (formats[i], formats[0]);
                return true;
            }
        }

        return false;
    }

    [GeneratedRegex(
        @"(?n)^(\d{4}-\d\d|\d{1,4}(?<mark>[-/. ])(\d\d?|\p{L}{3,9})\k<mark>\d{1,4}|\p{L}{3,9} \d\d?,? \d{4})"
            + @"(,?[ T]\d\d?:[\d:.]*( ?\p{L}{1,4})?( ?[-+][\d:]+)?)?$"
    )]
    private static partial Regex Shape();

    private static string Ordered(DateOrder order, char mark) =>
        order == DateOrder.DayFirst ? $"d'{mark}'M'{mark}'yyyy" : $"M'{mark}'d'{mark}'yyyy";
}
