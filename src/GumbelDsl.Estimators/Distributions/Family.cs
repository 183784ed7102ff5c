using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions;

/// <summary>
/// A family of distributions, given by formulas in logs. What a family leaves out is derived numerically.
/// </summary>
internal abstract class Family
{
    private readonly Lazy<Inversion> inversion;

    protected Family(string name, string cdf, Bounds support, params Parameter[] parameters)
    {
        Name = name;
        CdfText = cdf;
        Support = support;
        Parameters = parameters;
        X = Variable("x", support);
        Variables = Array.ConvertAll(parameters, parameter => parameter.Variable);
        inversion = new(() => Inversion.Of(this));
    }

    public string Name { get; }

    /// <summary>The distribution function, for help texts.</summary>
    public string CdfText { get; }

    public Bounds Support { get; }

    /// <summary>With atoms, its formulas hold on the whole line, and the density at an atom is its chance.</summary>
    public virtual SupportKind Kind => SupportKind.Continuous;

    public bool HasAtoms => Kind != SupportKind.Continuous;

    public SampleSpace Space => field ??= SpaceAt(Variables);

    public Parameter[] Parameters { get; }

    public Formula[] Variables { get; }

    public Formula X { get; }

    public Inversion Inversion => inversion.Value;

    /// <summary>Equal for families with equal formulas.</summary>
    public virtual string Key => Name;

    /// <summary>False for a family whose likelihood is not regular, which serves only as a prior or a truth.</summary>
    public virtual bool CanBeFitted => true;

    /// <summary>Whether the first two parameters shift and stretch x.</summary>
    public virtual bool IsAffine => false;

    /// <summary>
    /// Whether it is known that, with all parameters free, the mass can be gathered as tightly as one likes about any
    /// value.
    /// </summary>
    public virtual bool CanCollapse => false;

    /// <summary>Where the formulas change their form, at an x that moves with the parameters.</summary>
    public virtual Breakpoint[] Breakpoints => [];

    /// <summary>Whether the support has an end that is the lower or the upper by the sign of a parameter.</summary>
    public virtual bool HasTurningEdge =>
        Array.Exists(Breakpoints, breakpoint => breakpoint.Kind == BreakpointKind.EitherEdge);

    /// <summary>Values of the parameters at which to try the formulas.</summary>
    public virtual List<double[]> Trials => TrialValues.For(Parameters, null);

    /// <summary>Whether the log density is linear in some functions of the parameters, one for each.</summary>
    public virtual bool IsExponentialFamily => false;

    /// <summary>Whether a likelihood may have several maxima even where every failure's cause is known.</summary>
    public virtual bool IsRugged => false;

    /// <summary>Whether some units never fail, whatever the parameters.</summary>
    public virtual bool IsDefective => false;

    /// <summary>How many causes of failure, or kinds of unit, it tells apart.</summary>
    public virtual int Causes => 0;

    /// <summary>Whether each cause's own hazard is that of the failures from it, as it is without a copula.</summary>
    public virtual bool HasIndependentCauses => true;

    /// <summary>Whether a simulation notes each failure's cause.</summary>
    public virtual bool RecordsCause => false;

    /// <summary>The distribution of log10(x), if by custom the moments that are matched are its own.</summary>
    public virtual Family? OfCommonLogs => null;

    /// <summary>Formulas in x and the variables, through which alone the parameters act.</summary>
    public virtual Formula[] Definition => [LogSurvival(X, Variables)];

    /// <summary>Whether the formulas hold over the whole of <see cref="Support"/>, however narrow the range.</summary>
    protected virtual bool GuardsItself => false;

