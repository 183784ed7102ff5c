namespace GumbelDsl.Estimators.Data;

/// <summary>Sets of conditions, each with the number of units that have it.</summary>
/// <param name="Values">Level by level.</param>
internal sealed record ConditionTable(string[] Names, double[] Values, double[] Counts)
{
    public static ConditionTable None { get; } = new([], [], [1]);

    public int Count => Counts.Length;

    public ReadOnlySpan<double> this[int level] => Values.AsSpan(level * Names.Length, Names.Length);

    /// <summary>A condition's value at each level; none if there is no such condition.</summary>
    public IEnumerable<double> Column(string name) =>
        Array.IndexOf(Names, name) is >= 0 and var column
            ? Enumerable.Range(0, Count).Select(level => this[level][column])
            : [];

    /// <summary>The distinct conditions of a sample's rows.</summary>
    public static ConditionTable Of(Sample sample)
    {
        var names = sample.Layout.Conditions;
        var levels = new Levels();
        var values = new List<double>();
        var counts = new List<double>();
        foreach (var set in names.Length == 0 ? [] : sample.Sets)
        {
            for (var row = 0; row < set.Count; row++)
            {
                var own = set.Marks(row)[..names.Length];
                var level = levels.Of(own);
                if (level == counts.Count)
                {
                    values.AddRange(own);
                    counts.Add(0);
                }

                counts[level] += set.Weights[row];
            }
        }

        return counts.Count == 0 ? None : new(names, [.. values], [.. counts]);
    }

    /// <summary>
    /// From a column for each condition, which has a value for each unit or one for all. Equal units stay apart.
    /// </summary>
    public static ConditionTable Of(IReadOnlyList<(string Name, double[] Values)> columns)
    {
        if (columns.Count == 0)
        {
            return None;
        }

        var units = columns.Max(column => column.Values.Length);
        var values = Enumerable
            .Range(0, units)
            .SelectMany(_ => columns, (unit, own) => own.Values[unit % own.Values.Length]);
        return new([.. columns.Select(column => column.Name)], [.. values], [.. Enumerable.Repeat(1.0, units)]);
    }

    /// <summary>With equal levels merged.</summary>
    public ConditionTable Merged()
    {
        var rows = new Sample(new RowLayout { Conditions = Names });
        for (var level = 0; level < Count; level++)
        {
            rows.Exact.Add(0, 0, Counts[level], this[level]);
        }

        return Of(rows.Finish());
    }
}
