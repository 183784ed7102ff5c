using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Bayes.Chains;

/// <summary>A posterior represented by Markov chain draws.</summary>
internal sealed class ChainPosterior : Posterior
{
    private const int Batches = 25;

    private readonly Analysis analysis;
    private readonly ChainSettings settings;
    private readonly ChainBatch batch;
    private readonly RowMachine[] targets;
    private readonly WeightedValues[] values;
    private readonly bool[] known;
    private readonly ChainDiagnostics?[] diagnostics;

    private readonly RowTable points = new(1);
    private readonly TargetCensus census;
    private ChainBatch.Run run = null!;
    private double[] scratch = [];
    private Range window;

    public ChainPosterior(Workspace workspace, Prior prior, ChainSettings settings)
    {
        (analysis, this.settings, batch) = (workspace.Analysis, settings, new(workspace, prior, settings));
        var form = batch.Form;
        census = new(analysis, prior, workspace.IsSingleFit);
        targets = Array.ConvertAll(analysis.Targets, target => new RowMachine(
            form.Program(form.Context, form.Coordinates[..analysis.Model.Size], form.Express(target.Formula))
        ));
        values = Array.ConvertAll(targets, _ => new WeightedValues());
        (known, diagnostics) = (new bool[targets.Length], new ChainDiagnostics?[targets.Length]);
        points.Resize(Lanes.Groups(settings.DrawsPerChain * settings.Chains));
        Use(0..settings.Draws);
    }

    public override PosteriorPoints? Points =>
        new(run.Draws, run.Scout.Density, run.Scout, points) { Form = batch.Form };

    public override bool IsPoorlyMixed => run.IsPoorlyMixed;

    public override string? Compute(Trial trial, ReadOnlySpan<double> context)
    {
        Array.Clear(known);
        Array.Clear(diagnostics);
        run = batch.For(trial);
        census.Restart(run.Scout, trial, context);
        return run.Failure;
    }

    public override Outcome Expect(int target, Integrand integrand)
    {
        if (Obstacle(run.Scout.Judge(target, integrand)) is { } obstacle)
        {
            return Outcome.Failed(obstacle);
        }

        return Values(target).Suits(integrand)
            ? Values(target).Expect(integrand, points.Weights)
            : Outcome.Failed(TargetUndefined);
    }

    // Draws that are plainly below zero save asking the census.
    public override bool ReachesZero(int target) =>
        !run.Scout.Shapes[target].Bounds.IsNonNegative
        && (Values(target).MassAtOrBelowZero(points.Weights) > 0.02 || census.ReachesZero(target));

    public override bool IsUndefined(int target) => census.IsUndefined(target);

    public override Outcome Quantile(int target, double p) =>
        Copy(target) is { IsEmpty: false } draws ? OrderStatistics.Quantile(draws, p) : Outcome.Failed(TargetUndefined);

    public override Finding Shortest(int target, double level)
    {
        var draws = Copy(target);
        var (lower, upper) = draws.IsEmpty ? default : OrderStatistics.ShortestWindow(draws, level);
        return draws.IsEmpty ? Finding.Failed(TargetUndefined) : Finding.Interval(lower, upper);
    }

    public override Outcome Minimise(int target, CustomLoss loss)
    {
        var own = Values(target);
        points.Resize(points.Groups);
        own.Values.CopyTo(points.Column(0));
        var minimiser = Minimiser(loss, target);
        return double.IsFinite(own.Mean)
            ? minimiser.Minimise(points, own.Mean, own.Spread, run.Scout, target)
            : Outcome.Failed(TargetUndefined);
    }

    /// <summary>A kernel estimate with Silverman's width.</summary>
    public override double Density(int target, double value)
    {
        var own = Values(target);
        double width = 1.1 * own.Spread * Elementary.Pow(settings.Draws / 4.0, -0.2),
            sum = 0;
        foreach (var draw in Lanes.Flat(own.Values)[window])
        {
            var z = (draw - value) / width;
            sum += Math.Abs(z) < 5 ? Elementary.Exp(-0.5 * z * z) : 0;
        }

        return sum / (settings.Draws * width * Math.Sqrt(2 * Math.PI));
    }

    public double[][] Chains(int target) =>
        [
            .. Enumerable
                .Range(0, settings.Chains)
                .Select(chain =>
                    Lanes
                        .Flat(Values(target).Values)
                        .Slice(chain * settings.DrawsPerChain, settings.DrawsPerChain)
                        .ToArray()
                ),
        ];

    public override void Explain(Remarks remarks, PosteriorSummary summary, ReadOnlySpan<Finding> findings)
    {
        remarks.Measures.Add((-1, "acceptance", run.Acceptance));
        for (var target = 0; target < targets.Length; target++)
        {
            var checks = diagnostics[target] ??= new(Chains(target));
            remarks.Measures.AddRange([
                (target, "rhat", checks.RHat),
                (target, "ess_bulk", checks.BulkEss),
                (target, "ess_tail", checks.TailEss),
            ]);
            if (findings[target].Failure is null)
            {
                var tail = (1 - analysis.Level) / 2;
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

            var (name, fewest) = (analysis.Targets[target].Name, Math.Min(checks.BulkEss, checks.TailEss));
            var remedy = settings.Sampler == ChainSampler.Tuned ? "" : ", or use the default sampler";
            if (checks.RHat > 1.01 || fewest < 400)
            {
                remarks.Warnings.Add(
                    checks.RHat > 1.01
                        ? Invariant($"the chains disagree about {name} (R-hat {checks.RHat:F3}, ")
                            + Invariant($"over 1.01); raise burn_in and draws{remedy}")
                        : Invariant($"the draws of {name} are worth only {fewest:F0} independent ones, ")
                            + "under 400; "
                            + Invariant(
                                $"raise draws to {Math.Ceiling(settings.Draws * 0.5 / fewest) * 1000:F0}{remedy}"
                            )
                );
            }
        }
    }

    private (double Value, double Upper) ErrorFromBatches(PosteriorSummary summary, int target)
    {
        var length = settings.Draws / Batches;
        var parts = new List<Finding>();
        for (var part = 0; part < Batches && length >= 20; part++)
        {
            Use((part * length)..((part + 1) * length));
            parts.Add(summary.From(this, target, analysis.Level).Finding);
        }

        Use(0..settings.Draws);
        return summary.ErrorOfWhole(parts);
    }

    private void Use(Range draws)
    {
        window = draws;
        points.Weights.Clear();
        Lanes.Flat(points.Weights)[draws].Fill(1.0 / (draws.End.Value - draws.Start.Value));
        Array.Clear(known);
    }

    private WeightedValues Values(int target)
    {
        if (!known[target])
        {
            targets[target].Prepare(run.Scout.Density.Context);
            targets[target].MapRows(run.Draws, values[target].Resize(run.Draws.Groups));
            values[target].Summarise(points.Weights);
            known[target] = true;
        }

        return values[target];
    }

    /// <summary>Empty if any draw of the target is not a number.</summary>
    private Span<double> Copy(int target)
    {
        var draws = Lanes.Flat(Values(target).Values)[window];
        draws.CopyTo(Buffers.Reserve(ref scratch, draws.Length));
        return double.IsNaN(values[target].Mean) ? [] : scratch.AsSpan(0, draws.Length);
    }
}
