using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Runtime.Results;

/// <summary>The results in which a measure occurs.</summary>
[Flags]
internal enum Occurs
{
    Fit = 1,
    Compare = 2,
    Plan = 4,

    /// <summary>In a simulation, for each estimate and target.</summary>
    Estimates = 8,

    /// <summary>In a simulation, for each interval and target.</summary>
    Intervals = 16,

    /// <summary>In a simulation, for the test itself.</summary>
    Test = 32,

    /// <summary>In a simulation, for the observed information.</summary>
    Information = 64,

    /// <summary>In a simulation, over all its cells.</summary>
    Design = 128,

    /// <summary>In a simulation, for each test.</summary>
    Tests = 256,

    Cell = Estimates | Intervals | Tests | Test | Information,
    Simulation = Cell | Design,
}

/// <summary>Which values of a measure are better, if any are.</summary>
internal enum Better
{
    Neither,
    Smaller,
    Larger,
    NearerZero,
    NearerLevel,
}

/// <param name="Name">As studies, JSON and CSV have it. It never changes.</param>
/// <param name="Meaning">For the manual.</param>
internal sealed record MeasureEntry(
    Measure Measure,
    string Name,
    Occurs Occurs,
    string Meaning,
    Better Better = Better.Neither
)
{
    /// <summary>As tables and plots have it.</summary>
    public string Title { get; init; } = Name.Replace('_', ' ');

    /// <summary>Whether its values are counts or ranks, which need no decimal places of their own.</summary>
    public bool IsCount { get; init; }
}

/// <summary>
/// Every measure, in the order of <see cref="Measure"/>. Studies, reports and the manual all read this.
/// </summary>
internal static class Measures
{
    private const Occurs Fits = Occurs.Fit | Occurs.Compare;
    private const Occurs Methods = Occurs.Estimates | Occurs.Intervals;
    private static readonly List<MeasureEntry> OfStudies = [];
    private const Occurs Matrices = Occurs.Fit | Occurs.Plan | Occurs.Information;

