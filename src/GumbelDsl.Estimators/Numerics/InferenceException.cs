namespace GumbelDsl.Estimators;

/// <summary>
/// The data, model or method make no sense as given. The message says why, in words fit to show a user.
/// </summary>
public sealed class InferenceException : Exception
{
    internal InferenceException(string message, string? hint = null)
        : base(message) => Hint = hint;

    /// <summary>What to do about it, where that is known.</summary>
    public string? Hint { get; }
}
