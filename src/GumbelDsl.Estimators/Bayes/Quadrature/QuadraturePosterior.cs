using GumbelDsl.Estimators.Bayes.Summaries;
using GumbelDsl.Estimators.Bayes.Tails;
using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Distributions.Standard;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Bayes.Quadrature;

/// <summary>
/// Integrates a posterior of one or two parameters. Each number is refined on its own until halving the step no longer
/// changes it, so asking for one number never changes another.
/// </summary>
internal sealed class QuadraturePosterior : Posterior
{
    // How far the log density falls before a grid ends: e^-30 is below rounding, and an integrand may make up for it.
    private const double Depth = 30;
    private const double GreatDepth = 250;

    // A number that still moves by this share of the posterior's spread on the finest grid is withheld.
    private const double Acceptable = 0.02;

    // So is one of which the outermost nodes hold this share, however fine the tolerance.
    private const double LargestRimShare = 1e-6;

    // A single fit's quantile is refined until it moves by less than this probability.
    private const double QuantileTolerance = 1e-5;

    // A spread is taken to be at least this share of the value, below which a difference is rounding.
    private const double LeastSpread = 1e-7;

    // Between these masses at or below zero, the coarsest grid cannot tell whether the mass is negligible.
    private static readonly Bounds DoubtfulMass = new(1e-10, 1e-3);

    private readonly Analysis analysis;
    private readonly TailCheck tails;
    private readonly PosteriorDensity density;
    private readonly PosteriorPeak peak;
    private readonly RowMachine[] targets;
    private readonly Stage?[] stages;

    // The quantity that such a target compares is a further target, as many places on as there are targets.
    private readonly StepTarget?[] steps;
    private readonly bool[] mayJump;
    private readonly WeightedValues levels = new();
    private readonly RowTable refined = new(1);

    private readonly int outer;
    private readonly int finest;
    private readonly int firstForQuantiles;
    private readonly double tolerance;
    private readonly double settled;
    private readonly bool precise;

    // Whether the density has kinks or jumps from row to row only, so that the rows are refined faster than the
    // columns.
    private readonly bool isRough;
    private long generation;
    private int coarsest;

    public QuadraturePosterior(Analysis analysis, Prior prior, bool precise)
    {
        var model = analysis.Model;
        this.analysis = analysis;
        this.precise = precise;
        tails = new(analysis, prior);
        density = prior.Hyper.Length == 0 ? tails.Density : new(PosteriorForm.Marginal(analysis, prior));
        peak = prior.Hyper.Length == 0 ? tails.Peak : new(density);
        steps = Array.ConvertAll(analysis.Targets, target => StepTarget.Of(target.Formula));
        mayJump = Array.ConvertAll(analysis.Targets, target => StepTarget.MayJump(target.Formula));
        var compared = steps
            .Take(Array.FindLastIndex(steps, step => step is not null) + 1)
            .Select(step => new Target("", step?.Quantity ?? 0));
        targets = density.Form.Machines([.. analysis.Targets, .. compared], density.Form.Coordinates);

        // With the slope constant along a row, an extreme-value likelihood passes over the data once a row.
        var slope = (model.Family as LocationScaleFamily)?.Slope(model.Arguments) ?? 0;
        outer = model.Size == 2 && slope.DependsOn(model.Variables[1]) ? 1 : 0;

        var bent = density.Form.Bent;
        isRough = model.Size == 2 && bent[0] != bent[1];
        if (model.Size == 2 && (isRough ? !bent[outer] : density.Form.IsDependent(outer)))
        {
            outer = 1 - outer;
        }

        // The difference from the coarser rule overstates the error, which is nearer to its square.
        tolerance = precise ? 1e-7 : 3e-3;
        settled = precise ? 1e-8 : 1e-4;
        finest = model.Size == 1 ? 9 + (precise && bent[0] ? 4 : 0) : (precise ? 4 : 3) + (isRough ? 2 : 0);
        firstForQuantiles = (model.Size == 1 ? 2 : 1) + (precise ? 1 : 0);
        stages = new Stage?[2 * (finest + 1)];
    }

    public override PosteriorPoints? Points
    {
        get
        {
            var nodes = At(SettledLevel(out var failure), deep: false).Grid.Nodes;
            return failure is null ? new(nodes, density, tails, nodes) : null;
        }
    }

    public override Reason? Compute(Trial trial, ReadOnlySpan<double> context)
    {
        generation++;

        var failure = tails.Check(trial, context)
            ?? (peak == tails.Peak ? null : peak.Find(trial, context) ?? CheckMixtures());

        // A grid that is too coarse at a far mode would step over it, and so would the rule that checks it.
        coarsest = failure is null ? (int)Math.Ceiling(Elementary.Log2(Math.Max(1, peak.Others.Remoteness / 6))) : 0;
        return failure ?? (coarsest >= finest ? Why.ModesTooFarApart : null);
    }