    /// <summary>Tells parameters apart by their names and domains.</summary>
    protected string ParametersKey =>
        string.Join(',', Parameters.Select(own => $"{own.Variable}{(own.IsClosed ? "]" : "")}"));

    /// <summary>For x inside the support.</summary>
    public abstract Formula LogDensity(Formula x, Formula[] p);

    public abstract Formula LogCdf(Formula x, Formula[] p);

    public virtual Formula LogSurvival(Formula x, Formula[] p) => Log1mExp(LogCdf(x, p));

    /// <summary>The log of the chance between two finite values, by a difference in the nearer tail.</summary>
    public virtual Formula LogMass(Formula lower, Formula upper, Formula[] p) =>
        Law.LogMassBetween(
            (LogCdfAnywhere(lower, p), LogSurvivalAnywhere(lower, p)),
            (LogCdfAnywhere(upper, p), LogSurvivalAnywhere(upper, p))
        );

    /// <summary>The x with these logs of its two tails. Each formula reads whichever is more accurate.</summary>
    public virtual Formula Quantile(Formula logBelow, Formula logAbove, Formula[] p) =>
        Call(Inversion, [logBelow - logAbove, .. p]);

    /// <summary>Infinite where it diverges.</summary>
    public virtual Formula Mean(Formula[] p) => new Law(this, p).Expect(x => x);

    /// <summary>The mean of (X - mean)^order.</summary>
    public virtual Formula CentralMoment(int order, Formula[] p)
    {
        var mean = Mean(p);
        return new Law(this, p).Expect(x => Power(x - mean, order));
    }

    /// <summary>The integral of the survival function from 0.</summary>
    public virtual Formula RestrictedMean(Formula until, Formula[] p) =>
        Kind == SupportKind.Counts
            ? new Law(this, p).Expect(x => Max(x, 0), double.NegativeInfinity, until)
                + (until * Exp(LogSurvivalAnywhere(until, p)))
            : Averages.Area(x => Exp(LogSurvivalAnywhere(x, p)), new(0, until));

    /// <summary>The log of the share that never fails.</summary>
    public virtual Formula LogCured(Formula[] p) => double.NegativeInfinity;

    /// <summary>The ends of the support, which may depend on the parameters.</summary>
    public virtual (Formula Lower, Formula Upper) Range(Formula[] p) => (Support.Lower, Support.Upper);

    /// <summary>Where the mass begins and ends: the range, narrowed to any edges.</summary>
    public virtual (Formula Lower, Formula Upper) Ends(Formula[] p)
    {
        Formula? Edge(BreakpointKind kind) =>
            Array.Find(Breakpoints, breakpoint => breakpoint.Kind == kind)?.Position.Substitute(Variables, p);
        return (Edge(BreakpointKind.LowerEdge) ?? Range(p).Lower, Edge(BreakpointKind.UpperEdge) ?? Range(p).Upper);
    }

    /// <summary>The places where the density may have a kink or a jump. Its ends need not be listed.</summary>
    public virtual IEnumerable<Formula> Breaks(Formula[] p) => [];

    /// <summary>A cause's own distribution, numbered from 1.</summary>
    public virtual Law Cause(int cause, Formula[] p) => throw new InferenceException($"{Name} has no causes");

    /// <summary>The log of the chance that a cause which would strike at x is the one that does.</summary>
    public virtual Formula LogCauseShare(int cause, Formula x, Formula[] p) => 0;

    /// <summary>The integral of a function against the density, which leaves out any units that never fail.</summary>
    /// <param name="breaks">Where the function has kinks or jumps.</param>
    public virtual Formula Expect(Func<Formula, Formula> function, Piece range, Formula[] breaks, Formula[] p) =>
        Kind == SupportKind.Counts
            ? Averages.Sum(new(this, p), function, range)
            : Averages.Integrate(new(this, p), function, range, breaks, logDivisor: 0);

    /// <summary>
    /// A place near which most of the mass lies, from which sums go outward. It need not be whole, and hides no steps.
    /// </summary>
    public virtual Formula Centre(Formula[] p)
    {
        var median = QuantileAt(0.5, p);
        var steps = Nodes(median).FindAll(node => node.Name == Special.StepsName);
        return median.Substitute(steps, steps.Select(step => step.Operands[0]));
    }

    /// <summary>The log of the chance of lasting to x or longer.</summary>
    public Formula LogAtRisk(Formula x, Formula[] p) =>
        Kind switch
        {
            SupportKind.Counts => LogSurvivalAnywhere(-Special.Floor(-x) - 1, p),
            SupportKind.MassAtZero => Select(
                LessOrEqual(Abs(x), 0),
                LogAddExp(LogDensity(0, p), LogSurvival(0, p)),
                LogSurvivalAnywhere(x, p)
            ),
            _ => LogSurvivalAnywhere(x, p),
        };

    public Formula LogCauseDensity(int cause, Formula x, Formula[] p) =>
        Cause(cause, p).LogDensity(x) + LogCauseShare(cause, x, p);

    /// <summary>The chance of failing from a cause between two times.</summary>
    public Formula Incidence(int cause, Formula from, Formula to, Formula[] p) =>
        Cause(cause, p).Expect(x => Exp(LogCauseShare(cause, x, p)), from, to, [.. Breaks(p)]);

    /// <summary>
    /// Writes one guess at the parameters; false when there are no more. Known values are in place, and others NaN.
    /// </summary>
    public virtual bool Guess(in DataSummary data, int attempt, Span<double> p) => false;

    /// <summary>
    /// Whether these values give a density without a finite integral that is still allowed as a prior.
    /// </summary>
    public virtual bool IsImproper(ReadOnlySpan<double> p) => false;

    /// <summary>Why these are not parameters of the family, or null. NaN stands for a value not yet known.</summary>
    public virtual string? Objection(ReadOnlySpan<double> p)
    {
        for (var i = 0; i < p.Length; i++)
        {
            if (!double.IsNaN(p[i]) && Parameters[i].Levels is { } levels && Array.IndexOf(levels, p[i]) < 0)
            {
                var unseen = $"{Parameters[i].Name} = {TextCodes.Show(p[i])}";
                return $"no unit has {unseen}; they have {Parameter.Listed(levels)}";
            }
            if (!double.IsNaN(p[i]) && !Parameters[i].Admits(p[i]))
            {
                return Invariant($"{Parameters[i].Name} of {Name} must be {Parameters[i].Requirement}, but is {p[i]}");
            }
        }

        return null;
    }

    public static string Describe(Bounds domain) =>
        domain switch
        {
            (double.NegativeInfinity, double.PositiveInfinity) => "finite",
            (0, double.PositiveInfinity) => "positive",
            (var lower, double.PositiveInfinity) => Invariant($"above {lower}"),
            (double.NegativeInfinity, var upper) => Invariant($"below {upper}"),
            var (lower, upper) => Invariant($"between {lower} and {upper}"),
        };

    /// <summary>What the values must be, in words.</summary>
    public static string Describe(SampleSpace space) =>
        (space.Kind, space.Reach) switch
        {
            (SupportKind.Counts, (double.NegativeInfinity, double.PositiveInfinity)) => "whole numbers",
            (SupportKind.Counts, (var lower, double.PositiveInfinity)) => Invariant(
                $"whole numbers from {Math.Floor(lower) + 1}"
            ),
            (SupportKind.Counts, var (lower, upper)) => Invariant(
                $"whole numbers from {Math.Floor(lower) + 1} to {upper}"
            ),
            (SupportKind.MassAtZero, (> -1 and < 0, var upper)) => $"0, or {Describe(new Bounds(0, upper))}",
            (_, var reach) => Describe(reach),
        };

    public SampleSpace SpaceAt(Formula[] p) =>
        new(Support, Kind, HasAtoms ? new(Range(p).Lower.Bounds.Lower, Range(p).Upper.Bounds.Upper) : Support);

    public Formula QuantileAt(Formula probability, Formula[] p) => Quantile(Log(probability), Log1p(-probability), p);

    /// <summary>Like <see cref="LogCdf"/>, for any x.</summary>
    public Formula LogCdfAnywhere(Formula x, Formula[] p) => Guarded(x, p, double.NegativeInfinity, LogCdf, 0);

    public Formula LogSurvivalAnywhere(Formula x, Formula[] p) =>
        Guarded(x, p, 0, LogSurvival, double.NegativeInfinity);

    public Formula LogDensityAnywhere(Formula x, Formula[] p) =>
        Guarded(x, p, double.NegativeInfinity, LogDensity, double.NegativeInfinity);

    /// <summary>
    /// Like <see cref="LogDensityAnywhere"/>, but at an end of the support it is the limit from inside.
    /// </summary>
    public Formula LogDensityOrLimit(Formula x, Formula[] p)
    {
        if (HasAtoms)
        {
            return LogDensityAnywhere(x, p);
        }

        var (lower, upper) = Range(p);
        var value = LogDensityAnywhere(x, p);
        foreach (var (end, inward) in ((Formula, int)[])[(lower, 1), (upper, -1)])
        {
            var canMeet =
                !end.IsInfinite
                && (x.Equals(end) || (x.Bounds.HasInside(end.Bounds.Lower) && x.Operation == Operation.Variable));
            if (canMeet)
            {
                var isAtEnd = x.Equals(end) ? 1 : LessOrEqual(Abs(x - end), 0);
                value = Select(isAtEnd, LogDensityAtEnd(end, inward, p), value);
            }
        }

        return value;
    }

    // Near an end most densities are a power of the gap, times something regular.
    private Formula LogDensityAtEnd(Formula end, int inward, Formula[] p)
    {
        var gap = Variable("gap", Bounds.Positive);
        var near = LogDensity(end + (inward * gap), p);
        var terms = Expansion.Of(near, gap);
        var power = terms.Remove(Monomial.LogOf(gap), out var coefficient) ? coefficient : 0;
        var regular = Expansion.Sum(terms, gap).Substitute(gap, 0);
        Formula Extreme(Formula exponent) =>
            Select(Less(0, exponent), double.NegativeInfinity, double.PositiveInfinity);
        Formula ByPower(Formula order, Formula finite) => Select(Less(Abs(order), 1e-13), finite, Extreme(order));

        // Where the power hides in the rest, two tiny gaps show it.
        var wider = near.Substitute(gap, 1e-60);
        var narrower = near.Substitute(gap, 1e-120);
        var extrapolated = ByPower(Select(Less(narrower, -1e9), 1, (wider - narrower) / 138), wider);
        return Select(Less(Abs(regular), double.PositiveInfinity), ByPower(power, regular), extrapolated);
    }

    private Formula Guarded(
        Formula x,
        Formula[] p,
        double below,
        Func<Formula, Formula[], Formula> inside,
        double above
    )
    {
        var (lower, upper) = GuardsItself ? (Support.Lower, Support.Upper) : Range(p);
        var mayBeBelow = x.IsConstant || x.Bounds.Lower < lower.Bounds.Upper;
        var mayBeAbove = x.IsConstant || x.Bounds.Upper > upper.Bounds.Lower;
        if (x.IsConstant && !Support.HasInside(x.Value))
        {
            if (double.IsNaN(x.Value))
            {
                return x;
            }

            return x.Value <= Support.Lower ? below : above;
        }

        var value = inside(x, p);
        if (mayBeAbove)
        {
            value = Select(LessOrEqual(upper, x), above, value);
        }
        return mayBeBelow ? Select(LessOrEqual(x, lower), below, value) : value;
    }
}
