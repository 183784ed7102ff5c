using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Bayes.Tails;

internal enum Verdict
{
    Exists,

    /// <summary>It is finite, but made up of a tail that only a grid might reach.</summary>
    Remote,

    /// <summary>It diverges toward an end of the parameters' range.</summary>
    Diverges,

    /// <summary>It diverges within that range.</summary>
    HasPole,
}

internal interface ILogIntegrand
{
    /// <summary>The log of the integrand's size, given the target's value and the log of its size.</summary>
    Lanes Log(Lanes value, Lanes logSize);
}

/// <summary>
/// Tells, for every route alike, whether a posterior and its expectations exist. A grid or a chain stops where the
/// density is small, and so gives a finite number for a divergent integral. What the prior's own tails do not settle is
/// settled by following the posterior far beyond them.
/// </summary>
internal sealed class TailCheck
{
    // Through the peak an integrand that merely holds its mass diverges. Elsewhere, and on a ridge, there is more
    // noise.
    private const double Level = -1e-7;
    private const double Clear = 0.01;
    private const double NearlyLevel = -0.004;

    private readonly Analysis analysis;
    private readonly Prior prior;
    private readonly Slices slices;
    private readonly Ridges ridges;
    private readonly TargetValues?[] targets;
    private readonly bool isProper;
    private readonly bool isIndependent;
    private bool keepsPriorTails;

    public TailCheck(Analysis analysis, Prior prior)
    {
        this.analysis = analysis;
        this.prior = prior;
        Density = new(PosteriorForm.Of(analysis, prior, PosteriorSpace.Joint));
        Peak = new(Density);
        slices = new(Density, Peak);
        ridges = new(Density, Peak, slices);
        targets = new TargetValues?[analysis.Targets.Length];
        Shapes = Array.ConvertAll(analysis.Targets, target => new TargetShape(target.Formula, analysis.Model, prior));
        isProper = Array.TrueForAll(prior.Terms, term => term.IsProper);
        isIndependent =
            prior.Hyper.Length == 0 && !Array.Exists(prior.Terms, term => term.Uses(analysis.Model.Variables));
    }

    public PosteriorDensity Density { get; }

    public PosteriorPeak Peak { get; }

    /// <summary>One for each target.</summary>
    public TargetShape[] Shapes { get; }

    /// <returns>Null, or why there is no posterior.</returns>
    public Reason? Check(Trial trial, ReadOnlySpan<double> context)
    {
        if (Peak.Find(trial, context) is { } failure)
        {
            return failure;
        }

        slices.Restart(trial.Sample);
        ridges.Restart();
        Array.ForEach(targets, static target => target?.Restart());
        var exact = trial.Sample.Exact;
        var isBounded = exact.Count == 0 || trial.FindAllMaxima().IsBounded;

        // What is finite under the prior is so under the posterior, if the likelihood is bounded. If it is not, that
        // can fail only for samples of probability zero: those with ties, or with a value at a parameter that is fixed.
        var isUsual = exact.Count == exact.Units && Array.TrueForAll(analysis.Model.FixedValues, double.IsNaN);
        keepsPriorTails = isBounded || (isProper && isUsual);
        if (isProper && keepsPriorTails)
        {
            return null;
        }

        for (var end = 0; end < slices.Ends; end++)
        {
            if (
                !(keepsPriorTails && prior.Terms[end / 2].IsProper)
                && (HoldsItsMass(end) || (!keepsPriorTails && slices.PeakIsAt(end)))
            )
            {
                return isProper ? Why.Singular : Why.SeemsImproper;
            }
        }

        return null;
    }

    public Verdict Judge(int target, Integrand integrand) =>
        integrand.IsBoundedOn(Shapes[target].Bounds) ? Verdict.Exists : Judge(target, new BuiltIn(integrand));

    public bool HasPole(int target, Integrand integrand) =>
        !integrand.IsBoundedOn(Shapes[target].Bounds)
        && (targets[target] ??= new(this, target)).HasPole(new BuiltIn(integrand));

    public Verdict Judge<T>(int target, T integrand)
        where T : ILogIntegrand
    {
        var values = targets[target] ??= new(this, target);
        Density.MoveTo(Peak.Mode);
        var usual = values.LogIntegrand(integrand)[0];
        if (!double.IsFinite(usual))
        {
            usual = 0;
        }

        var existsUnderPrior = keepsPriorTails && isProper && isIndependent;
        var isRemote = false;
        for (var index = 0; index < slices.Ends * slices.PerEnd; index++)
        {
            var probe = slices.Toward(index / slices.PerEnd)[index % slices.PerEnd];
            var (value, logSize) = values.On(probe, index);
            var logs = integrand.Log(value, logSize) - usual;
            var slope = index % slices.PerEnd == 0 ? Level : Clear;
            var isTrue = Shapes[target].CanBeInfinite;
            if (
                TailProbe.Rises(probe.Prior, logs)
                && (!keepsPriorTails || probe.Grows(probe.Prior, logs, slope, isTrue))
            )
            {
                existsUnderPrior = false;
                if (GrowsOn(probe, logs, slope, isTrue))
                {
                    return Verdict.Diverges;
                }
            }

            isRemote |=
                TailProbe.MayBeHeavyFarOut(keepsPriorTails ? probe.Prior : double.PositiveInfinity, logs)
                && TailProbe.IsHeavyFarOut(slices.PosteriorOn(probe), logs);
        }

        if (values.HasPole(integrand))
        {
            return Verdict.HasPole;
        }

        var diverges = !existsUnderPrior && DivergesOnARidge(values, integrand, usual);
        if (diverges)
        {
            return Verdict.Diverges;
        }

        return isRemote ? Verdict.Remote : Verdict.Exists;
    }