    public static MeasureEntry[] All { get; } =
    [
        new(Measure.Estimate, "estimate", Fits, "the estimate"),
        new(Measure.Se, "se", Fits | Occurs.Plan, "its standard error; in a plan, that of a large sample"),
        new(Measure.Lower, "lower", Occurs.Fit | Occurs.Intervals, "an interval's lower end, or its mean"),
        new(Measure.Upper, "upper", Occurs.Fit | Occurs.Intervals, "its upper end, likewise"),
        new(
            Measure.Proved,
            "proved",
            Fits,
            "1 if the maximum is proved to be the highest, and 0 if it was searched for"
        )
        {
            IsCount = true,
        },
        new(Measure.Loglik, "loglik", Fits, "the greatest log-likelihood ℓ", Better.Larger)
        {
            Title = "log-likelihood",
        },
        new(Measure.Aic, "aic", Fits, "2k − 2ℓ, with k parameters", Better.Smaller) { Title = "AIC" },
        new(Measure.Bic, "bic", Fits, "k log n − 2ℓ, with n units", Better.Smaller) { Title = "BIC" },
        new(Measure.Aicc, "aicc", Occurs.Compare, "2kn/(n − k − 1) − 2ℓ", Better.Smaller),
        new(Measure.Hqic, "hqic", Occurs.Compare, "2k log log n − 2ℓ", Better.Smaller),
        new(Measure.Determinant, "determinant", Matrices, "of the observed information, its mean, or the expected"),
        new(Measure.Trace, "trace", Matrices, "of the same"),
        new(Measure.TraceInverse, "trace_inverse", Matrices, "the sum of the parameters' large-sample variances"),
        new(Measure.NumericalError, "numerical_error", Occurs.Fit, "the estimated error of a quadrature"),
        new(Measure.Acceptance, "acceptance", Occurs.Fit, "the share of a chain's proposals that were accepted"),
        new(Measure.Divergences, "divergences", Occurs.Fit, "how many paths of Hamiltonian chains left the posterior"),
        new(Measure.Rhat, "rhat", Occurs.Fit, "the rank-normalised split R-hat of the chains"),
        new(Measure.EssBulk, "ess_bulk", Occurs.Fit, "their effective number of draws, for the centre"),
        new(Measure.EssTail, "ess_tail", Occurs.Fit, "the same for the 5% and 95% quantiles"),
        new(Measure.Ess, "ess", Occurs.Fit, "the effective number of importance draws"),
        new(
            Measure.FailedResamples,
            "failed_resamples",
            Occurs.Fit | Occurs.Intervals,
            "the resamples that gave no estimate, or their mean number"
        ),
        new(
            Measure.PosteriorSd,
            "posterior_sd",
            Occurs.Fit | Occurs.Estimates,
            "the posterior standard deviation; its mean, in a simulation that shows it"
        )
        {
            Title = "posterior SD",
        },
        new(
            Measure.Risk,
            "risk",
            Occurs.Fit | Occurs.Estimates,
            "a Bayes estimate's posterior expected loss; likewise"
        ),
        new(Measure.Statistic, "statistic", Occurs.Fit, "a test's statistic"),
        new(Measure.Df, "df", Occurs.Fit, "its degrees of freedom") { IsCount = true },
        new(Measure.P, "p", Occurs.Fit, "its p-value; for a coefficient, the two-sided one of `z`"),
        new(Measure.Z, "z", Occurs.Fit, "a coefficient's estimate over its standard error"),
        new(Measure.Ratio, "ratio", Occurs.Fit, "exp of a coefficient on a log or logit scale"),
        new(Measure.Covariance, "covariance", Occurs.Fit, "of two estimates by `mle`, with the target `a:b`"),
        new(Measure.Ks, "ks", Occurs.Compare, "the Kolmogorov-Smirnov statistic", Better.Smaller),
        new(Measure.Cvm, "cvm", Occurs.Compare, "the Cramér-von Mises statistic", Better.Smaller),
        new(Measure.Ad, "ad", Occurs.Compare, "the Anderson-Darling statistic", Better.Smaller),
        new(Measure.KsP, "ks_p", Occurs.Compare, "the bootstrap p-value of `ks`"),
        new(Measure.CvmP, "cvm_p", Occurs.Compare, "that of `cvm`"),
        new(Measure.AdP, "ad_p", Occurs.Compare, "that of `ad`"),
        new(Measure.CvmStar, "cvm_star", Occurs.Compare, "Chen and Balakrishnan's W\\*, for a complete sample"),
        new(Measure.AdStar, "ad_star", Occurs.Compare, "their A\\*"),
        new(Measure.Truth, "truth", Methods, "the true value, if it is the same in every replication"),
        new(Measure.Mean, "mean", Occurs.Estimates, "the mean estimate"),
        new(Measure.Bias, "bias", Occurs.Estimates, "the mean error", Better.NearerZero),
        new(Measure.AbsBias, "abs_bias", Occurs.Estimates, "the size of that", Better.Smaller) { Title = "|bias|" },
        new(Measure.RelativeBias, "relative_bias", Occurs.Estimates, "bias over the true value", Better.NearerZero),
        new(Measure.Rab, "rab", Occurs.Estimates, "`mae` over the true value's size", Better.Smaller) { Title = "RAB" },
        new(Measure.Mae, "mae", Occurs.Estimates, "the mean absolute error", Better.Smaller) { Title = "MAE" },
        new(Measure.MedianBias, "median_bias", Occurs.Estimates, "with `keep`: the median error", Better.NearerZero),
        new(Measure.MedianAe, "median_ae", Occurs.Estimates, "with `keep`: the median absolute error", Better.Smaller)
        {
            Title = "median AE",
        },
        new(Measure.Variance, "variance", Occurs.Estimates, "of the estimates", Better.Smaller),
        new(Measure.Mse, "mse", Occurs.Estimates, "the mean squared error", Better.Smaller) { Title = "MSE" },
        new(Measure.Rmse, "rmse", Occurs.Estimates, "its root", Better.Smaller) { Title = "RMSE" },
        new(Measure.Skewness, "skewness", Occurs.Estimates, "of the estimates"),
        new(Measure.Kurtosis, "kurtosis", Occurs.Estimates, "of the estimates, less 3"),
        new(Measure.ModelSe, "model_se", Occurs.Estimates, "the root of the mean squared `se`") { Title = "model SE" },
        new(Measure.Failures, "failures", Methods | Occurs.Tests, "the replications that gave no result")
        {
            IsCount = true,
        },
        new(Measure.PoorlyMixed, "poorly_mixed", Methods, "those whose chains mixed badly") { IsCount = true },
        new(
            Measure.Rank,
            "rank",
            Occurs.Compare | Occurs.Estimates,
            "by AIC, or by MSE, where equal MSEs share their ranks; 1 is the least",
            Better.Smaller
        )
        {
            IsCount = true,
        },
        new(
            Measure.MseGap,
            "mse_gap",
            Occurs.Estimates,
            "how far the MSE is above the best; its error comes from the differences within each replication",
            Better.Smaller
        )
        {
            Title = "gap in MSE",
        },
        new(Measure.Tied, "tied", Occurs.Estimates, "1 if that gap is at most 1.96 of its errors") { IsCount = true },
        new(
            Measure.ReplicationsNeeded,
            "replications_needed",
            Occurs.Estimates,
            "for a tie: how many would show a gap of this size four times in five"
        )
        {
            IsCount = true,
        },
        new(
            Measure.RankSum,
            "rank_sum",
            Occurs.Design,
            "over the cells in which every method has a rank; its `cell` is empty",
            Better.Smaller
        )
        {
            IsCount = true,
        },
        new(Measure.Coverage, "coverage", Occurs.Intervals, "the share that hold the true value", Better.NearerLevel),
        new(Measure.OffLevel, "off_level", Occurs.Intervals, "1 if that is further from the level than chance allows")
        {
            IsCount = true,
        },
        new(Measure.Length, "length", Occurs.Intervals, "the mean length", Better.Smaller),
        new(Measure.Rejected, "rejected", Occurs.Tests, "the share in which p is at most 1 − `level`"),
        new(Measure.Duration, "duration", Occurs.Plan | Occurs.Test, "the mean time at which the test ends"),
        new(Measure.Observed, "observed", Occurs.Plan | Occurs.Test, "the mean number of failures")
        {
            Title = "failures seen",
        },
        new(Measure.Value, "value", Occurs.Plan, "what a search chose"),
        new(Measure.Criterion, "criterion", Occurs.Plan, "what it minimised"),
        new(
            Measure.Efficiency,
            "efficiency",
            Occurs.Plan | Occurs.Estimates,
            "the best design's criterion against this one's; the first estimator's MSE over this one's",
            Better.Larger
        ),
    ];

