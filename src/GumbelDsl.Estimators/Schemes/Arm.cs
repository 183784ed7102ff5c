using GumbelDsl.Estimators.Data;

namespace GumbelDsl.Estimators.Schemes;

/// <summary>One of the independent tests that are analysed together.</summary>
/// <param name="Scheme">How it is run; null for rows without a scheme.</param>
/// <param name="Data">What a real test saw; null for one that is only planned.</param>
internal sealed record Arm(Scheme? Scheme, Sample? Data = null)
{
    private ConditionTable? conditions;

    /// <summary>Names the random numbers of a group in a simulation.</summary>
    public string? Name { get; init; }

    public ConditionTable Conditions
    {
        get => conditions ?? (Data is null ? ConditionTable.None : conditions = ConditionTable.Of(Data));
        init => conditions = value;
    }

    /// <summary>The data by level, if the levels have some units each; or else the data as they are.</summary>
    public List<Sample> Strata =>
        field ??= (Conditions.Count > 1 ? Levels.Split(Data!, Math.Min(Data!.Size / 4, 1000)) : null) ?? [Data!];

    public Masking Masking => field ??= new(FailuresByCause());

    private Dictionary<double, double> FailuresByCause()
    {
        var failures = new Dictionary<double, double>();
        if (Data is not { Layout.HasCause: true })
        {
            return failures;
        }

        RowSet[] sets = Scheme is { IsCounted: false } ? [Data.Exact] : [Data.Exact, Data.Left, Data.Intervals];
        foreach (var set in sets)
        {
            for (var row = 0; row < set.Count; row++)
            {
                var mark = set.Marks(row)[Data.Layout.Cause];
                failures[mark] = failures.GetValueOrDefault(mark) + set.Weights[row];
            }
        }

        return failures;
    }
}
