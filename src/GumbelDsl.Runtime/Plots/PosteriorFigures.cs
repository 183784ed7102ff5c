using GumbelDsl.Estimators;
using GumbelDsl.Estimators.Bayes;
using GumbelDsl.Estimators.Bayes.Routes;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Models;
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
            .Select(request => (request.Label, ((BayesMethod)request.Method).Plan))
            .Select(entry => (entry.Label, Posterior: entry.Plan.SharedIn(workspace), entry.Plan.Prior))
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
            var (first, tail) = (posteriors[0].Posterior, (1 - analysis.Confidence.Level) / 2);
            var inside = Figure.Between(first.Quantile(index, tail).Value, first.Quantile(index, 1 - tail).Value, 80);
            var shaded = inside.Select(x => new Point(x, 0, 0, first.Density(index, x)));
            var curves = posteriors.Select(
                (entry, i) =>
                    new Trace(
                        Mark.Line,
                        [
                            .. Figure
                                .Between(low, high, 120)
                                .Select(x => new Point(x, entry.Posterior.Density(index, x))),
                        ],
                        posteriors.Count > 1 ? entry.Label : "posterior",
                        i
                    )
            );
            yield return new(
                $"posterior-{target.Name}",
                $"Posterior density of {target.Name}, with its equal-tailed "
                    + $"interval{(posteriors.Count > 1 ? $" for {posteriors[0].Label}" : "")}.",
                new(target.Name),
                new("density") { Range = (0, double.NaN) },
                [
                    new(Mark.Band, [.. shaded], Invariant($"{100 * analysis.Confidence.Level:G6}% interval"), 0),
                    .. PriorOf(posteriors[0].Prior, target, low, high),
                    .. curves,
                ]
            );
            foreach (var (label, posterior, _) in posteriors.Where(entry => entry.Posterior is ChainPosterior))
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

    /// <summary>
    /// Only a parameter's own proper line, with fixed arguments, gives its prior density as it stands.
    /// </summary>
    private static IEnumerable<Trace> PriorOf(Prior prior, Target target, double low, double high)
    {
        var line = Array.Find(prior.Terms, term => term.Variable.Equals(target.Formula));
        if (line is not { IsProper: true } || Array.Exists(line.KnownArguments, double.IsNaN))
        {
            return [];
        }

        var (density, domain) = (new Distribution(line.Family, line.KnownArguments), line.Variable.Bounds);
        var mass = density.Cdf(domain.Upper) - density.Cdf(domain.Lower);
        return
        [
            new(
                Mark.Guide,
                [.. Figure.Between(low, high, 120).Select(x => new Point(x, density.Density(x) / mass))],
                "prior"
            ),
        ];
    }
}
