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

    /// <summary>The share of the failures whose cause is not known.</summary>
    public double MaskedShare
    {
        get
        {
            if (Data is not { Layout.HasCause: true })
            {
                return 0;
            }

            var masked = 0.0;
            var failed = 0.0;
            RowSet[] failures = Scheme is { IsCounted: false } ? [Data.Exact] : [Data.Exact, Data.Left, Data.Intervals];
            foreach (var set in failures)
            {
                for (var row = 0; row < set.Count; row++)
                {
                    masked += set.Marks(row)[Data.Layout.Cause] == 0 ? set.Weights[row] : 0;
                    failed += set.Weights[row];
                }
            }

            return failed > 0 ? masked / failed : 0;
        }
    }
}
