using GumbelDsl.Estimators.Bayes.Tails;
using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Bayes;

/// <summary>Weighted draws from a Student's t about the posterior's mode, on the unconstrained scale.</summary>
internal sealed class ImportancePosterior : Posterior
{
    private const int Freedom = 4;
    private const int Batches = 25;
    private const double FewestEffective = 400;

    private static readonly StreamKey Purpose = StreamKey.Purpose("importance");

    private readonly Analysis analysis;
    private readonly int draws;
    private readonly TailScout scout;
    private readonly TargetCensus census;
    private readonly PosteriorDensity density;
    private readonly PosteriorPeak peak;
    private readonly RowMachine[] targets;
    private readonly RowTable nodes;
    private readonly RowTable points = new(1);
    private readonly WeightedValues values = new();
    private readonly RandomStream random = new(default);
    private readonly double[] logWeights;
    private readonly double[] sorted;
    private readonly double[] passed;
    private double effective;

    public ImportancePosterior(Analysis analysis, Prior prior, int draws, bool precise)
    {
        (this.analysis, this.draws, scout, census) = (
            analysis,
            draws,
            new(analysis, prior),
            new(analysis, prior, precise)
        );
        density =
            prior.Hyper.Length == 0 ? scout.Density : new(PosteriorForm.Of(analysis, prior, PosteriorSpace.Marginal));
        peak = prior.Hyper.Length == 0 ? scout.Peak : new(density);
        var form = density.Form;
        targets = Array.ConvertAll(analysis.Targets, target => new RowMachine(
            form.Program(form.Context, form.Coordinates, form.Express(target.Formula))
        ));
        nodes = new(form.Dimension);
        var length = Lanes.Groups(draws) * Lanes.Width;
        (logWeights, sorted, passed) = (new double[length], new double[length], new double[length]);
    }

    public override PosteriorPoints? Points => new(nodes, density, scout, nodes);

    public override string? Compute(Trial trial, ReadOnlySpan<double> context)
    {
        if ((scout.Survey(trial, context) ?? (peak == scout.Peak ? null : peak.Find(trial, context))) is { } failure)
        {
            return failure;
        }

        census.Restart(scout, trial, context);
        random.Restart(trial.Key.With(Purpose));
        nodes.Resize(Lanes.Groups(draws));
        for (var group = 0; group < nodes.Groups; group++)
        {
            Draw(group);
        }

        Use(0..draws);
        return effective >= 10 ? null : "under ten of the importance draws carry any weight; use mcmc";
    }

    public override Outcome Expect(int target, Integrand integrand)
    {
        var own = Values(target);
        var obstacle = Obstacle(scout.Judge(target, integrand)) ?? (own.Suits(integrand) ? null : TargetUndefined);
        return obstacle is null ? own.Expect(integrand, nodes.Weights) : Outcome.Failed(obstacle);
    }

    public override bool ReachesZero(int target) =>
        !scout.Shapes[target].Bounds.IsNonNegative && census.ReachesZero(target);

    public override bool IsUndefined(int target) => census.IsUndefined(target);

    public override Outcome Quantile(int target, double p) =>
        Sort(target) ? sorted[Reaching(p)] : Outcome.Failed(TargetUndefined);

    public override Finding Shortest(int target, double level)
    {
        if (!Sort(target))
        {
            return Finding.Failed(TargetUndefined);
        }

        var (lower, upper) = (sorted[0], sorted[Reaching(level)]);
        for (var start = 1; passed[start - 1] + level < 1; start++)
        {
            var end = sorted[Reaching(passed[start - 1] + level)];
            (lower, upper) = end - sorted[start] < upper - lower ? (sorted[start], end) : (lower, upper);
        }

        return Finding.Interval(lower, upper);
    }

    public override Outcome Minimise(int target, CustomLoss loss)
    {
        var own = Values(target);
        points.Resize(nodes.Groups);
        own.Values.CopyTo(points.Column(0));
        nodes.Weights.CopyTo(points.Weights);
        return double.IsFinite(own.Mean)
            ? Minimiser(loss, target).Minimise(points, own.Mean, own.Spread, scout, target)
            : Outcome.Failed(TargetUndefined);
    }

