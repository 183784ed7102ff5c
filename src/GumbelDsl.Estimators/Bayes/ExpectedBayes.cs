using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Bayes;

/// <summary>
/// The E-Bayes estimate: the Bayes estimate at each value of the hyperparameters, averaged over their prior.
/// </summary>
internal sealed class ExpectedBayes(PosteriorPlan plan, Loss loss) : Method, IUsesPrior
{
    private static readonly HyperRule.Order[] Orders =
    [
        new(4, true),
        new(6, true),
        new(9, true),
        new(14, true),
        new(25, false),
        new(49, false),
        new(97, false),
        new(193, false),
        new(385, false),
    ];

    public PosteriorPlan Plan => plan;

    public PosteriorSummary Summary => loss;

    private PosteriorPlan Conditional => plan with { Prior = plan.Prior.Conditional };

    public override string Key => $"ebayes({plan.Key}, {loss.Key})";

    public override string? Objection(Analysis analysis) =>
        plan.Route is PosteriorRoute.Mcmc or PosteriorRoute.Importance
            ? "ebayes needs a posterior at each of many hyperparameter values, "
                + "which is too many draws; give it a bare prior"
            : new BayesMethod(Inner(analysis), loss).Objection(analysis);

    public override bool Covers(Target target) => target.Forecast is null;

    public override string? Route(Analysis analysis)
    {
        if (plan.Route != PosteriorRoute.MostExact)
        {
            return null;
        }

        return Inner(analysis).Route == PosteriorRoute.Lindley
            ? "posteriors by lindley, as there are over two parameters"
            : Conditional.Describe(analysis);
    }

    public override Procedure Bind(Workspace workspace)
    {
        var averages = workspace.Shared($"ebayes {plan.Key}", () =>
            new Averages(workspace, plan.Prior, Inner(workspace.Analysis))
        );
        return new Worker(averages, averages.Add(loss));
    }

    private PosteriorPlan Inner(Analysis analysis) =>
        Conditional.Resolved(analysis) is { Route: not PosteriorRoute.Mcmc } exact
            ? exact
            : Conditional with
            {
                Route = PosteriorRoute.Lindley,
            };

    private sealed class Worker(Averages averages, int first) : Procedure
    {
        public override string? Apply(Trial trial, Span<Finding> findings)
        {
            averages.Update(trial);
            for (var target = 0; target < findings.Length; target++)
            {
                var result = averages.Results[first + target];
                findings[target] = result.Failure is { } failure
                    ? Finding.Failed(failure)
                    : Finding.Estimate(result.Value);
            }

            return null;
        }

        public override void Explain(Trial trial, ReadOnlySpan<Finding> findings, Remarks remarks)
        {
            for (var target = 0; target < findings.Length; target++)
            {
                if (findings[target].Failure is null)
                {
                    remarks.Measures.Add((target, "numerical_error", averages.Results[first + target].Error));
                }
            }
        }
    }

    /// <summary>
    /// Computes each node's posterior once for all the losses. Each average stops at the first rule that settles it.
    /// </summary>
    private sealed class Averages(Workspace workspace, Prior prior, PosteriorPlan inner)
    {
        private readonly Posterior posterior = inner.Create(workspace);
        private readonly HyperRule rule = new(prior.Hyper, prior.Context);
        private readonly List<Loss> losses = [];
        private readonly int targets = workspace.Analysis.Targets.Length;
        private readonly double mostNodes = inner.Route == PosteriorRoute.Conjugate ? 2e5 : 1e4;
        private readonly double[] context = new double[prior.Context.Length + prior.Hyper.Length];
        private double[] sums = [],
            sizes = [];
        private bool[] settled = [];
        private long serial;

        public Outcome[] Results { get; private set; } = [];

        /// <returns>Where the loss's results begin.</returns>
        public int Add(Loss loss)
        {
            losses.Add(loss);
            var count = losses.Count * targets;
            (Results, sums, sizes, settled) = (
                new Outcome[count],
                new double[count],
                new double[count],
                new bool[count]
            );
            return count - targets;
        }

        public void Update(Trial trial)
        {
            if (serial == trial.Serial)
            {
                return;
            }

            Array.Clear(settled);
            Array.Fill(Results, double.NaN);
            for (
                var stage = 0;
                stage < Orders.Length
                    && settled.Contains(false)
                    && (stage < 2 || Elementary.Pow(Orders[stage].Points, prior.Hyper.Length) <= mostNodes);
                stage++
            )
            {
                Integrate(trial, Orders[stage]);
                for (var i = 0; i < Results.Length; i++)
                {
                    Results[i] = settled[i] ? Results[i] : new(sums[i], Error: Math.Abs(sums[i] - Results[i].Value));
                    settled[i] |= Results[i].Error <= (workspace.IsSingleFit ? 1e-8 : 1e-5) * sizes[i];
                }
            }

            for (var i = 0; i < Results.Length; i++)
            {
                Results[i] =
                    settled[i] || Results[i].Error <= 1e-3 * sizes[i]
                        ? Results[i]
                        : Outcome.Failed("the average over the hyperprior did not settle, and may not exist");
            }

            serial = trial.Serial;
        }

        private void Integrate(Trial trial, HyperRule.Order order)
        {
            Array.Clear(sums);
            Array.Clear(sizes);
            trial.Drawn.CopyTo(context, 0);
            foreach (var node in rule.Nodes(order, trial.Drawn))
            {
                workspace.Cancellation.ThrowIfCancellationRequested();
                node.Values.CopyTo(context, trial.Drawn.Length);
                posterior.Current = trial;
                var failure = posterior.Compute(trial, context);
                for (var i = 0; i < sums.Length; i++)
                {
                    var finding = (settled[i], failure) switch
                    {
                        (true, _) => default,
                        (_, null) => Estimate(losses[i / targets], i % targets),
                        _ => Finding.Failed(failure),
                    };
                    if (finding.Failure is null)
                    {
                        (sums[i], sizes[i]) = (
                            sums[i] + (node.Weight * finding.Value),
                            sizes[i] + (node.Weight * Math.Abs(finding.Value))
                        );
                    }
                    else if (node.Weight > 1e-10)
                    {
                        (Results[i], settled[i]) = (Outcome.Failed(finding.Failure), true);
                    }
                }
            }
        }

        private Finding Estimate(Loss loss, int target) =>
            loss.From(posterior, target, workspace.Analysis.Level).Finding;
    }
}
