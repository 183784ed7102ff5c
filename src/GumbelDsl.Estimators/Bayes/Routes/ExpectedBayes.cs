using GumbelDsl.Estimators.Bayes.Summaries;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Bayes.Routes;

/// <summary>
/// The E-Bayes estimate: the Bayes estimate at each value of the hyperparameters, averaged over their prior.
/// </summary>
internal sealed record ExpectedBayes(PosteriorPlan Plan, Loss Loss) : Method(Yield.Estimate), IUsesPrior
{
    // Gauss's rules, then tanh-sinh.
    private static readonly HyperRule.Order[] Orders = Array.ConvertAll(
        [4, 6, 9, 14, 25, 49, 97, 193, 385],
        points => new HyperRule.Order(points, points < 25)
    );

    public PosteriorSummary Summary => Loss;

    private PosteriorPlan Conditional => Plan with { Prior = Plan.Prior.Conditional };

    public override Reason? Objection(Analysis analysis) =>
        Plan.Route is PosteriorRoute.Mcmc or PosteriorRoute.Importance
            ? Why.EbayesNeedsBarePrior
            : new BayesMethod(Inner(analysis), Loss).Objection(analysis);

    public override bool Covers(Target target) => target.Forecast is null;

    public override string? Route(Analysis analysis)
    {
        if (Plan.Route != PosteriorRoute.MostExact)
        {
            return null;
        }

        return Inner(analysis).Route == PosteriorRoute.Lindley
            ? "posteriors by lindley, as there are over two parameters"
            : Conditional.Describe(analysis);
    }

    public override Procedure Bind(Workspace workspace)
    {
        var averages = workspace.Shared(new SharedAverages(Plan), () =>
            new Averages(workspace, Plan.Prior, Inner(workspace.Analysis))
        );
        return new Worker(averages, averages.Add(Loss));
    }

    private sealed record SharedAverages(PosteriorPlan Plan);

    private PosteriorPlan Inner(Analysis analysis)
    {
        var plan = Conditional.Resolved(analysis);
        return plan.Route == PosteriorRoute.Mcmc ? Conditional with { Route = PosteriorRoute.Lindley } : plan;
    }

    private sealed class Worker(Averages averages, int first) : Procedure
    {
        public override Reason? Apply(Trial trial, Span<Finding> findings)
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
                    remarks.Add(target, Measure.NumericalError, averages.Results[first + target].Error);
                }
            }
        }
    }

    /// <summary>
    /// Computes each node's posterior once for all the losses. Each average stops at the first rule that settles it.
    /// </summary>
    private sealed class Averages(Workspace workspace, Prior prior, PosteriorPlan inner)
    {
        // An average whose last two rules differ by more than this share is withheld.
        private const double Acceptable = 1e-3;

        // A node of less weight may have no estimate, as at a hyperparameter that has all but rounded to 0.
        private const double NegligibleWeight = 1e-10;

        private readonly double tolerance = workspace.IsSingleFit ? 1e-8 : 1e-5;
        private readonly Posterior posterior = inner.Create(workspace);
        private readonly HyperRule rule = new(prior.Hyper, prior.Context);
        private readonly List<Loss> losses = [];
        private readonly int targets = workspace.Analysis.Targets.Length;
        private readonly double mostNodes = inner.Route == PosteriorRoute.Conjugate ? 2e5 : 1e4;
        private readonly double[] context = new double[prior.Context.Length + prior.Hyper.Length];
        private double[] sums = [];
        private double[] sizes = [];
        private bool[] settled = [];
        private long serial;

        public Outcome[] Results { get; private set; } = [];

        /// <returns>Where the loss's results begin.</returns>
        public int Add(Loss loss)
        {
            losses.Add(loss);
            var count = losses.Count * targets;
            Results = new Outcome[count];
            sums = new double[count];
            sizes = new double[count];
            settled = new bool[count];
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
            bool IsAffordable(int stage) =>
                stage < 2 || Elementary.Pow(Orders[stage].Points, prior.Hyper.Length) <= mostNodes;
            for (var stage = 0; stage < Orders.Length && settled.Contains(false) && IsAffordable(stage); stage++)
            {
                Integrate(trial, Orders[stage]);
                for (var i = 0; i < Results.Length; i++)
                {
                    if (!settled[i])
                    {
                        Results[i] = new(sums[i], Error: Math.Abs(sums[i] - Results[i].Value));
                    }
                    settled[i] |= Results[i].Error <= tolerance * sizes[i];
                }
            }

            for (var i = 0; i < Results.Length; i++)
            {
                if (!(settled[i] || Results[i].Error <= Acceptable * sizes[i]))
                {
                    Results[i] = Outcome.Failed(Why.EbayesUnsettled);
                }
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
                        sums[i] += node.Weight * finding.Value;
                        sizes[i] += node.Weight * Math.Abs(finding.Value);
                    }
                    else if (node.Weight > NegligibleWeight)
                    {
                        Results[i] = Outcome.Failed(finding.Failure);
                        settled[i] = true;
                    }
                }
            }
        }

        private Finding Estimate(Loss loss, int target) =>
            loss.From(posterior, target, workspace.Analysis.Confidence).Finding;
    }
}
