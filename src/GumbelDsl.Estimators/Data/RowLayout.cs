namespace GumbelDsl.Estimators.Data;

/// <summary>
/// The marks that a sample's rows carry beside their bounds: conditions, cause, entry, cutoff, weight.
/// </summary>
internal sealed record RowLayout
{
    public static RowLayout Plain { get; } = new();

    public string[] Conditions { get; init; } = [];

    /// <summary>A cause is 0 where it is masked. In a product of spacings, -j is a spacing of cause j alone.</summary>
    public bool HasCause { get; init; }

    public bool HasEntry { get; init; }

    public bool HasCutoff { get; init; }

    public bool HasWeight { get; init; }

    /// <summary>Whether a failure whose time is not exact has a known cause, which takes an integral.</summary>
    public bool HasCensoredCauses { get; init; }

    /// <summary>Whether some failure's cause is known only to be one of a set; see <see cref="CauseSets"/>.</summary>
    public bool HasCauseSets { get; init; }

    /// <summary>Whether causes may be negative.</summary>
    public bool HasOwnSpacings { get; init; }

    /// <summary>Columns that an objective adds to its own rows, such as a distance's plotting positions.</summary>
    public string[] Added { get; init; } = [];

    public bool IsTruncated => HasEntry || HasCutoff;

    public int Cause => Conditions.Length;

    public int Entry => Cause + (HasCause ? 1 : 0);

    public int Cutoff => Entry + (HasEntry ? 1 : 0);

    public int Weight => Cutoff + (HasCutoff ? 1 : 0);

    public int Width => Weight + (HasWeight ? 1 : 0) + Added.Length;

    public string Key =>
        $"{string.Join(',', Names)} {HasCensoredCauses} {HasOwnSpacings}{(HasCauseSets ? " sets" : "")}";

    /// <summary>A condition may be called "weight" too, so the other marks' names hold a space.</summary>
    public string[] Names => [.. Conditions, .. Others.Select(mark => $"the {mark.Name}"), .. Added];

    /// <summary>The marks of a row of which nothing is known.</summary>
    public double[] Blank =>
        [.. Conditions.Select(_ => double.NaN), .. Others.Select(mark => mark.Blank), .. new double[Added.Length]];

    private List<OtherMark> Others =>
        new List<OtherMark>
        {
            new(HasCause, "cause", 0),
            new(HasEntry, "entry", double.NegativeInfinity),
            new(HasCutoff, "cutoff", double.PositiveInfinity),
            new(HasWeight, "weight", 1),
        }.FindAll(mark => mark.IsPresent);

    public double CauseOf(ReadOnlySpan<double> marks) => HasCause ? marks[Cause] : 0;

    public double EntryOf(ReadOnlySpan<double> marks) => HasEntry ? marks[Entry] : double.NegativeInfinity;

    public double CutoffOf(ReadOnlySpan<double> marks) => HasCutoff ? marks[Cutoff] : double.PositiveInfinity;

    public double WeightOf(ReadOnlySpan<double> marks) => HasWeight ? marks[Weight] : 1;

    /// <summary>With the conditions that both have, and every other mark that either has.</summary>
    public RowLayout Joined(RowLayout other) =>
        new()
        {
            Conditions = [.. Conditions.Intersect(other.Conditions)],
            HasCause = HasCause || other.HasCause,
            HasEntry = HasEntry || other.HasEntry,
            HasCutoff = HasCutoff || other.HasCutoff,
            HasWeight = HasWeight || other.HasWeight,
            HasCensoredCauses = HasCensoredCauses || other.HasCensoredCauses,
            HasCauseSets = HasCauseSets || other.HasCauseSets,
        };

    private sealed record OtherMark(bool IsPresent, string Name, double Blank);
}