    // A bounded likelihood that still rises along a slice has its crest further on.
    private bool GrowsOn(TailProbe slice, Lanes logIntegrand, double leastSlope, bool infinityIsTrue)
    {
        var posterior = slices.PosteriorOn(slice);
        var passing = keepsPriorTails ? posterior - slice.Prior : 0.0;
        return !slice.IsCutOff(posterior, logIntegrand)
            && slice.Grows(posterior, logIntegrand, leastSlope, infinityIsTrue, passing);
    }

    private bool HoldsItsMass(int end)
    {
        var probes = slices.Toward(end);
        for (var index = 0; index < probes.Length; index++)
        {
            if (GrowsOn(probes[index], 0.0, index == 0 ? Level : Clear, infinityIsTrue: false))
            {
                return true;
            }
        }

        var ridge = Density.Form.Dimension > 1 ? ridges.Toward(end) : null;
        if (ridge?.Grows(ridge.Posterior!.Value, 0.0, NearlyLevel) != true)
        {
            return false;
        }

        ridges.MoveBeyond(ridge);
        return !FallsAway(slices.RelativeLogPrior());
    }

    private bool DivergesOnARidge<T>(TargetValues values, T integrand, double usual)
        where T : ILogIntegrand
    {
        for (var end = 0; end < slices.Ends && Density.Form.Dimension > 1; end++)
        {
            var ridge = ridges.Toward(end);
            ridge.Point.CopyTo(Density.Point);
            var logs = values.LogIntegrand(integrand) - usual;
            if (Grows(ridge, logs) && ridge.Slackens(ridge.Posterior!.Value + logs))
            {
                ridge = ridges.Toward(end, isLong: true);
                ridge.Point.CopyTo(Density.Point);
                logs = values.LogIntegrand(integrand) - usual;
            }

            if (Grows(ridge, logs))
            {
                ridges.MoveBeyond(ridge);
                if (!FallsAway(slices.RelativeLogPrior() + values.LogIntegrand(integrand)))
                {
                    return true;
                }
            }
        }

        return false;
    }

    private static bool Grows(TailProbe ridge, Lanes logIntegrand) =>
        TailProbe.Rises(ridge.Posterior!.Value, logIntegrand)
        && ridge.Grows(ridge.Posterior.Value, logIntegrand, NearlyLevel);

    // A vague prior is level for a long way, and then ends faster than any power.
    private static bool FallsAway(Lanes logsBeyond) => logsBeyond[Lanes.Width - 1] < logsBeyond[0] - 2000;

    private readonly struct BuiltIn(Integrand integrand) : ILogIntegrand
    {
        public Lanes Log(Lanes value, Lanes logSize)
        {
            if (integrand.Kind == IntegrandKind.Exponential)
            {
                return integrand.Coefficient * value;
            }

            // Mass at or below zero is negligible, or the loss was refused, so only the positive side of a negative
            // power counts.
            var isIgnored = integrand.Coefficient < 0 ? value < 0.0 : 0.0;
            return Lanes.Select(isIgnored, double.NegativeInfinity, integrand.Coefficient * logSize);
        }
    }

    /// <summary>A target's values on the slices, which serve every loss.</summary>
    private sealed class TargetValues
    {
        private readonly PosteriorDensity density;
        private readonly RowMachine machine;
        private readonly Poles poles;
        private readonly (Lanes Value, Lanes LogSize)[] onSlices;
        private int known;

        public TargetValues(TailCheck tails, int target)
        {
            density = tails.Density;
            var formula = density.Form.Express(tails.analysis.Targets[target].Formula);
            machine = new(density.Form.Program(density.Form.Inputs, [], formula, Logarithms.OfSize(formula)));
            poles = new(density, tails.Peak, tails.slices, tails.Shapes[target].Singular);
            onSlices = new (Lanes, Lanes)[tails.slices.Ends * tails.slices.PerEnd];
        }

        public void Restart()
        {
            known = 0;
            poles.Restart();
        }

        /// <summary>The probes must be asked for in order.</summary>
        public (Lanes Value, Lanes LogSize) On(TailProbe probe, int index)
        {
            if (index == known)
            {
                probe.Point.CopyTo(density.Point);
                Evaluate();
                onSlices[known++] = (machine[0], machine[1]);
            }

            return onSlices[index];
        }

        /// <summary>At the density's point.</summary>
        public Lanes LogIntegrand<T>(T integrand)
            where T : ILogIntegrand
        {
            Evaluate();
            return integrand.Log(machine[0], machine[1]);
        }

        public bool HasPole<T>(T integrand)
            where T : ILogIntegrand
        {
            foreach (var approach in poles.Approaches())
            {
                approach.Point.CopyTo(density.Point);
                if (Poles.IsTooSteep(LogIntegrand(integrand) + approach.Posterior!.Value))
                {
                    return true;
                }
            }

            return false;
        }

        private void Evaluate() => machine.Prepare(density.Inputs);
    }
}
