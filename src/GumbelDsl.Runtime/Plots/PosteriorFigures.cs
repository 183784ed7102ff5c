using GumbelDsl.Estimators.Bayes;
using GumbelDsl.Estimators.Bayes.Chains;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Runtime.Results;

namespace GumbelDsl.Runtime.Plots;

internal static class PosteriorFigures
{
    private const int MostTraced = 600;

    public static IEnumerable<Figure> Of(FitCell cell, Workspace workspace, int mostTargets)
    {
        var analysis = cell.Analysis;
        var posteriors = cell
            .Requests.Where(request =>
                request.Method is BayesMethod { Plan: { Approximation: null } plan } && plan.Objection(analysis) is null
            )
            .Select(request => (request.Label, Posterior: ((BayesMethod)request.Method).Plan.SharedIn(workspace)))
            .DistinctBy(entry => entry.Posterior)
            .Where(entry => entry.Posterior.Update(workspace.Batch[0]) is null)
            .ToList();
        foreach (
            var (index, target) in analysis
                .Targets.Take(posteriors.Count == 0 ? 0 : mostTargets)
                .Index()
                .Where(own => own.Item.Forecast is null)
        )
        {
            double low = posteriors.Min(entry => entry.Posterior.Quantile(index, 0.001).Value),
                high = posteriors.Max(entry => entry.Posterior.Quantile(index, 0.998).Value);
            yield return new(
                $"posterior-{target.Name}",
                $"Posterior density of {target.Name}.",
                new(target.Name),
                new("posterior density") { Range = (0, double.NaN) },
                [
                    .. posteriors.Select(
                        (entry, i) =>
                            new Trace(
                                Mark.Line,
                                [
                                    .. Figure
                                        .Between(low, high, 120)
                                        .Select(x => new Point(x, entry.Posterior.Density(index, x))),
                                ],
                                posteriors.Count > 1 ? entry.Label : null,
                                i
                            )
                    ),
                ]
            );
            foreach (var (label, posterior) in posteriors.Where(entry => entry.Posterior is ChainPosterior))
            {
                var chains = ((ChainPosterior)posterior).Chains(index).Take(4).ToList();
                var stride = (chains[0].Length / MostTraced) + 1;
                yield return new(
                    $"trace-{label}-{target.Name}",
                    Invariant($"Trace of {target.Name} for {label}{(stride > 1 ? $", one draw in {stride}" : "")}."),
                    new("draw"),
                    new(target.Name),
                    [
                        .. chains.Select(
                            (chain, i) =>
                                new Trace(
                                    Mark.ThinLine,
                                    [
                                        .. chain
                                            .Select((draw, at) => new Point(at + 1, draw))
                                            .Where((_, at) => at % stride == 0),
                                    ],
                                    chains.Count > 1 ? Invariant($"chain {i + 1}") : null,
                                    i
                                )
                        ),
                    ]
                );
            }
        }
    }
}
