using GumbelDsl.Estimators.Bayes.Summaries;
using GumbelDsl.Estimators.Bayes.Tails;
using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Bayes.Routes;

/// <summary>Weighted draws from a Student's t about the posterior's mode, on the unconstrained scale.</summary>
internal sealed class ImportancePosterior : SampledPosterior
{
    private const int Freedom = 4;
    private const int FewestWithWeight = 10;
    private static readonly StreamKey Purpose = StreamKey.Purpose("importance");

    private readonly int draws;
    private readonly PosteriorDensity density;
    private readonly PosteriorPeak peak;
    private readonly RandomStream random = new(default);
    private readonly double[] logWeights;
    private readonly double[] sorted;
    private readonly double[] passed;

    public ImportancePosterior(Analysis analysis, Prior prior, int draws, bool precise)
        : base(analysis, prior, precise, PosteriorForm.Marginal(analysis, prior), draws)
    {
        this.draws = draws;
        Tails = new(analysis, prior);
        density = prior.Hyper.Length == 0 ? Tails.Density : new(PosteriorForm.Marginal(analysis, prior));
        peak = prior.Hyper.Length == 0 ? Tails.Peak : new(density);
        Draws = new(density.Form.Dimension);
        logWeights = new double[Lanes.Groups(draws) * Lanes.Width];
        sorted = new double[logWeights.Length];
        passed = new double[logWeights.Length];
    }

    protected override RowTable Draws { get; }

    protected override PosteriorDensity Context => density;

    protected override TailCheck Tails { get; }

    protected override double Effective => 1 / SmallMatrix.Dot(Lanes.Flat(Weights), Lanes.Flat(Weights));

    public override Reason? Compute(Trial trial, ReadOnlySpan<double> context)
    {
        if ((Tails.Check(trial, context) ?? (peak == Tails.Peak ? null : peak.Find(trial, context))) is { } failure)
        {
            return failure;
        }

        random.Restart(trial.Key.With(Purpose));
        Draws.Resize(Lanes.Groups(draws));
        for (var group = 0; group < Draws.Groups; group++)
        {
            Draw(group);
        }

        Restart(trial, context);
        return Effective >= FewestWithWeight ? null : Why.FewWeightedDraws;
    }

    public override Outcome Quantile(int target, double p) =>
        Sort(target) ? sorted[Reaching(p)] : Outcome.Failed(Why.TargetUndefined);

    public override Finding Shortest(int target, double level)
    {
        if (!Sort(target))
        {
            return Finding.Failed(Why.TargetUndefined);
        }

        var lower = sorted[0];
        var upper = sorted[Reaching(level)];
        for (var start = 1; passed[start - 1] + level < 1; start++)
        {
            var end = sorted[Reaching(passed[start - 1] + level)];
            if (end - sorted[start] < upper - lower)
            {
                lower = sorted[start];
                upper = end;
            }
        }

        return Finding.Interval(lower, upper);
    }

    public override void Explain(Remarks remarks, PosteriorSummary summary, ReadOnlySpan<Finding> findings)
    {
        remarks.Add(-1, Measure.Ess, Effective);
        if (Effective < FewestEffective)
        {
            var fault = Invariant($"the importance draws are worth only {Effective:F0} independent ones");
            remarks.Warnings.Add($"{fault}; raise draws, or use mcmc");
        }

        for (var target = 0; target < findings.Length; target++)
        {
            remarks.MonteCarloErrors[target] = ErrorFromBatches(summary, target);
        }
    }

    protected override void Weigh(Span<double> weights)
    {
        var logs = logWeights.AsSpan(Window);
        var top = double.NegativeInfinity;
        var total = 0.0;
        foreach (var log in logs)
        {
            top = Math.Max(top, log);
        }

        for (var i = 0; i < logs.Length; i++)
        {
            weights[i] = Elementary.Exp(logs[i] - top);
            total += weights[i];
        }

        foreach (ref var weight in weights)
        {
            weight /= total;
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
            Draws.Column(i)[group] = density.Point[i];
        }
    }

    /// <returns>False if the target is not a number at a draw that has weight.</returns>
    private bool Sort(int target)
    {
        Lanes.Flat(Values(target).Values).CopyTo(sorted);
        Lanes.Flat(Weights).CopyTo(passed);
        sorted.AsSpan().Sort(passed.AsSpan());
        for (var i = 1; i < passed.Length; i++)
        {
            passed[i] += passed[i - 1];
        }

        return !double.IsNaN(Values(target).Mean);
    }

    private int Reaching(double p)
    {
        var found = Array.BinarySearch(passed, p);
        return Math.Min(found < 0 ? ~found : found, passed.Length - 1);
    }
}
