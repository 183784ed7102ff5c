namespace GumbelDsl.Runtime.Results;

internal static class Measures
{
    public static string Title(string measure) =>
        measure switch
        {
            "mse" or "rmse" or "mae" or "rab" => measure.ToUpperInvariant(),
            "observed" => "failures seen",
            "abs_bias" => "|bias|",
            "model_se" => "model SE",
            "mse_gap" => "gap in MSE",
            "aic" or "bic" => measure.ToUpperInvariant(),
            "loglik" => "log-likelihood",
            _ => measure.Replace('_', ' '),
        };

    /// <summary>
    /// How far a value is from the best that it could be; null for a measure in which nothing is better.
    /// </summary>
    public static double? Badness(string measure, double value, double? level) =>
        measure switch
        {
            "bias" or "relative_bias" => Math.Abs(value),
            "coverage" => level is { } nominal ? Math.Abs(value - nominal) : null,
            "loglik" => -value,
            "abs_bias" or "rab" or "mae" or "variance" or "mse" or "rmse" or "length" or "mse_gap" => value,
            "rank" or "rank_sum" or "aic" or "bic" or "aicc" or "hqic" or "ks" or "cvm" or "ad" => value,
            _ => null,
        };

    /// <summary>Whether its values are counts or ranks, which need no decimal places of their own.</summary>
    public static bool IsCount(string measure) =>
        measure
            is "failures"
                or "poorly_mixed"
                or "rank"
                or "rank_sum"
                or "tied"
                or "off_level"
                or "replications_needed";
}
