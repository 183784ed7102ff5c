using System.Globalization;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>Which comes first in a date such as 01/02/2024.</summary>
internal enum DateOrder
{
    DayFirst,
    MonthFirst,
}

/// <summary>Reads dates as people write them, with or without a time. One instance serves one thread.</summary>
internal sealed class DateText(DateOrder order)
{
    private const DateTimeStyles Styles = DateTimeStyles.AssumeUniversal | DateTimeStyles.AllowInnerWhite;

    private static readonly string[] Clear =
    [
        .. (
            "yyyy-M-d|yyyy/M/d|yyyy.M.d|yyyyMMdd|d-MMM-yyyy|d MMM yyyy|d MMMM yyyy|ddMMMyyyy|d/MMM/yyyy|MMM d, yyyy|"
            + "MMMM d, yyyy|MMM d yyyy|MMMM d yyyy|dddd, MMMM d, yyyy|dddd, d MMMM yyyy"
        ).Split('|'),
    ];

    private static readonly string[] Times =
    [
        "",
        .. "H:mm|H:mm:ss.FFFFFFF|h:mm tt|h:mm:ss tt".Split('|').SelectMany(time => (string[])[$" {time}", $", {time}"]),
        .. "HH:mm|HH:mm:ss.FFFFFFF"
            .Split('|')
            .SelectMany(time => (string[])[$"'T'{time}K", $" {time}K", $" {time} 'UTC'"]),
    ];

    // The format that last served comes first, so a column costs one try a cell.
    private readonly List<(string Format, bool HasOrder)> formats =
    [
        .. Times.SelectMany(time => Clear.Select(date => (date + time, false))),
        ("yyyy-MM", false),
        .. Times.SelectMany(time => "/.-".Select(mark => (Ordered(order, mark) + time, true))),
    ];

    /// <summary>Whether any date so far would have been read differently, or not at all, in the other order.</summary>
    public bool HasUsedOrder { get; private set; }

    public static bool IsDate(ReadOnlySpan<char> cell) =>
        new DateText(DateOrder.DayFirst).TryRead(cell, out _)
        || new DateText(DateOrder.MonthFirst).TryRead(cell, out _);

    public bool TryRead(ReadOnlySpan<char> cell, out DateTimeOffset date)
    {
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

    private static string Ordered(DateOrder order, char mark) =>
        order == DateOrder.DayFirst ? $"d'{mark}'M'{mark}'yyyy" : $"M'{mark}'d'{mark}'yyyy";
}
