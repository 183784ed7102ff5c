using CsCheck;

namespace GumbelDsl.Tests.Support;

internal static class Seeded
{
    /// <summary>GUMBEL_TEST_EFFORT multiplies the number of cases, for a long search by hand.</summary>
    public static int Effort { get; } =
        int.TryParse(Environment.GetEnvironmentVariable("GUMBEL_TEST_EFFORT"), out var effort) ? effort : 1;

    public static Gen<T> AnyOf<T>(params T[] choices) => Gen.Int[0, choices.Length - 1].Select(index => choices[index]);

    /// <summary>
    /// CsCheck's own seed fixes only the first case. This fixes them all, and lets CsCheck shrink one that fails.
    /// </summary>
    public static void Always<T>(this Gen<T> generator, int cases, Action<T> holds)
    {
        for (var index = 0UL; index < (ulong)(cases * Effort); index++)
        {
            var random = new PCG(1, GumbelDsl.Estimators.Numerics.StreamKey.Mix(index + 1));
            var seed = random.ToString();
            try
            {
                holds(generator.Generate(random, null, out _));
            }
            catch (Exception)
            {
                generator.Sample(holds, seed: seed, iter: 200, threads: 1);
                throw;
            }
        }
    }
}
