using GumbelDsl.Estimators.Bayes.Chains;
using GumbelDsl.Estimators.Bayes.Summaries;
using GumbelDsl.Estimators.Bayes.Tails;
using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Bayes.Routes;

/// <summary>A posterior represented by Markov chain draws.</summary>
internal sealed class ChainPosterior(Workspace workspace, Prior prior, ChainSettings settings, ChainBatch batch)
    : SampledPosterior(workspace.Analysis, prior, workspace.IsSingleFit, batch.Form, settings.Draws)
{
    // Vehtari and others (2021).
    private const double LargestRHat = 1.01;

    // A path that is refused does no harm, but many in one region mean that it is seldom entered.
    private const double MostDivergent = 0.01;

    private readonly ChainDiagnostics?[] diagnostics = new ChainDiagnostics?[workspace.Analysis.Targets.Length];
    private ChainBatch.Run run = null!;
    private double[] scratch = [];

    public override bool IsPoorlyMixed => run.IsPoorlyMixed;

    protected override RowTable Draws => run.Draws;

    protected override PosteriorDensity Context => run.Tails.Density;

    protected override TailCheck Tails => run.Tails;

    protected override double Effective => settings.Draws / 4.0;

    public override Reason? Compute(Trial trial, ReadOnlySpan<double> context)
    {
        Array.Clear(diagnostics);
        run = batch.For(trial);
        if (run.Failure is null)
        {
            Restart(trial, context);
        }

        return run.Failure;
    }

    public override Outcome Quantile(int target, double p) =>
        Copy(target) is { IsEmpty: false } draws
            ? OrderStatistics.Quantile(draws, p)
            : Outcome.Failed(Why.TargetUndefined);

    public override Finding Shortest(int target, double level)
    {
        var draws = Copy(target);
        var (lower, upper) = draws.IsEmpty ? default : OrderStatistics.ShortestWindow(draws, level);
        return draws.IsEmpty ? Finding.Failed(Why.TargetUndefined) : Finding.Interval(lower, upper);
    }

    public double[][] Chains(int target) =>
        [.. Lanes.Flat(Values(target).Values).ToArray().Chunk(settings.DrawsPerChain).Take(settings.Chains)];

    public override void Explain(Remarks remarks, PosteriorSummary summary, ReadOnlySpan<Finding> findings)
    {
        remarks.Add(-1, Measure.Acceptance, run.Acceptance);
        if (run.Divergences is { } divergences)
        {
            remarks.Add(-1, Measure.Divergences, divergences);
        }

        if (run.Divergences > MostDivergent * settings.Draws)
        {
            remarks.Warnings.Add(
                Invariant(
                    $"{run.Divergences:N0} of the chains' paths diverged, so a narrow part of the posterior may have "
                ) + "been missed; try firmer priors, or other parameters"
            );
        }
        for (var target = 0; target < findings.Length; target++)
        {
            var checks = diagnostics[target] ??= new(Chains(target));
            remarks.Add(target, Measure.Rhat, checks.RHat, Why.TooFewDraws);
            remarks.Add(target, Measure.EssBulk, checks.BulkEss, Why.TooFewDraws);
            remarks.Add(target, Measure.EssTail, checks.TailEss, Why.TooFewDraws);
            if (findings[target].Failure is null)
            {
                var tail = Analysis.Confidence.Tail;
                remarks.MonteCarloErrors[target] = summary switch
                {
                    SquaredLoss => (checks.ErrorOfMean(), double.NaN),
                    AbsoluteLoss => (checks.ErrorOfQuantile(0.5), double.NaN),
                    CredibleInterval { IsShortest: false } => (
                        checks.ErrorOfQuantile(tail),
                        checks.ErrorOfQuantile(1 - tail)
                    ),
                    _ => ErrorFromBatches(summary, target),
                };
            }

            var name = Analysis.Targets[target].Name;
            var fewest = Math.Min(checks.BulkEss, checks.TailEss);
            var remedy = settings.Sampler == ChainSampler.Tuned ? "" : ", or use the default sampler";
            if (checks.RHat > LargestRHat)
            {
                var fault = Invariant($"the chains disagree about {name} (R-hat {checks.RHat:F3}, over {LargestRHat})");
                remarks.Warnings.Add($"{fault}; raise burn_in and draws{remedy}");
            }
            else if (fewest < FewestEffective)
            {
                var enough = Math.Ceiling(settings.Draws * 0.5 / fewest) * 1000;
                var fault = Invariant($"the draws of {name} are worth only {fewest:F0} independent ones");
                remarks.Warnings.Add(
                    Invariant($"{fault}, under {FewestEffective}; raise draws to {enough:F0}{remedy}")
                );
            }
        }
    }

    protected override void Weigh(Span<double> weights) => weights.Fill(1.0 / weights.Length);

    /// <summary>Empty if any draw of the target is not a number.</summary>
    private Span<double> Copy(int target)
    {
        var draws = Lanes.Flat(Values(target).Values)[Window];
        draws.CopyTo(Buffers.Reserve(ref scratch, draws.Length));
        return double.IsNaN(Values(target).Mean) ? [] : scratch.AsSpan(0, draws.Length);
    }
}
