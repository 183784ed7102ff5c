using GumbelDsl.Estimators;
using GumbelDsl.Runtime.DataFiles;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Builtins;

/// <summary>Descriptive statistics of lists, as R defines them.</summary>
internal static class SummaryFunctions
{
    private const string Topic = "Lists";

    public static IEnumerable<Entry> Entries() =>
        [
            Reduction("median", "The middle value. In a target, median() is the model's.", 1, values =>
                Quantile([.. values.Order()], 0.5)
            ),
            Reduction(
                "sd",
                "The standard deviation, with divisor n - 1. In a target, sd() is the model's.",
                2,
                values => Math.Sqrt(Variance(values))
            ),
            Reduction("variance", "With divisor n - 1. In a target, variance() is the model's.", 2, Variance),
            Entry.Function(
                Topic,
                "quantile(list, p, by = none)",
                "By R's type 7. In a target, quantile(p) is the model's: quantile(0.10) is the B10 life.",
                Groups.Each(2, Quantiles)
            ),
            Reduction("prod", "The product.", 0, values => values.Aggregate(1.0, (product, value) => product * value)),
            Mapping("cumsum", "The running totals.", RunningTotals),
            Mapping("diff", "Each value less the one before it.", values =>
                [.. values.Skip(1).Zip(values, (next, value) => next - value)]
            ),
            Mapping("rank", "Each value's place in ascending order; ties share their mean place.", Ranks),
            Entry.Function(
                Topic,
                "unique(list)",
                "Each value or text once, in order of first appearance; none that is missing.",
                Unique
            ),
            Entry.Function(
                Topic,
                "contains(text, part)",
                "Whether the text, or each one of a list, holds the part, in any letter case.",
                TextTests.Contains
            ),
            Entry.Function(
                "Data",
                "summary(data)",
                "A table that describes a data set, a list of numbers, or each of a list of data sets.",
                Summary
            ),
        ];

    private static Entry Reduction(string name, string help, int fewest, Func<double[], double> reduce) =>
        Entry.Function(
            Topic,
            $"{name}(list, by = none)",
            help,
            Groups.Each(1, call => new NumberValue(reduce(Numbers(call, fewest))))
        );

    private static Entry Mapping(string name, string help, Func<double[], double[]> map) =>
        Entry.Function(Topic, $"{name}(list)", help, call => new NumberList(map(Numbers(call, 0))));

    private static double[] Numbers(Call call, int fewest)
    {
        var list = ListFunctions.Values(call);
        return list.Count >= fewest ? list.Numbers : throw ListFunctions.TooFew(call[0], fewest, list.Origin);
    }

    private static double Variance(double[] values)
    {
        var mean = values.Average();
        return values.Sum(value => (value - mean) * (value - mean)) / (values.Length - 1);
    }

    private static double Quantile(double[] sorted, double p)
    {
        var place = (sorted.Length - 1) * p;
        var below = sorted[(int)place];
        var above = sorted[(int)Math.Ceiling(place)];
        return below == above ? below : below + ((place - (int)place) * (above - below));
    }

    private static Value Quantiles(Call call)
    {
        double[] sorted = [.. Numbers(call, 1).Order()];
        var found = Array.ConvertAll(call[1].AsCompleteNumbers().Numbers, p =>
            p is >= 0 and <= 1 ? Quantile(sorted, p) : throw call[1].Bad("between 0 and 1")
        );
        return call[1].Value is NumberValue ? new NumberValue(found[0]) : new NumberList(found);
    }

    private static double[] RunningTotals(double[] values)
    {
        var total = 0.0;
        return Array.ConvertAll(values, value => total += value);
    }

    private static double[] Ranks(double[] values)
    {
        var ranks = new double[values.Length];
        var before = 0;
        foreach (var (_, tied) in Groups.Of(new(values)).OrderBy(group => group.Key))
        {
            tied.ForEach(row => ranks[row] = before + ((tied.Count + 1) / 2.0));
            before += tied.Count;
        }

        return ranks;
    }

    private static ListLike Unique(Call call)
    {
        var list = call[0].AsList();
        call.Evaluator.Reserve(list.Count, call.Span);
        return list.At([.. Groups.Labelled(call[0], call.Evaluator.Diagnostics).Values.Select(rows => rows[0])]);
    }

    /// <summary>Of censored data the statistics are those of the exact failures, and the columns say so.</summary>
    private static TableValue Summary(Call call)
    {
        var given = call[0].Value;
        var all = (given is MixedList list ? list.Items : [given]).OfType<DataValue>().ToList();
        if (all.Count < ((given as MixedList)?.Count ?? 1))
        {
            all = [new(Sample.Complete(Numbers(call, 1))) { Label = given.Label }];
        }

        var isCensored = all.Exists(data => data.Sample.Exact.Units < data.Sample.Size);
        string[] counts = isCensored ? ["failures", "right_censored", "left_censored", "interval_censored"] : [];
        var statistics = "min q1 median mean q3 max sd skewness kurtosis"
            .Split(' ')
            .Select(name => isCensored ? $"failure_{name}" : name);
        IEnumerable<object?> Row(DataValue data)
        {
            var own = DataCounts.Of(data.Sample);
            double[] kinds = isCensored ? [own.Failures, own.Right, own.Left, own.Interval] : [];
            double[] numbers = [own.Units, .. kinds, .. Describe(data.Failures(call.Span))];
            return [data.Label, .. numbers.Cast<object>()];
        }

        return new(DataTable.Of("summary", ["data", "n", .. counts, .. statistics], all.Select(Row)));
    }

    /// <summary>Skewness is m3/m2^1.5, and kurtosis is m4/m2² - 3, of the central moments with divisor n.</summary>
    private static double[] Describe(double[] sorted)
    {
        if (sorted.Length == 0)
        {
            return [];
        }

        var mean = sorted.Average();
        double Moment(int order) =>
            sorted.Average(value => Enumerable.Repeat(value - mean, order).Aggregate((product, gap) => product * gap));
        var spread = Moment(2);
        return
        [
            sorted[0],
            Quantile(sorted, 0.25),
            Quantile(sorted, 0.5),
            mean,
            Quantile(sorted, 0.75),
            sorted[^1],
            Math.Sqrt(Variance(sorted)),
            Moment(3) / (spread * Math.Sqrt(spread)),
            (Moment(4) / (spread * spread)) - 3,
        ];
    }
}
