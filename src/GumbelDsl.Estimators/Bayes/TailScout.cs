namespace GumbelDsl.Estimators.Bayes;

/// <summary>
/// Tells whether a posterior expectation exists. A grid or a chain stops where the density is small, and so gives a finite number
/// for a divergent integral. This follows the posterior's ridges far beyond them, to see if the integrand is dying away.
/// </summary>
internal sealed class TailScout
{
    private const int Variants = 3;
    private const double Aside = 4;

    private readonly Analysis analysis;
    private readonly PosteriorDensity density;
    private readonly RowMachine prior;
    private readonly RowMachine?[] targets;
    private readonly Ridge[] ridges;
    private readonly bool[] independent,
        proper;
    private readonly int size;
    private bool likelihoodIsBounded;

    public TailScout(Analysis analysis, Prior prior)
    {
        this.analysis = analysis;
        density = new(new PosteriorForm(analysis.Model, prior, PosteriorSpace.Joint));
        (Peak, size) = (new(density), Form.Dimension);
        this.prior = new(new RowProgram(Form.Inputs, [], Form.LogPrior));
        targets = new RowMachine?[analysis.Targets.Length];
        ridges = [.. Enumerable.Range(0, 2 * analysis.Model.Size).Select(_ => new Ridge(size))];
        PriorTerm[] terms = [.. prior.Terms, .. prior.Hyper];
        var random = Array.ConvertAll(terms, term => term.Variable);
        independent = Array.ConvertAll(prior.Terms, term =>
            !term.Uses(random) && !Array.Exists(terms, other => other.Uses(term.Variable))
        );
        proper = Array.ConvertAll(prior.Terms, term => term.IsProper);
        TargetBounds = Array.ConvertAll(analysis.Targets, target =>
            Form.Express(target.Formula).Bounds.Intersect(target.Formula.Bounds)
        );
    }

    public PosteriorForm Form => density.Form;

    public PosteriorDensity Density => density;

    public PosteriorPeak Peak { get; }

    /// <summary>Each target's range under the prior.</summary>
    public Bounds[] TargetBounds { get; }

    /// <returns>Null, or why there is no posterior.</returns>
    public string? Survey(Trial trial, ReadOnlySpan<double> context)
    {
        if (Peak.Find(trial, context) is { } failure)
        {
            return failure;
        }

        likelihoodIsBounded = trial.Maximise() is null;
        for (var index = 0; index < ridges.Length; index++)
        {
            ridges[index].IsKnown = false;
            if (!(likelihoodIsBounded && proper[index / 2]) && Grows(Follow(index).LogMass[0], 0.0, 0))
            {
                return Posterior.Improper;
            }
        }

        return null;
    }

    public bool Diverges(int target, Integrand integrand)
    {
        var (lower, upper) = TargetBounds[target];
        var largest =
            integrand.Kind == IntegrandKind.Exponential
                ? Math.Max(integrand.Coefficient * lower, integrand.Coefficient * upper)
            : integrand.Coefficient > 0 ? Math.Max(-lower, upper)
            : 1 / Math.Max(lower, 0);
        return !double.IsFinite(largest) && Diverges(target, new BuiltIn(integrand));
    }

    public bool Diverges<T>(int target, T integrand)
        where T : ILogIntegrand
    {
        var parameter = analysis.ParameterOf(target);
        Peak.MoveTo(Peak.Mode);
        var usual = LogIntegrand(target, integrand)[0];
        for (var index = 0; index < ridges.Length; index++)
        {
            // With a bounded likelihood, what exists under a parameter's own prior exists under the posterior.
            if (
                parameter >= 0
                && likelihoodIsBounded
                && independent[parameter]
                && (index / 2 != parameter || ExistsUnderPrior(index, target, integrand, usual))
            )
            {
                continue;
            }

            var ridge = Follow(index);
            for (var variant = 0; variant < (size == 1 ? 1 : Variants); variant++)
            {
                ridge.Points.AsSpan(variant * size, size).CopyTo(density.Point);
                if (Grows(ridge.LogMass[variant], LogIntegrand(target, integrand), usual))
                {
                    return true;
                }
            }
        }

        return false;
    }

    private bool ExistsUnderPrior<T>(int index, int target, T integrand, double usual)
        where T : ILogIntegrand
    {
        var logWidth = GoOut(index);
        prior.Prepare(density.Inputs);
        return !Grows(prior[0] + logWidth, LogIntegrand(target, integrand), usual);
    }

    private Lanes LogIntegrand<T>(int target, T integrand)
        where T : ILogIntegrand
    {
        var machine = targets[target] ??= Compile(Form.Express(analysis.Targets[target].Formula));
        machine.Prepare(density.Inputs);
        return integrand.Log(machine[0], machine[1]);
    }