    public override Outcome Expect(int target, Integrand integrand)
    {
        if (tails.Judge(target, integrand) is Verdict.Diverges or Verdict.HasPole)
        {
            return Outcome.Failed(Why.SeemsToDiverge);
        }

        if (steps[target] is not null)
        {
            return ExpectOfSteps(target, integrand);
        }
        var deep = false;
        for (var level = mayJump[target] && precise ? finest : coarsest; ; level++)
        {
            var stage = At(level, deep);
            var values = stage.Values(target);
            if (!stage.Ended || !values.Suits(integrand))
            {
                return Outcome.Failed(
                    stage.Ended && !deep && double.IsNaN(values.Mean) ? Why.TargetUndefined : Why.FarTail
                );
            }

            var value = values.Expect(integrand, stage.Grid.Nodes.Weights);
            var scale = values.ScaleOf(integrand) + (LeastSpread * Math.Abs(value));
            var step = Math.Abs(values.Again(integrand, stage.Grid.CoarseWeights) - value);
            var rim = Math.Abs(values.Again(integrand, stage.Grid.InteriorWeights) - value);
            if (!deep && !(rim <= 0.1 * tolerance * scale))
            {
                deep = true;
                level = Math.Max(level - 1, coarsest);
            }
            else if (step <= tolerance * scale || level >= finest)
            {
                if (!(rim <= Math.Max(10 * tolerance * tolerance, LargestRimShare) * scale || !deep))
                {
                    return Outcome.Failed(Why.FarTail);
                }

                return step <= Acceptable * scale
                    ? new(value, Error: step + rim)
                    : Outcome.Failed(Why.QuadratureUnsettled);
            }
        }
    }

    public override bool ReachesZero(int target)
    {
        if (tails.Shapes[target].Bounds.IsNonNegative)
        {
            return false;
        }

        var stage = At(coarsest, deep: false);
        var rough = stage.Values(target).MassAtOrBelowZero(stage.Grid.Nodes.Weights);
        var mass = DoubtfulMass.HasInside(rough)
            ? At(firstForQuantiles, deep: false).Marginal(target).At(0).Below
            : rough;
        return mass > NegligibleMass;
    }

    public override bool IsUndefined(int target) =>
        tails.Shapes[target].CanBeUndefined && double.IsNaN(At(0, deep: false).Values(target).Mean);

    public override Outcome Quantile(int target, double p)
    {
        var level = SettledLevel(out var failure);
        var (value, density) = Quantile(At(level, deep: false), target, p);
        if (Math.Abs(value) > 1e290)
        {
            return Outcome.Failed(Why.FarTail);
        }

        if (!precise || failure is not null || !double.IsFinite(value))
        {
            return new(value, failure ?? (double.IsFinite(value) ? null : Why.TargetUndefined));
        }

        // A target that turns round within the posterior converges slowly, so a single fit checks it.
        double Error() => Math.Abs(Quantile(At(level - 1, deep: false), target, p).Value - value);
        while (Error() * density > QuantileTolerance && level < finest)
        {
            (value, density) = Quantile(At(++level, deep: false), target, p);
        }

        return new(value, Error: Error());
    }

    public override Finding Shortest(int target, double level)
    {
        var stage = At(SettledLevel(out var failure), deep: false);
        var marginal = stage.Marginal(target);
        var (centre, spread) = Middle(stage, target);
        return failure is not null
            ? Finding.Failed(failure)
            : Marginals.Shortest(marginal, level, marginal.Range, centre, spread);
    }

    public override TargetPoints PointsOf(int target)
    {
        var stage = At(SettledLevel(out var failure), deep: false);
        if (failure is not null)
        {
            return TargetPoints.Failed(failure);
        }
        if (steps[target] is not null)
        {
            Weigh(target, stage);
            return new(refined, levels.Mean, levels.Spread, tails);
        }
        stage.Marginal(target).Refine(analysis.Model.Size == 1 ? (precise ? 2048 : 64) : (precise ? 32 : 6), refined);
        var (centre, spread) = Middle(stage, target);
        return new(refined, centre, spread, tails);
    }

    public override double Density(int target, double value) =>
        At(SettledLevel(out _), deep: false).Marginal(target).At(value).Density;

    private static (double Value, double Density) Quantile(Stage stage, int target, double p)
    {
        var marginal = stage.Marginal(target);
        var values = stage.Values(target);
        if (marginal.Range.Lower == marginal.Range.Upper)
        {
            return (marginal.Range.Lower, 0);
        }

        var start = values.Mean + (1.25 * values.Spread * NormalMath.Quantile(p));
        return double.IsNaN(marginal.Range.Lower)
            ? (double.NaN, 0)
            : Marginals.Quantile(marginal, p, marginal.Range, start);
    }

