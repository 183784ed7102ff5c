using GumbelDsl.Runtime.Results;

namespace GumbelDsl.Runtime.Plots;

/// <summary>Chooses an axis's ticks, as positions along it with their texts.</summary>
internal static class Ticks
{
    /// <param name="axis">The axis.</param>
    /// <param name="low">Its first position.</param>
    /// <param name="high">Its last.</param>
    /// <param name="room">
    /// Whether the labels have room, given the longest one's length and the least gap as a share of the axis.
    /// </param>
    public static List<(double At, string Text)> For(Axis axis, double low, double high, Func<int, double, bool> room)
    {
        bool Fit(List<(double At, string Text)> ticks) =>
            ticks.Count < 2
            || room(
                ticks.Max(tick => tick.Text.Length),
                ticks.Zip(ticks.Skip(1), (a, b) => Math.Abs(b.At - a.At)).Min() / (high - low)
            );
        if (axis.Ticks is { } given)
        {
            // Given ticks come in order of importance, and one that would crowd another is dropped.
            List<(double At, string Text)> kept = [];
            foreach (var tick in given.Where(tick => tick.At >= low && tick.At <= high))
            {
                var tried = kept.Append(tick).OrderBy(own => own.At).ToList();
                kept = Fit(tried) ? tried : kept;
            }

            return kept;
        }

        var choices =
            axis.IsLog && high - low > 0.7
                ? Decades(low, high)
                : Round(axis.IsLog ? Math.Pow(10, low) : low, axis.IsLog ? Math.Pow(10, high) : high);
        return choices
            .Select(values =>
                values
                    .Select(tick => (At: axis.Position(tick.Value), tick.Text))
                    .Where(tick => tick.At >= low - (1e-9 * (high - low)) && tick.At <= high + (1e-9 * (high - low)))
                    .ToList()
            )
            .FirstOrDefault(ticks => ticks.Count <= 10 && Fit(ticks))
            ?? [];
    }

    private static IEnumerable<IEnumerable<(double Value, string Text)>> Round(double low, double high)
    {
        var first = (int)Math.Floor(Math.Log10((high - low) / 8));
        return from exponent in Enumerable.Range(first, 3)
            from mantissa in (int[])[1, 2, 5]
            let step = mantissa * Math.Pow(10, exponent)
            where (high - low) / step <= 8
            select Enumerable
                .Range(0, 10)
                .Select(i => (Math.Ceiling((low / step) - 1e-9) + i) * step)
                .Select(value => (value, Text(value, -exponent, Math.Max(-low, high))));
    }

    private static IEnumerable<IEnumerable<(double Value, string Text)>> Decades(double low, double high) =>
        (
            (IEnumerable<(int[] Mantissas, int Stride)>)
                [
                    ([1, 2, 5], 1),
                    ([1, 3], 1),
                    .. ((int[])[1, 2, 3, 5, 10, 20, 50, 100]).Select(stride => ((int[])[1], stride)),
                ]
        ).Select(choice =>
            from exponent in Enumerable.Range((int)Math.Floor(low), (int)(high - low) + 2)
            where exponent % choice.Stride == 0
            from mantissa in choice.Mantissas
            select (
                mantissa * Math.Pow(10, exponent),
                low < -4 || high > 6
                    ? Invariant($"{mantissa}e{exponent}")
                    : new Digits(-exponent).Show(mantissa * Math.Pow(10, exponent))
            )
        );

    private static string Text(double value, int decimals, double largest)
    {
        if (Math.Abs(value) < 0.1 * Math.Pow(10, -decimals))
        {
            return "0";
        }

        return (decimals < -3 && largest >= 1e6) || (decimals > 4 && largest < 1e-3)
            ? value.ToString("0.######e0", null)
            : new Digits(decimals).Show(value);
    }
}