    private RowMachine Compile(Formula target) =>
        new(new RowProgram(Form.Inputs, [], target, Formula.Log(Formula.Abs(target))));

    /// <summary>Whether the last two usable lanes show the integrand's mass holding up.</summary>
    /// <param name="logMass">Of the posterior about each point.</param>
    /// <param name="logIntegrand">At each point.</param>
    /// <param name="usual">The log integrand at the peak. One that is only climbing back toward that is no threat.</param>
    private bool Grows(Lanes logMass, Lanes logIntegrand, double usual)
    {
        logIntegrand = LaneMath.Max(logIntegrand, (Lanes)usual);
        double last = double.NaN,
            previous = double.NaN;
        for (var lane = 0; lane < Lanes.Width; lane++)
        {
            if (double.IsPositiveInfinity(logIntegrand[lane]) && logMass[lane] > Peak.Height - 700)
            {
                return true;
            }

            if (logMass[lane] + logIntegrand[lane] is var total && total < double.PositiveInfinity)
            {
                (previous, last) = (last, total);
            }
        }

        return double.IsFinite(previous) && last > previous - 0.01;
    }

    /// <summary>Puts the lanes at growing distances from the peak along one axis, and gives the log of the width that each stands for.</summary>
    private Lanes GoOut(int index)
    {
        var (axis, sign) = (index / 2, index % 2 == 0 ? 1 : -1);
        Peak.MoveTo(Peak.Mode);
        var steps = Lanes.Indices + 1.0;
        if (Form.Logarithmic[axis])
        {
            // Far enough to show a tail's nature; near enough that a conditional width has not rounded to nothing.
            var deviation = Math.Min(Peak.Deviation(axis), 10);
            density.Point[axis] =
                Math.Clamp(Peak.Mode[axis], -600, 600)
                + (sign * ((3 * deviation) + (steps * Math.Max(2.5, deviation))));
            return 0.0;
        }

        density.Point[axis] += sign * Peak.Deviation(axis) * LaneLoops.One<LaneOperators.Exp>(steps * 1.8);
        return steps * 1.8;
    }

    private Ridge Follow(int index)
    {
        var ridge = ridges[index];
        if (ridge.IsKnown)
        {
            return ridge;
        }

        var (axis, logWidth) = (index / 2, GoOut(index));
        Span<Lanes> scales = stackalloc Lanes[size];
        for (var other = 0; other < size; other++)
        {
            scales[other] = other == axis ? 0 : Peak.Deviation(other);
        }

        for (var sweep = 0; sweep < (size > 2 ? 3 : 1) * size; sweep++)
        {
            if (sweep % size != axis)
            {
                density.Centre(sweep % size, ref scales[sweep % size], tolerance: 0.05);
            }
        }

        density.Point.CopyTo(ridge.Points);
        for (var other = 0; other < size; other++)
        {
            logWidth += other == axis ? 0.0 : LaneLoops.One<LaneOperators.Log>(scales[other]);
            ridge.Points[size + other] = ridge.Points[other] + (Aside * scales[other]);
            ridge.Points[(2 * size) + other] = ridge.Points[other] - (Aside * scales[other]);
        }

        for (var variant = 0; variant < Variants; variant++)
        {
            ridge.Points.AsSpan(variant * size, size).CopyTo(density.Point);
            ridge.LogMass[variant] = density.Evaluate() + logWidth;
        }

        ridge.IsKnown = true;
        return ridge;
    }

    public interface ILogIntegrand
    {
        /// <summary>The log of the integrand's size, given the target's value and the log of its size.</summary>
        Lanes Log(Lanes value, Lanes logSize);
    }

    private readonly struct BuiltIn(Integrand integrand) : ILogIntegrand
    {
        // Mass at or below zero is negligible, or the loss was refused, so only the positive side of a negative power counts.
        public Lanes Log(Lanes value, Lanes logSize) =>
            integrand.Kind == IntegrandKind.Exponential
                ? integrand.Coefficient * value
                : Lanes.Select(
                    integrand.Coefficient < 0 ? value < 0.0 : 0.0,
                    double.NegativeInfinity,
                    integrand.Coefficient * logSize
                );
    }

    /// <summary>Points along a ridge and to either side of it, with the log of the posterior mass about each.</summary>
    private sealed class Ridge(int size)
    {
        public bool IsKnown { get; set; }

        public Lanes[] Points { get; } = new Lanes[Variants * size];

        public Lanes[] LogMass { get; } = new Lanes[Variants];
    }
}
