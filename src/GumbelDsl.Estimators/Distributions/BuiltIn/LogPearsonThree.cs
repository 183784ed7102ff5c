using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.BuiltIn;

/// <summary>Pearson's type III for logarithms to base 10, as flood studies state it.</summary>
internal sealed class LogPearsonThree()
    : Family(
        "log_pearson3",
        "that of pearson3 at log10(x)",
        Bounds.Positive,
        Parameter.Real("mu"),
        Parameter.Positive("sigma"),
        Parameter.Real("skew")
    )
{
    private const double LogTen = 2.302585092994046;

    public override Family OfCommonLogs { get; } = new PearsonThree();

    public override bool CanCollapse => true;

    public override bool HasTurningEdge => true;

    public override Formula LogDensity(Formula x, Formula[] p) =>
        OfCommonLogs.LogDensity(Log(x) / LogTen, p) - Log(LogTen) - Log(x);

    public override Formula LogCdf(Formula x, Formula[] p) => OfCommonLogs.LogCdf(Log(x) / LogTen, p);

    public override Formula LogSurvival(Formula x, Formula[] p) => OfCommonLogs.LogSurvival(Log(x) / LogTen, p);

    public override Formula Quantile(Formula logBelow, Formula logAbove, Formula[] p) =>
        Exp(LogTen * OfCommonLogs.Quantile(logBelow, logAbove, p));

    public override Formula Mean(Formula[] p)
    {
        var (mu, sigma, skew) = p;
        var spread = LogTen * sigma;

        // -(log(1 - u) + u)/u², smooth through zero.
        var u = 0.5 * spread * skew;
        var bend = (1 / (1 - u)) + Special.Log1pRatio(-u, 1);
        return Select(Less(u, 1), Exp((LogTen * mu) + (spread * spread * bend)), double.PositiveInfinity);
    }

    public override bool Guess(in DataSummary data, int attempt, Span<double> p)
    {
        var ofLogs = data with { Mean = data.LogMean / LogTen, Deviation = data.LogDeviation / LogTen };
        return OfCommonLogs.Guess(ofLogs, attempt, p);
    }
}
