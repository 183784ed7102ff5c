namespace GumbelDsl.Tests.Support;

internal static class Close
{
    public static void Relatively(double expected, double actual, double tolerance, string what = "") =>
        Assert.True(
            expected == actual || Math.Abs(actual - expected) <= tolerance * Math.Abs(expected),
            Invariant($"{what}: expected {expected:R}, got {actual:R}")
        );
}
