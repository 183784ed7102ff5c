using GumbelDsl.Estimators.Bayes.Chains;
using GumbelDsl.Estimators.Bayes.Quadrature;
using GumbelDsl.Estimators.Methods;

namespace GumbelDsl.Estimators.Bayes;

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
    public string Key => $"{Route}({Prior.Key}; {Chains?.Key})";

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

        return analysis.Model.Size <= 2 && !Prior.HasMovingRange
            ? this with
            {
                Route = PosteriorRoute.Quadrature,
            }
            : this with
            {
                Route = PosteriorRoute.Mcmc,
                Chains = new(),
            };
    }

    public string? Objection(Analysis analysis) =>
        Route switch
        {
            PosteriorRoute.Conjugate => ConjugatePosterior.Objection(analysis, Prior),
            PosteriorRoute.TierneyKadane when Prior.Hyper.Length > 0 =>
                "tierney_kadane needs a prior without hyperparameters; use lindley or mcmc",
            PosteriorRoute.Quadrature when analysis.Model.Size > 2 => Invariant(
                $"quadrature needs one or two free parameters, and the model has {analysis.Model.Size}; use mcmc"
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
        return workspace.Shared(plan.Key, () => plan.Create(workspace));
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
            _ => new ChainPosterior(workspace, Prior, Chains!),
        };
}
