namespace GumbelDsl.Estimators.Results;

/// <summary>What a row of results measures. The runtime's table gives each its name and its meaning.</summary>
internal enum Measure
{
    Estimate,
    Se,
    Lower,
    Upper,
    Proved,
    Loglik,
    Aic,
    Bic,
    Aicc,
    Hqic,
    Determinant,
    Trace,
    TraceInverse,
    NumericalError,
    Acceptance,
    Divergences,
    Rhat,
    EssBulk,
    EssTail,
    Ess,
    FailedResamples,
    Ks,
    Cvm,
    Ad,
    KsP,
    CvmP,
    AdP,
    CvmStar,
    AdStar,
    Mean,
    Bias,
    AbsBias,
    RelativeBias,
    Rab,
    Mae,
    Variance,
    Mse,
    Rmse,
    Skewness,
    Kurtosis,
    ModelSe,
    Failures,
    PoorlyMixed,
    Rank,
    MseGap,
    Tied,
    ReplicationsNeeded,
    RankSum,
    Coverage,
    OffLevel,
    Length,
    Duration,
    Observed,
    Value,
    Criterion,
    Efficiency,
}

/// <summary>A number, or NaN with the reason in <see cref="Note"/>.</summary>
internal sealed record Measurement(
    Measure Measure,
    double Value,
    double MonteCarloError = double.NaN,
    Reason? Note = null
)
{
    public static Measurement Missing(Measure measure, Reason? reason) => new(measure, double.NaN, Note: reason);
}
