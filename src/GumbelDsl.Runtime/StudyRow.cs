using GumbelDsl.Runtime.Results;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime;

/// <summary>One number of a study's results, or the reason why there is none.</summary>
public sealed class StudyRow
{
    private readonly ResultRow row;

    internal StudyRow(string name, ResultRow row) => (Name, this.row) = (name, row);

    /// <summary>The name of its block.</summary>
    public string Name { get; }

    /// <summary>The varied names' values, each a double or a string.</summary>
    public IReadOnlyDictionary<string, object> Cell =>
        row.Cell.Entries.ToDictionary(
            entry => entry.Name,
            entry => entry.Value is NumberValue number ? number.Number : (object)entry.Value.Show()
        );

    /// <summary>The method's label.</summary>
    public string Method => row.Method;

    /// <summary>Null for a measure of the whole fit.</summary>
    public string? Target => row.Target;

    /// <summary>Such as estimate, lower or mse.</summary>
    public string Measure => row.Measure.Name();

    /// <summary>Null if it does not exist.</summary>
    public double? Value => row.Value;

    /// <summary>The Monte Carlo error, where there is one.</summary>
    public double? Mcse => row.Mcse;

    /// <summary>Why the value is missing, or a caveat.</summary>
    public string? Note => row.Note;
}
