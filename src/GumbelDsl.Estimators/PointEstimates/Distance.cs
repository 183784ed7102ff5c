using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Distributions.Composed;
using GumbelDsl.Estimators.Distributions.Standard;
using GumbelDsl.Estimators.Formulas;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.PointEstimates;

/// <summary>One unit of a right-censored sample, at its place among like units.</summary>
/// <param name="IsFailure">Otherwise it stands for some that were censored together.</param>
/// <param name="Count">How many units it stands for.</param>
/// <param name="Mean">The mean of F at the latest failure.</param>
/// <param name="Before">The product-limit CDF just before.</param>
/// <param name="After">The same just after.</param>
internal readonly record struct Place(
    bool IsFailure,
    double Count,
    double Mean,
    double Variance,
    double Before,
    double After,
    double Units,
    bool IsLast
)
{
    /// <summary>
    /// Whether it stands for units that failed unseen before all the others. Its mean is then the next failure's.
    /// </summary>
    public bool IsEarly { get; init; }
}

/// <summary>
/// An estimator that minimises a sum over the ordered units. Each sum is scaled to bend about as a log-likelihood does,
/// which the search's tolerances assume.
/// </summary>
/// <param name="Row">A place's weight, which may be zero, and its two positions.</param>
/// <param name="Term">To be maximised, from the distribution, the value and the positions.</param>
internal sealed record Distance(
    string Name,
    Func<Place, (double Weight, double First, double Second)> Row,
    Func<Law, Formula, Formula, Formula, Formula> Term
)
{
    public static Distance LeastSquares { get; } =
        new("least_squares", place => (place.IsFailure ? 6 : 0, place.Mean, 0), InProbability);

    public static Distance WeightedLeastSquares { get; } =
        new(
            "weighted_least_squares",
            place => (place.IsFailure ? 1 / (place.Variance * place.Units) : 0, place.Mean, 0),
            InProbability
        );

    public static Distance Percentiles { get; } =
        new(
            "percentiles",
            place => (place.IsFailure ? 1 : 0, place.Mean, 0),
            (law, x, p, _) => -Power(x - Inversion.Near(law.Family.QuantileAt(p, law.Arguments), x), 2)
        )
        {
            HasUnits = true,
        };

    public static Distance CramerVonMises { get; } =
        Integrated(
            "cramer_von_mises",
            6,
            level => [level * level, -level, 1.0 / 3, level * level * level * (-1.0 / 3)],
            (below, _) => [Exp(below), Power(Exp(below), 2), Exp(below) * Power(Exp(below), 2), 1]
        );

    public static Distance AndersonDarling { get; } =
        Integrated(
            "anderson_darling",
            1,
            level => [level * level, -((1 - level) * (1 - level)), -1],
            (below, above) => [below, above, Exp(below)]
        );

    public static Distance RightAndersonDarling { get; } =
        Integrated(
            "right_anderson_darling",
            2,
            level => [2 * (1 - level), -0.5, -((1 - level) * (1 - level))],
            (_, above) => [Exp(above), Power(Exp(above), 2), above]
        );

    /// <summary>
    /// Each row's term of the log-likelihood is replaced by a parabola about the standard quantile of its position.
    /// </summary>
    public static Distance ApproximateMle { get; } =
        new(
            "approximate_mle",
            place => (place.Count, place.Mean > 0 ? place.Mean : 0.5 / (place.Units + 1), Outcome(place)),
            Linearised
        )
        {
            NeedsPaper = true,
            IsLikelihood = true,
        };

    /// <summary>
    /// Whether it stands in for the log-likelihood, and so has standard errors and takes unseen early failures.
    /// </summary>
    public bool IsLikelihood { get; private init; }

    /// <summary>Whether the term is in the square of the data's unit.</summary>
    public bool HasUnits { get; private init; }

    /// <summary>Whether it is defined only for location-scale families.</summary>
    public bool NeedsPaper { get; private init; }

    public static Distance RankRegressionOnX { get; } = RankRegression(onX: true);

    public static Distance RankRegressionOnY { get; } = RankRegression(onX: false);

    private static Distance RankRegression(bool onX) =>
        new(
            onX ? "rank_regression" : "rank_regression(on = \"y\")",
            place => (place.IsFailure ? 1 : 0, (((place.Units + 1) * place.Mean) - 0.3) / (place.Units + 0.4), 0),
            (law, x, p, _) =>
            {
                var (family, z, standard, arguments) = OnPaper(law, x, p);
                return -Power(onX ? (z - standard) / family.Slope(arguments) : z - standard, 2);
            }
        )
        {
            NeedsPaper = true,
            HasUnits = onX,
        };

    /// <summary>Looks through a model that is one expression.</summary>
    public static Law Bare(Law law) => law.Family is ComposedFamily composed ? composed.At(law.Arguments) : law;

    private static Formula InProbability(Law law, Formula x, Formula p, Formula unused) =>
        -Power(Exp(law.LogCdf(x)) - p, 2);

    // The log of a tail may be infinite where its factor is nil.
    private static Formula Dot(IEnumerable<Formula> factors, Formula[] parts) =>
        factors
            .Zip(parts, (factor, part) =>
                double.IsFinite(part.Bounds.Lower) ? factor * part : Select(Abs(factor), factor * part, 0)
            )
            .Aggregate((sum, term) => sum + term);

    /// <summary>
    /// The integral of the squared gap to a step function splits into a term at each step, and one where the data end.
    /// </summary>
    /// <param name="factors">Given a level, those of the parts in a primitive of the weighted squared gap.</param>
    /// <param name="parts">Given the model's log tails.</param>
    private static Distance Integrated(
        string name,
        double scale,
        Func<Formula, Formula[]> factors,
        Func<Formula, Formula, Formula[]> parts
    ) =>
        new(
            name,
            place =>
                (
                    place.IsFailure || place.IsLast ? scale * place.Units : 0,
                    place.Before,
                    place.IsFailure ? place.After : -1
                ),
            (law, x, before, after) =>
            {
                var below = law.LogCdf(x);
                var isEnd = Less(after, 0);
                var steps = factors(after).Zip(factors(before), (next, last) => Select(isEnd, 0, next) - last);
                // Cut off at the last value, the integral would vanish for a model that puts everything beyond it.
                // So it runs on until the model reaches the last step, as it must whatever came after.
                var reached = Dot(factors(before), parts(Log(before), Log1p(-before)));
                var fallsShort = Less(below, Select(isEnd, Log(before), double.NegativeInfinity));
                return Select(fallsShort, -reached, Dot(steps, parts(below, law.LogSurvival(x))));
            }
        );

    private static (LocationScaleFamily Family, Formula Z, Formula Standard, Formula[] Arguments) OnPaper(
        Law law,
        Formula x,
        Formula p
    )
    {
        var (bare, arguments) = Bare(law);
        var family = (LocationScaleFamily)bare;
        var standard = family.IsReflected
            ? family.StandardQuantile(Log1p(-p), Log(p))
            : family.StandardQuantile(Log(p), Log1p(-p));
        return (family, family.Z(family.Support.ToLine(x), arguments), standard, arguments);
    }

    /// <summary>1 for a failure, -1 for units that failed before it, and 0 for those that outlived it.</summary>
    private static int Outcome(Place place) => (place.IsFailure ? 1 : 0) - (place.IsEarly ? 1 : 0);

    private static Formula Linearised(Law law, Formula x, Formula p, Formula outcome)
    {
        var (family, z, standard, arguments) = OnPaper(law, x, p);
        var failed = Less(0, outcome);
        var at = Variable("standard");
        Formula Tail(bool upper) => family.Shape.LogTail(at, upper != family.IsReflected);
        var term = Select(
            failed,
            family.Shape.LogDensity(at),
            Select(Less(outcome, 0), Tail(upper: false), Tail(upper: true))
        );
        var first = term.Derivative(at).Substitute(at, standard);
        var second = term.Derivative(at).Derivative(at).Substitute(at, standard);
        var slope = family.Slope(arguments);

        // With a known shape, as an exponential has, the equation is already linear in exp(z) but for one tail.
        if (family.Shape is ExtremeShape && slope.IsConstant)
        {
            var rise = Expm1(z - standard);
            return Select(failed, family.Shape.LogDensity(z), rise * (first + (0.5 * (second - first) * rise)));
        }

        var gap = z - standard;
        return (failed * Log(slope)) + (gap * (first + (0.5 * second * gap)));
    }
}
