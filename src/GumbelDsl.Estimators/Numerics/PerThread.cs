namespace GumbelDsl.Estimators.Numerics;

/// <summary>
/// Scratch for an object that threads share. It is collected with that object, and needs no disposal.
/// </summary>
internal static class PerThread
{
    public static Func<T> Of<T>(Func<T> create)
    {
        var values = new ThreadLocal<T>(create);
        return () => values.Value!;
    }
}
