namespace GumbelDsl.Estimators.Results;

/// <summary>
/// Why a number is missing, or must be read with care. Code branches on <see cref="Code"/> and never on the text.
/// A method's reasons hold no numbers from the sample, so that a simulation can count them.
/// </summary>
internal sealed class Reason(Why code, params object[] arguments)
{
    private static readonly Reason?[] WithoutArguments = new Reason?[byte.MaxValue];

    public Why Code => code;

    public object[] Arguments => arguments;

    /// <summary>
    /// What a single fit adds from its own sample. It is no part of the text, which simulations count.
    /// </summary>
    public string? Particulars { get; init; }

    /// <summary>
    /// Where in a study it arose, for the runtime to point at. It is no part of the text, as lines move.
    /// </summary>
    public object? Place { get; init; }
    public string Text => field ??= Wording.Of(code, arguments);

    /// <summary>Allocates only the first time, and so may be used in a replication.</summary>
    public static implicit operator Reason(Why code) => WithoutArguments[(int)code] ??= new(code);

    public override string ToString() => Text;
}

/// <summary>
/// How many replications failed for one reason. Saved work holds the reason as its release worded it.
/// </summary>
internal sealed record FailureCount(string Reason, long Count);
