using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Schemes;

namespace GumbelDsl.Estimators.Methods;

/// <summary>What is known about the samples before any is seen.</summary>
/// <param name="Arms">The independent tests that make up each.</param>
/// <param name="Kinds">The kinds of row that can occur.</param>
internal sealed record SampleShape(Arm[] Arms, RowKind[] Kinds)
{
    public bool IsComplete => Kinds is [RowKind.Exact];

    /// <summary>The number of units at each level of the conditions, in each test.</summary>
    public IEnumerable<double> LevelSizes =>
        Arms.SelectMany(arm =>
            arm.Conditions.Count > 1 ? arm.Conditions.Counts : [arm.Data?.Units ?? arm.Scheme!.Units]
        );

    /// <summary>Whether every failure has its time, and its cause if causes are recorded.</summary>
    public bool KnowsFailures =>
        Array.TrueForAll(Kinds, kind => kind is RowKind.Exact or RowKind.Right)
        && Array.TrueForAll(Arms, arm => arm.Masking.IsNone);

    /// <summary>A scheme may censor a resample in ways that the data happened to escape.</summary>
    public SampleShape OfResamples => this with { Kinds = WithKindsOf(Arms, Kinds) };

    /// <param name="schemes">One for each of its parts, or none.</param>
    public static SampleShape Of(Sample sample, params Scheme?[] schemes) =>
        new(
            [.. sample.Parts.Select((part, i) => new Arm(schemes.ElementAtOrDefault(i), part))],
            [.. sample.Sets.Where(set => set.Count > 0).Select(set => set.Kind)]
        );

    public static SampleShape Of(params Arm[] planned) => new(planned, WithKindsOf(planned, []));

    private static RowKind[] WithKindsOf(Arm[] arms, RowKind[] kinds)
    {
        foreach (var arm in arms)
        {
            kinds = [.. kinds, .. Array.FindAll(arm.Scheme?.Kinds ?? [], kind => Array.IndexOf(kinds, kind) < 0)];
        }

        return kinds;
    }
}
