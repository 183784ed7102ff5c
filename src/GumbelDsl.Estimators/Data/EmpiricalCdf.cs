namespace GumbelDsl.Estimators.Data;

/// <summary>Where the estimate rises from one level to the next: at a point, or somewhere within an interval.</summary>
internal readonly record struct Rise(double From, double To, double Before, double After);

/// <summary>
/// The nonparametric estimate of a CDF: Kaplan and Meier's under censoring on one side, otherwise Turnbull's.
/// </summary>
internal static class EmpiricalCdf
{
    public static bool NeedsTurnbull(Sample sample) =>
        sample.Intervals.Count > 0 || (sample.Left.Count > 0 && sample.Right.Count > 0);

    /// <summary>The sample's rows must be sorted.</summary>
    public static List<Rise> Of(Sample sample) =>
        NeedsTurnbull(sample) ? Turnbull(sample) : ProductLimit(sample, fromRight: sample.Left.Count > 0);

    private static List<Rise> ProductLimit(Sample sample, bool fromRight)
    {
        var rises = new List<Rise>(sample.Exact.Count + 1);
        var censored = fromRight ? sample.Left : sample.Right;
        var sign = fromRight ? -1 : 1;
        int Row(RowSet set, int rank) => fromRight ? set.Count - 1 - rank : rank;
        void Add(double near, double far, double before, double after) =>
            rises.Add(fromRight ? new(far, near, after, before) : new(near, far, 1 - before, 1 - after));
        var atRisk = sample.Units;
        double remaining = 1;
        var entries = fromRight ? [] : Entries(sample);
        var waiting = entries.Sum(entry => entry.Units);
        for (int failure = 0, lost = 0, entered = 0; failure < sample.Exact.Count; failure++)
        {
            var x = sample.Exact.Values[Row(sample.Exact, failure)];
            var failed = sample.Exact.Weights[Row(sample.Exact, failure)];
            for (; lost < censored.Count && sign * censored.Values[Row(censored, lost)] < sign * x; lost++)
            {
                atRisk -= censored.Weights[Row(censored, lost)];
            }

            // Under late entry a unit is at risk only once it has entered.
            for (; entered < entries.Count && entries[entered].Time < x; entered++)
            {
                waiting -= entries[entered].Units;
            }

            var after = remaining * Math.Max(atRisk - waiting - failed, 0) / Math.Max(atRisk - waiting, failed);
            Add(x, x, remaining, after);
            atRisk -= failed;
            remaining = after;
        }

        if (remaining > 0)
        {
            Add(fromRight ? censored.Smallest : censored.Largest, sign * double.PositiveInfinity, remaining, 0);
        }

        if (fromRight)
        {
            rises.Reverse();
        }

        return rises;
    }

    private static List<(double Time, double Units)> Entries(Sample sample) =>
        sample.Layout.HasEntry
            ? [.. sample.Column("the entry").Zip(sample.Observations, (time, row) => (time, (double)row.Count)).Order()]
            : [];

    private static List<Rise> Turnbull(Sample sample)
    {
        // Rows are half-open, so at equal values an exact row opens first, then rows close, then other rows open.
        var rows = sample.Observations.ToArray();
        var ends = rows.SelectMany(
                (row, index) =>
                    (IEnumerable<(double X, int Order, int Row)>)
                        [(row.Lower, row.Lower == row.Upper ? 0 : 2, index), (row.Upper, 1, index)]
            )
            .Order()
            .ToArray();
        var places = new List<(double From, double To)>();
        var first = new int[rows.Length];
        var end = new int[rows.Length];
        for (var i = 0; i < ends.Length; i++)
        {
            if (ends[i].Order == 1 && ends[i - 1].Order != 1)
            {
                places.Add((ends[i - 1].X, ends[i].X));
            }

            (ends[i].Order == 1 ? end : first)[ends[i].Row] = places.Count;
        }

        var cdf = Enumerable.Range(0, places.Count + 1).Select(i => (double)i / places.Count).ToArray();
        var pull = new double[cdf.Length];
        double moved = 1;
        for (var iteration = 0; moved > 1e-9 && iteration < Math.Clamp(2e8 / rows.Length, 200, 20_000); iteration++)
        {
            Array.Clear(pull);
            for (var row = 0; row < rows.Length; row++)
            {
                var share = rows[row].Count / sample.Units / (cdf[end[row]] - cdf[first[row]]);
                pull[first[row]] += share;
                pull[end[row]] -= share;
            }

            double factor = 0;
            double previous = 0;
            moved = 0;
            for (var place = 0; place < places.Count; place++)
            {
                factor += pull[place];
                var updated = cdf[place] + ((cdf[place + 1] - previous) * factor);
                moved = Math.Max(moved, Math.Abs(updated - cdf[place + 1]));
                previous = cdf[place + 1];
                cdf[place + 1] = updated;
            }
        }

        return [.. places.Select((place, i) => new Rise(place.From, place.To, cdf[i] / cdf[^1], cdf[i + 1] / cdf[^1]))];
    }
}
