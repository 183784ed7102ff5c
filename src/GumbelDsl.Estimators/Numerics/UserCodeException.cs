namespace GumbelDsl.Estimators.Numerics;

/// <summary>A function supplied by the user failed. In a simulation this is one failed replication.</summary>
/// <param name="reason">The same for every failure of this kind, so that they can be counted.</param>
/// <param name="report">Whatever the function's supplier needs to show where it failed.</param>
internal sealed class UserCodeException(string message, string reason, object? report = null) : Exception(message)
{
    public string Reason { get; } = reason;

    public object? Report { get; } = report;
}