    public static MeasureEntry About(this Measure measure)
    {
        if (!measure.IsOwn())
        {
            return All[(int)measure];
        }
        lock (OfStudies)
        {
            return OfStudies[(int)measure - All.Length];
        }
    }

    public static bool IsOwn(this Measure measure) => (int)measure >= All.Length;

    /// <summary>The measure that a study's method gives under a name. It is never a built-in one.</summary>
    public static Measure Own(string name)
    {
        lock (OfStudies)
        {
            if (OfStudies.Find(entry => entry.Name == name) is not { } known)
            {
                OfStudies.Add(known = new((Measure)(All.Length + OfStudies.Count), name, 0, ""));
            }
            return known.Measure;
        }
    }

    public static string Name(this Measure measure) => measure.About().Name;

    public static string Title(this Measure measure) => measure.About().Title;

    public static bool OccursIn(this Measure measure, Occurs results) => (measure.About().Occurs & results) != 0;

    /// <param name="name">One that a study's list has been checked to hold.</param>
    public static Measure Named(string name) => Array.Find(All, entry => entry.Name == name)!.Measure;

    public static string[] NamesIn(Occurs results) =>
        [.. All.Where(entry => entry.Measure.OccursIn(results)).Select(entry => entry.Name)];

    /// <summary>
    /// How far a value is from the best that it could be; null for a measure in which nothing is better.
    /// </summary>
    public static double? Badness(this Measure measure, double value, double? level) =>
        measure.About().Better switch
        {
            Better.Smaller => value,
            Better.Larger => -value,
            Better.NearerZero => Math.Abs(value),
            Better.NearerLevel when level is { } nominal => Math.Abs(value - nominal),
            _ => null,
        };
}
