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
            _ => measure.Replace('_', ' '),
        };
}
