namespace GumbelDsl.Estimators.Methods;

/// <summary>
/// What one method found for one target in one sample: an estimate, an interval, or a reason for neither.
/// Reasons and notes hold no numbers from the sample, so that a simulation can count them.
/// </summary>
internal readonly record struct Finding(double Value, double Lower, double Upper, string? Failure)
{
    public const string NotFinite = "the target is not a finite number at the estimate";

    public double StandardError { get; init; } = double.NaN;

    /// <summary>Why a method that gives standard errors gives none here.</summary>
    public string? WhyNoError { get; init; }

    /// <summary>Whether it comes from chains that are worth few independent draws.</summary>
    public bool IsPoorlyMixed { get; init; }

    /// <summary>How many bootstrap resamples gave no estimate.</summary>
    public double LostResamples { get; init; } = double.NaN;

    /// <summary>A caveat; for an interval with an infinite end, the reason.</summary>
    public string? Note { get; init; }

    public static Finding Failed(string reason) => new(double.NaN, double.NaN, double.NaN, reason);

    public static Finding Estimate(double value) =>
        double.IsFinite(value) ? new(value, double.NaN, double.NaN, null) : Failed(NotFinite);

    /// <summary>Reads the estimates of the parameters, which are the first targets.</summary>
    /// <returns>Null, or why one is missing.</returns>
    public static string? Parameters(ReadOnlySpan<Finding> findings, Span<double> parameters)
    {
        string? failure = null;
        for (var i = 0; i < parameters.Length; i++)
        {
            (parameters[i], failure) = (findings[i].Value, failure ?? findings[i].Failure);
        }

        return failure;
    }

    public static Finding Interval(double lower, double upper) =>
        lower <= upper ? new(double.NaN, lower, upper, null) : Failed(NotFinite);
}

/// <summary>What a method has to say about a single fit, beyond its findings.</summary>
internal sealed class Remarks
{
    /// <summary>Extra measures. A target of -1 is the fit as a whole.</summary>
    public List<(int Target, string Measure, double Value)> Measures { get; } = [];

    public Dictionary<int, (double Value, double Upper)> MonteCarloErrors { get; } = [];

    public List<string> Warnings { get; } = [];

    /// <summary>Drops what was said of the stand-in for a prediction.</summary>
    public void Forget(int target)
    {
        Measures.RemoveAll(measure => measure.Target == target);
        MonteCarloErrors.Remove(target);
    }
}