    // From quartiles, as the mean may not exist.
    private static (double Centre, double Spread) Middle(Stage stage, int target)
    {
        var lower = Quantile(stage, target, 0.25).Value;
        var upper = Quantile(stage, target, 0.75).Value;
        return ((0.5 * lower) + (0.5 * upper), (upper - lower) / 1.35);
    }

    /// <summary>
    /// The first level fine enough to interpolate on: there the coarser rule already has the coordinates' means right.
    /// </summary>
    private int SettledLevel(out Reason? failure)
    {
        for (var level = Math.Min(coarsest + firstForQuantiles, finest); ; level++)
        {
            var stage = At(level, deep: false);
            double change = 0;
            for (var axis = 0; axis < analysis.Model.Size; axis++)
            {
                ref var first = ref stage.Grid.Nodes.Column(axis)[0];
                var gap =
                    LaneLoops.WeightedSum(ref first, 1, stage.Grid.Nodes.Weights, 0.0).Sum()
                    - LaneLoops.WeightedSum(ref first, 1, stage.Grid.CoarseWeights, 0.0).Sum();
                change = Math.Max(
                    change,
                    Math.Abs(gap) / (peak.Deviation(axis) + (LeastSpread * Math.Abs(peak.Mode[axis])))
                );
            }

            if (change < settled || level == finest || !stage.Ended)
            {
                Reason? unsettled = change < Acceptable ? null : Why.QuadratureUnsettled;
                failure = stage.Ended ? unsettled : Why.FarTail;
                return level;
            }
        }
    }

    private Outcome ExpectOfSteps(int target, Integrand integrand)
    {
        var level = SettledLevel(out var failure);
        double On(int own)
        {
            Weigh(target, At(own, deep: false));
            return levels.Expect(integrand, refined.Weights);
        }
        var (coarser, value) = (On(Math.Max(level - 1, 0)), On(level));
        while (precise && Math.Abs(value - coarser) > QuantileTolerance * levels.ScaleOf(integrand) && level < finest)
        {
            (coarser, value) = (value, On(++level));
        }
        return new(value, failure ?? (double.IsNaN(value) ? Why.TargetUndefined : null), Math.Abs(value - coarser));
    }

    private void Weigh(int target, Stage stage)
    {
        steps[target]!.Weigh(stage.Marginal(steps.Length + target), refined);
        refined.Column(0).CopyTo(levels.Resize(refined.Groups));
        levels.Summarise(refined.Weights);
    }

    private Reason? CheckMixtures()
    {
        for (var axis = 0; axis < analysis.Model.Size; axis++)
        {
            density.Point[axis] = peak.Mode[axis] + ((Lanes.Indices - 3.5) * (0.5 * peak.Deviation(axis)));
        }

        foreach (var mixture in density.Mixtures)
        {
            if (!mixture.IsResolved(density.Inputs))
            {
                return Why.MixtureUnresolved;
            }
        }

        return null;
    }

    private PosteriorGrid CreateGrid(int level, bool deep)
    {
        var rowLevel = isRough ? level + 1 : level;
        var columnLevel = isRough ? Math.Min(level, precise ? 3 : 2) : level;
        return new(density, outer, 0.5 / (1 << rowLevel), 0.5 / (1 << columnLevel), deep ? GreatDepth : Depth);
    }

    private Stage At(int level, bool deep)
    {
        var stage = stages[(2 * level) + (deep ? 1 : 0)] ??= new(this, CreateGrid(level, deep));
        stage.Refresh();
        return stage;
    }

    /// <summary>One grid, with each target's values on it, all computed when first wanted.</summary>
    private sealed class Stage(QuadraturePosterior owner, PosteriorGrid grid)
    {
        private readonly WeightedValues[] values = Array.ConvertAll(owner.targets, _ => new WeightedValues());
        private readonly GridMarginal?[] marginals = new GridMarginal?[owner.targets.Length];
        private readonly long[] valuesAt = new long[owner.targets.Length];
        private readonly long[] marginalAt = new long[owner.targets.Length];
        private long builtAt;

        public PosteriorGrid Grid => grid;

        public bool Ended { get; private set; }

        public void Refresh()
        {
            if (builtAt != owner.generation)
            {
                Ended = grid.Build(owner.peak);
                builtAt = owner.generation;
            }
        }

        public WeightedValues Values(int target)
        {
            if (valuesAt[target] != builtAt)
            {
                owner.targets[target].Prepare(owner.density.Context);
                owner.targets[target].MapRows(grid.Nodes, values[target].Resize(grid.Nodes.Groups));
                values[target].Summarise(grid.Nodes.Weights);
                valuesAt[target] = builtAt;
            }

            return values[target];
        }

        public GridMarginal Marginal(int target)
        {
            var marginal = marginals[target] ??= new();
            if (marginalAt[target] != builtAt)
            {
                marginal.Load(grid, Values(target).Values);
                marginalAt[target] = builtAt;
            }

            return marginal;
        }
    }
}
