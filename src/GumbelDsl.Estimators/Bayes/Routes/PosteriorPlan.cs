using GumbelDsl.Estimators.Bayes.Chains;
using GumbelDsl.Estimators.Bayes.Quadrature;
using GumbelDsl.Estimators.Bayes.Summaries;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Bayes.Routes;

internal enum PosteriorRoute
{
    MostExact,
    Conjugate,
    Quadrature,
    Lindley,
    Mcmc,
    TierneyKadane,
    Importance,
}

/// <summary>A prior, and the way from it to a posterior.</summary>
internal sealed record PosteriorPlan(
    Prior Prior,
    PosteriorRoute Route = PosteriorRoute.MostExact,
    ChainSettings? Chains = null
)
{
    /// <summary>The name of a route that gives only expectations, or null.</summary>
    public string? Approximation =>
        Route switch
        {
            PosteriorRoute.Lindley => "lindley",
            PosteriorRoute.TierneyKadane => "tierney_kadane",
            _ => null,
        };

    public PosteriorPlan Resolved(Analysis analysis)
    {
        if (Route != PosteriorRoute.MostExact)
        {
            return this;
        }

        if (ConjugatePosterior.Objection(analysis, Prior) is null)
        {
            return this with { Route = PosteriorRoute.Conjugate };
        }

        var hasGrid = analysis.Model.Size <= 2 && !Prior.HasMovingRange;
        return this with
        {
            Route = hasGrid ? PosteriorRoute.Quadrature : PosteriorRoute.Mcmc,
            Chains = hasGrid ? Chains : new(),
        };
    }

    public Reason? Objection(Analysis analysis) =>
        Route switch
        {
            PosteriorRoute.Conjugate => ConjugatePosterior.Objection(analysis, Prior),
            PosteriorRoute.TierneyKadane when Prior.Hyper.Length > 0 => Why.TierneyKadaneNeedsPlainPrior,
            PosteriorRoute.Quadrature when analysis.Model.Size > 2 => new(
                Why.QuadratureNeedsTwoParameters,
                analysis.Model.Size
            ),
            _ => null,
        };

    /// <summary>Says which route a bare prior takes.</summary>
    public string? Describe(Analysis analysis) =>
        Route != PosteriorRoute.MostExact
            ? null
            : Resolved(analysis).Route switch
            {
                PosteriorRoute.Conjugate => "conjugate posterior, in closed form",
                PosteriorRoute.Quadrature => "posterior by quadrature",
                _ => Invariant($"posterior by mcmc, with {new ChainSettings().Draws} draws"),
            };

    /// <summary>The workspace's one copy of this posterior.</summary>
    public Posterior SharedIn(Workspace workspace)
    {
        var plan = Resolved(workspace.Analysis);
        return workspace.Shared(plan, () => plan.Create(workspace));
    }

    public Posterior Create(Workspace workspace) =>
        Route switch
        {
            PosteriorRoute.Conjugate => new ConjugatePosterior(workspace.Analysis, Prior, workspace.IsSingleFit),
            PosteriorRoute.Quadrature => new QuadraturePosterior(workspace.Analysis, Prior, workspace.IsSingleFit),
            PosteriorRoute.Lindley => new LindleyPosterior(workspace.Analysis, Prior, workspace.IsSingleFit),
            PosteriorRoute.TierneyKadane => new TierneyKadanePosterior(
                workspace.Analysis,
                Prior,
                workspace.IsSingleFit
            ),
            PosteriorRoute.Importance => new ImportancePosterior(
                workspace.Analysis,
                Prior,
                Chains!.Draws,
                workspace.IsSingleFit
            ),
            _ => new ChainPosterior(workspace, Prior, Chains!, new(workspace, Prior, Chains!)),
        };
}
