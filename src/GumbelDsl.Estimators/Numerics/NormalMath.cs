namespace GumbelDsl.Estimators.Numerics;

/// <summary>The standard normal distribution in logs, accurate far into both tails.</summary>
internal static class NormalMath
{
    public const double LogRootTwoPi = 0.9189385332046728;

    public static double LogCdf(double z) => default(LaneFunctions.LogNormalCdf).At<OneLane>(z).Value;

    /// <summary>The density over the CDF, which is the slope of <see cref="LogCdf"/>.</summary>
    public static double InverseMills(double z) => default(LaneFunctions.InverseMills).At<OneLane>(z).Value;

    /// <summary>The log of the CDF plus a small multiple of the density.</summary>
    public static Jet LogCdfPlus(Jet z, Jet multiple)
    {
        var mills = InverseMills(z.Value);
        var slope = -mills * (z.Value + mills);
        var bend = (-slope * (z.Value + (2 * mills))) - mills;
        var third = (-bend * (z.Value + (2 * mills))) - (2 * slope * (1 + slope));
        var share = z.Compose(mills, slope, bend, third) * multiple;
        var logShare = (Jet.Constant(1) + share).Log() with { Value = ScalarMath.Log1p(share.Value) };
        return z.Compose(LogCdf(z.Value), mills, slope, bend) + logShare;
    }

    public static double Quantile(double p) => QuantileOfLog(Elementary.Log(p));

    public static double QuantileOfLog(double logP) => NormalLanes.QuantileOfLog<OneLane>(logP).Value;

    public static double Erf(double x)
    {
        // Its square's incomplete gamma function keeps the digits near zero.
        var size =
            Math.Abs(x) < 1e-100
                ? 2 * Math.Abs(x) / Math.Sqrt(Math.PI)
                : Elementary.Exp(GammaMath.LogIncomplete(0.5, x * x, upper: false, 0));
        return Math.CopySign(size, x);
    }
}
