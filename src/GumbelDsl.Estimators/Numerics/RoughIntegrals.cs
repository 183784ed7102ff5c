namespace GumbelDsl.Estimators.Numerics;

/// <summary>
/// While one lasts, this thread's integrals are coarse and not refined. It is for probing absurd parameters, where a
/// few digits will do and refining would only chase rounding.
/// </summary>
internal readonly ref struct RoughIntegrals : IDisposable
{
    [ThreadStatic]
    private static int depth;

    public RoughIntegrals() => depth++;

    public static bool AreOn => depth > 0;

    public void Dispose() => depth--;
}
