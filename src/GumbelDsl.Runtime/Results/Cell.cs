using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Results;

internal sealed record NamedValue(string Name, Value Value);

/// <summary>
/// The values of the varied names. Each is a <see cref="NumberValue"/>, or a <see cref="TextValue"/> for anything else.
/// </summary>
internal sealed class Cell(ImmutableArray<NamedValue> entries)
{
    public static Cell None { get; } = new([]);

    public ImmutableArray<NamedValue> Entries { get; } = entries;

    /// <summary>The same whatever the order of the <c>vary</c> lines.</summary>
    public StreamKey Key =>
        Entries
            .OrderBy(entry => entry.Name, StringComparer.Ordinal)
            .Aggregate(default(StreamKey), (key, entry) => key.With(entry.Name).With(entry.Value.Show()));

    /// <summary>A varied name's value as it is shown; null if the cell has none.</summary>
    public string? this[string name] => Entries.FirstOrDefault(entry => entry.Name == name)?.Value.Show();

    public Cell With(string name, Value value) =>
        new(
            Entries.Add(
                new(
                    name,
                    value switch
                    {
                        NumberValue number when double.IsFinite(number.Number) => number,
                        NumberValue or TextValue => new TextValue(value.Show()),
                        _ => new TextValue(value.Label ?? value.Show()),
                    }
                )
            )
        );

    public override string ToString() =>
        string.Join(", ", Entries.Select(entry => $"{entry.Name} = {entry.Value.Show()}"));
}
