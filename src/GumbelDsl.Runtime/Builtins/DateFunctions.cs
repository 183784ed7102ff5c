using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Runtime.DataFiles;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Builtins;

/// <summary>Numbers from dates, which are text everywhere else.</summary>
internal static class DateFunctions
{
    public static IEnumerable<Entry> Entries() =>
        [
            Entry.Function(
                "Data",
                "year(dates, starts = 1)",
                "The year of each date. One that starts in a later month is named for the year in which it ends.",
                Year
            ),
            Entry.Function("Data", "month(dates)", "The month of each date, from 1 to 12.", Month),
            Entry.Function(
                "Data",
                "days(from, to)",
                "The days from one date to another; hours count as fractions.",
                Days
            ),
        ];

    private static Value Year(Call call)
    {
        var starts = call.Optional(1)?.AsNumber() ?? 1;
        if (starts is not (>= 1 and <= 12) || !double.IsInteger(starts))
        {
            throw call[1].Bad("a month, from 1 to 12");
        }

        var dates = DateList.Read([call[0]], Precision.Month)[0];
        if (starts > 1)
        {
            WarnOfMonths(call, dates, "counted in the year that is written");
        }

        return Map(call, dates, (date, _) => date.Year + (starts > 1 && date.Month >= starts ? 1 : 0));
    }

    private static Value Month(Call call)
    {
        var dates = DateList.Read([call[0]], Precision.Month)[0];
        WarnOfMonths(call, dates, "missing here");
        return Map(call, dates, (date, row) => dates.WithoutMonth.Contains(row) ? double.NaN : date.Month);
    }

    private static void WarnOfMonths(Call call, DateList dates, string fate)
    {
        if (dates.WithoutMonth.Count > 0)
        {
            var where = DataColumn.Listing(dates.Column, [.. dates.WithoutMonth.Order()]);
            call.Evaluator.Diagnostics.Add(
                new(
                    Code.DoubtfulFile,
                    call[0].Span,
                    $"a date with month 00 is {fate}: {where}",
                    $"read(..., missing = \"{dates.Text(dates.WithoutMonth.Min())}\") leaves such a date out"
                )
            );
        }
    }

    private static Value Days(Call call)
    {
        var both = DateList.Read([call[0], call[1]], Precision.Day);
        Operand Instants(int index) =>
            call[index] with
            {
                Value = Map(call, both[index], (date, _) => date.ToUnixTimeMilliseconds()),
            };
        var gap = Operators.Binary(call.Evaluator, "-", call.Span, Instants(1), Instants(0));
        var day = call[0] with { Value = new NumberValue(TimeSpan.MillisecondsPerDay) };
        return Operators.Binary(call.Evaluator, "/", call.Span, call[0] with { Value = gap }, day);
    }

    private static Value Map(Call call, DateList list, Func<DateTimeOffset, int, double> number)
    {
        call.Evaluator.Reserve(list.Dates.Length, call.Span);
        double[] numbers =
        [
            .. list.Dates.Select((date, row) => date == DateList.Missing ? double.NaN : number(date, row)),
        ];
        return list.Source.Value is TextValue
            ? new NumberValue(numbers[0])
            : new NumberList(numbers, Origin: list.Column);
    }
}