    /// <summary>A kernel estimate with Silverman's width.</summary>
    public override double Density(int target, double value)
    {
        var own = Values(target);
        var (width, sum) = (1.1 * own.Spread * Elementary.Pow(effective, -0.2), 0.0);
        for (var i = 0; i < draws; i++)
        {
            var z = (Lanes.Flat(own.Values)[i] - value) / width;
            sum += Math.Abs(z) < 5 ? Lanes.Flat(nodes.Weights)[i] * Elementary.Exp(-0.5 * z * z) : 0;
        }

        return sum / (width * Math.Sqrt(2 * Math.PI));
    }

    public override void Explain(Remarks remarks, PosteriorSummary summary, ReadOnlySpan<Finding> findings)
    {
        remarks.Measures.Add((-1, "ess", effective));
        if (effective < FewestEffective)
        {
            remarks.Warnings.Add(
                Invariant(
                    $"the importance draws are worth only {effective:F0} independent ones; raise draws, or use mcmc"
                )
            );
        }

        var parts = Array.ConvertAll(targets, _ => new List<Finding>());
        for (int part = 0, length = draws / Batches; part < Batches && length >= 20; part++)
        {
            Use((part * length)..((part + 1) * length));
            for (var target = 0; target < parts.Length; target++)
            {
                parts[target].Add(summary.From(this, target, analysis.Level).Finding);
            }
        }

        Use(0..draws);
        foreach (var (target, own) in parts.Index())
        {
            remarks.MonteCarloErrors[target] = summary.ErrorOfWhole(own);
        }
    }

    private void Draw(int group)
    {
        var size = density.Form.Dimension;
        Span<double> z = stackalloc double[size];
        Span<double> offset = stackalloc double[size];
        for (var lane = 0; lane < Lanes.Width; lane++)
        {
            // A chi-squared on four degrees of freedom is twice the sum of two exponentials.
            var stretch = Math.Sqrt(Freedom / (-2 * Elementary.Log(random.NextDouble() * random.NextDouble())));
            foreach (ref var value in z)
            {
                value = stretch * NormalMath.Quantile(random.NextDouble());
            }

            SmallMatrix.Multiply(peak.Basis, z, offset);
            for (var i = 0; i < size; i++)
            {
                Lanes.Flat(ref density.Point[i])[lane] = peak.Mode[i] + offset[i];
            }

            logWeights[(group * Lanes.Width) + lane] =
                0.5 * (Freedom + size) * ScalarMath.Log1p(SmallMatrix.Dot(z, z) / Freedom);
        }

        Lanes.Of(logWeights)[group] += density.Evaluate();
        for (var i = 0; i < size; i++)
        {
            nodes.Column(i)[group] = density.Point[i];
        }
    }

    private void Use(Range window)
    {
        nodes.Weights.Clear();
        var weights = Lanes.Flat(nodes.Weights)[window];
        var logs = logWeights.AsSpan(window);
        var (top, total) = (double.NegativeInfinity, 0.0);
        foreach (var log in logs)
        {
            top = Math.Max(top, log);
        }

        for (var i = 0; i < logs.Length; i++)
        {
            total += weights[i] = Elementary.Exp(logs[i] - top);
        }

        foreach (ref var weight in weights)
        {
            weight /= total;
        }

        effective = 1 / SmallMatrix.Dot(weights, weights);
    }

    private WeightedValues Values(int target)
    {
        targets[target].Prepare(density.Context);
        targets[target].MapRows(nodes, values.Resize(nodes.Groups));
        values.Summarise(nodes.Weights);
        return values;
    }

    /// <returns>False if the target is not a number at a draw that has weight.</returns>
    private bool Sort(int target)
    {
        Lanes.Flat(Values(target).Values).CopyTo(sorted);
        Lanes.Flat(nodes.Weights).CopyTo(passed);
        sorted.AsSpan().Sort(passed.AsSpan());
        for (var i = 1; i < passed.Length; i++)
        {
            passed[i] += passed[i - 1];
        }

        return !double.IsNaN(values.Mean);
    }

    private int Reaching(double p)
    {
        var found = Array.BinarySearch(passed, p);
        return Math.Min(found < 0 ? ~found : found, passed.Length - 1);
    }
}
