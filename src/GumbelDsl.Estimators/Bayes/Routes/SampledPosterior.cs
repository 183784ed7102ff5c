using GumbelDsl.Estimators.Bayes.Summaries;
using GumbelDsl.Estimators.Bayes.Tails;
using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Bayes.Routes;

/// <summary>A posterior that is known by weighted draws.</summary>
internal abstract class SampledPosterior(Analysis analysis, Prior prior, bool precise, PosteriorForm form, int draws)
    : Posterior
{
    /// <summary>With fewer effective draws the ends of an interval are unsafe (Vehtari and others 2021).</summary>
    protected const double FewestEffective = 400;
    private const int Batches = 25;
    private const int SmallestBatch = 20;

    private readonly RowMachine[] targets = form.Machines(analysis.Targets, form.Coordinates[..analysis.Model.Size]);
    private readonly WeightedValues[] values = Array.ConvertAll(analysis.Targets, _ => new WeightedValues());
    private readonly bool[] known = new bool[analysis.Targets.Length];
    private readonly TargetMass mass = new(analysis, prior, precise);
    private readonly RowTable weighted = new(1);

    public override PosteriorPoints? Points => new(Draws, Context, Tails, weighted) { Form = form };

    public override bool IsSampled => true;

    protected abstract RowTable Draws { get; }

    /// <summary>Holds the sample's context.</summary>
    protected abstract PosteriorDensity Context { get; }

    protected abstract TailCheck Tails { get; }

    /// <summary>How many independent draws those in use are worth, roughly.</summary>
    protected abstract double Effective { get; }

    protected Analysis Analysis => analysis;

    /// <summary>The draws in use: all, or one batch.</summary>
    protected Range Window { get; private set; }

    protected Span<Lanes> Weights => weighted.Weights;

    public override Outcome Expect(int target, Integrand integrand)
    {
        var obstacle = Obstacle(Tails.Judge(target, integrand))
            ?? (Values(target).Suits(integrand) ? null : Why.TargetUndefined);
        return obstacle is null ? Values(target).Expect(integrand, Weights) : Outcome.Failed(obstacle);
    }

    // Draws that are plainly below zero save building a grid.
    public override bool ReachesZero(int target) =>
        !Tails.Shapes[target].Bounds.IsNonNegative
        && (Values(target).MassAtOrBelowZero(Weights) > 0.02 || mass.ReachesZero(target));

    public override bool IsUndefined(int target) => mass.IsUndefined(target);

    public override TargetPoints PointsOf(int target)
    {
        var own = Values(target);
        weighted.Resize(weighted.Groups);
        own.Values.CopyTo(weighted.Column(0));
        return double.IsFinite(own.Mean)
            ? new(weighted, own.Mean, own.Spread, Tails)
            : TargetPoints.Failed(Why.TargetUndefined);
    }

    /// <summary>A kernel estimate with Silverman's width.</summary>
    public override double Density(int target, double value)
    {
        var own = Values(target);
        var width = 1.1 * own.Spread * Elementary.Pow(Effective, -0.2);
        var sum = 0.0;
        for (var i = 0; i < draws; i++)
        {
            var z = (Lanes.Flat(own.Values)[i] - value) / width;
            sum += Math.Abs(z) < 5 ? Lanes.Flat(Weights)[i] * Elementary.Exp(-0.5 * z * z) : 0;
        }

        return sum / (width * Math.Sqrt(2 * Math.PI));
    }

    /// <summary>Call once a new sample's draws are made.</summary>
    protected void Restart(Trial trial, ReadOnlySpan<double> context)
    {
        mass.Restart(Tails, trial, context);
        weighted.Resize(Draws.Groups);
        Use(0..draws);
    }

    /// <summary>Writes the weights of the draws in <see cref="Window"/>, which add up to 1.</summary>
    protected abstract void Weigh(Span<double> weights);

    protected (double First, double Second) ErrorFromBatches(PosteriorSummary summary, int target)
    {
        var length = draws / Batches;
        var parts = new List<Finding>();
        for (var part = 0; part < Batches && length >= SmallestBatch; part++)
        {
            Use((part * length)..((part + 1) * length));
            parts.Add(summary.From(this, target, analysis.Confidence).Finding);
        }

        Use(0..draws);
        return summary.ErrorOfWhole(parts);
    }

    protected WeightedValues Values(int target)
    {
        if (!known[target])
        {
            targets[target].Prepare(Context.Context);
            targets[target].MapRows(Draws, values[target].Resize(Draws.Groups));
            values[target].Summarise(Weights);
            known[target] = true;
        }

        return values[target];
    }

    private void Use(Range window)
    {
        Window = window;
        Weights.Clear();
        Weigh(Lanes.Flat(Weights)[window]);
        Array.Clear(known);
    }
}
