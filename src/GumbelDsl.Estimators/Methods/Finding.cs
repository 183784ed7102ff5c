using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Methods;

/// <summary>
/// What one method found for one target in one sample: the two numbers of its <see cref="Yield"/>, or a reason.
/// </summary>
internal readonly record struct Finding(double First, double Second, Reason? Failure = null)
{
    public double Value => First;

    public double StandardError => Second;

    public double Lower => First;

    public double Upper => Second;

    /// <summary>Why one of the numbers is not finite: a missing standard error, or an open end.</summary>
    public Reason? WhyMissing { get; init; }

    public Reason? Caveat { get; init; }

    /// <summary>Whether it comes from chains that are worth few independent draws.</summary>
    public bool IsPoorlyMixed { get; init; }

    /// <summary>How many resamples gave no estimate.</summary>
    public double LostResamples { get; init; } = double.NaN;

    public static Finding Failed(Reason reason) => new(double.NaN, double.NaN, reason);

    public static Finding Estimate(double value, double error = double.NaN) =>
        double.IsFinite(value) ? new(value, error) : Failed(Why.NotFinite);

    public static Finding Interval(double lower, double upper) =>
        lower <= upper ? new(lower, upper) : Failed(Why.NotFinite);

    /// <summary>
    /// The parameters to draw resamples from: a method's own, or the MLE if it does not give them all.
    /// </summary>
    public static Reason? FittedModel(Trial trial, ReadOnlySpan<Finding> findings, Span<double> parameters)
    {
        foreach (var finding in findings[..parameters.Length])
        {
            if (finding.Failure?.Code == Why.NotGiven)
            {
                trial.Maximise().Parameters.CopyTo(parameters);
                return trial.Maximise().Failure;
            }
        }
        return Parameters(findings, parameters);
    }

    /// <summary>Reads the estimates of the parameters, which are the first targets.</summary>
    /// <returns>Null, or why one is missing.</returns>
    public static Reason? Parameters(ReadOnlySpan<Finding> findings, Span<double> parameters)
    {
        Reason? failure = null;
        for (var i = 0; i < parameters.Length; i++)
        {
            parameters[i] = findings[i].Value;
            failure ??= findings[i].Failure;
        }

        return failure;
    }
}

/// <summary>What a method has to say about a single fit, beyond its findings.</summary>
internal sealed class Remarks
{
    /// <summary>Further measures. A target of -1 is the fit as a whole.</summary>
    public List<(int Target, Measurement Measurement)> Measurements { get; } = [];

    public Dictionary<int, (double First, double Second)> MonteCarloErrors { get; } = [];

    public List<(string Pair, Measurement Measurement)> Covariances { get; } = [];

    public List<string> Warnings { get; } = [];

    public void Add(int target, Measure measure, double value, Why ifMissing = Why.BeyondDouble) =>
        Measurements.Add(
            (target, double.IsFinite(value) ? new(measure, value) : Measurement.Missing(measure, ifMissing))
        );

    /// <summary>Drops what was said of the stand-in for a prediction.</summary>
    public void Forget(int target)
    {
        Measurements.RemoveAll(own => own.Target == target);
        MonteCarloErrors.Remove(target);
    }
}
