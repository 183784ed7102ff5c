namespace GumbelDsl.Estimators.Bayes.Chains;

internal enum ChainSampler
{
    Tuned,
    Gibbs,
    Metropolis,
}

/// <param name="Draws">Kept draws over all chains.</param>
/// <param name="BurnIn">Discarded draws of each chain.</param>
internal sealed record ChainSettings(
    int Draws = 10_000,
    int BurnIn = 1000,
    int Chains = 4,
    ChainSampler Sampler = ChainSampler.Tuned
)
{
    public const int MostDraws = 10_000_000;
    public const int MostChains = 64;

    public int DrawsPerChain => (Draws + Chains - 1) / Chains;
}
