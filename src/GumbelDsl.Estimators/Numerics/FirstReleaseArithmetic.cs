namespace GumbelDsl.Estimators.Numerics;

/// <summary>
/// Release 0.1.0 keyed saved work by the bits of its constants, which came from the system's library and Math.NET.
/// While a study is read again to find those keys, the functions here give way to the ones that it used.
/// </summary>
internal static class FirstReleaseArithmetic
{
    // Looked at first, as it is far quicker to read than a thread's own field.
    private static int threads;

    [ThreadStatic]
    private static bool isThisThread;

    public static bool IsOn => threads > 0 && isThisThread;

    public static T During<T>(Func<T> work) => With(isOn: true, work);

    /// <summary>For what is computed once and shared, whoever happens to need it first.</summary>
    public static T Without<T>(Func<T> work) => With(isOn: false, work);

    private static T With<T>(bool isOn, Func<T> work)
    {
        Interlocked.Increment(ref threads);
        (var before, isThisThread) = (isThisThread, isOn);
        try
        {
            return work();
        }
        finally
        {
            isThisThread = before;
            Interlocked.Decrement(ref threads);
        }
    }
}
