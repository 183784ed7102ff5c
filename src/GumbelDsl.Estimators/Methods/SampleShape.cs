using GumbelDsl.Estimators.Data;

namespace GumbelDsl.Estimators.Methods;

/// <summary>What is known about the samples before any is seen.</summary>
/// <param name="Scheme">How they were censored; null for rows without a scheme.</param>
/// <param name="Kinds">The kinds of row that can occur.</param>
internal sealed record SampleShape(Scheme? Scheme, RowKind[] Kinds)
{
    public bool IsComplete => Kinds is [RowKind.Exact];

    public static SampleShape Of(Sample sample) =>
        new(sample.Scheme, [.. sample.Sets.Where(set => set.Count > 0).Select(set => set.Kind)]);

    public static SampleShape Of(Scheme scheme) =>
        new(
            scheme,
            scheme.SeesAll ? [RowKind.Exact] : [RowKind.Exact, scheme.FromTheRight ? RowKind.Left : RowKind.Right]
        );
}
