namespace GumbelDsl.Estimators.Bayes;

internal enum PosteriorSpace
{
    /// <summary>The parameters, unconstrained, with hyperparameters integrated out.</summary>
    Marginal,

    /// <summary>Parameters and hyperparameters, unconstrained.</summary>
    Joint,

    /// <summary>The parameters as they are, and unconstrained hyperparameters.</summary>
    Natural,
}

/// <summary>The log posterior density of a model and prior in some coordinates, as formulas. Its inputs are the coordinates, then the context.</summary>
internal sealed class PosteriorForm
{
    public PosteriorForm(Model model, Prior prior, PosteriorSpace space)
    {
        (Model, Prior) = (model, prior);
        PriorTerm[] terms = space == PosteriorSpace.Marginal ? prior.Terms : [.. prior.Terms, .. prior.Hyper];
        Formula[] random = [.. model.Variables, .. prior.HyperVariables];
        var ends = Array.ConvertAll(terms, term => Ends(term, random));
        Coordinates =
        [
            .. terms.Select(
                (term, i) =>
                    Formula.Variable(Invariant($"coordinate {i}"), IsNatural(space, i) ? term.Bounds : Bounds.Real)
            ),
        ];
        Inputs = [.. Coordinates, .. prior.Context];
        Logarithmic = [.. terms.Select((term, i) => !IsNatural(space, i) && term.Bounds != Bounds.Real)];

        var mapped = Coordinates
            .Select(
                (u, i) =>
                    IsNatural(space, i) ? (Value: u, LogSlope: 0) : Bounds.FromLine(u, ends[i].Lower, ends[i].Upper)
            )
            .ToArray();
        Formula[] variables = Array.ConvertAll(terms, term => term.Variable),
            values = Array.ConvertAll(mapped, entry => entry.Value);
        Parameters = values[..model.Size];
        Formula LogDensity(PriorTerm term)
        {
            // Where the coordinate cannot leave the distribution's range, no test of it is needed.
            var (lower, upper) = term.Family.Range(term.Arguments);
            var confined =
                !lower.DependsOn(random)
                && !upper.DependsOn(random)
                && (space != PosteriorSpace.Natural || (lower.IsConstant && upper.IsConstant));
            var density = confined
                ? term.Family.LogDensity(term.Variable, term.Arguments)
                : term.Family.LogDensityAnywhere(term.Variable, term.Arguments);
            return density.Substitute(variables, values);
        }

        Formula Sum(IEnumerable<Formula> parts) => parts.Aggregate((Formula)0, (sum, part) => sum + part);
        var mixed = space == PosteriorSpace.Marginal ? prior.Groups().FindAll(group => group.Hyper.Length > 0) : [];
        Mixtures = [.. mixed.Select(group => (group.Hyper, Sum(group.Terms.Select(LogDensity))))];
        LogPrior =
            Sum(terms.Except(mixed.SelectMany(group => group.Terms)).Select(LogDensity))
            + Sum(mapped.Select(entry => entry.LogSlope));
        FromParameters = new(
            [.. model.Variables, .. prior.Context],
            [
                .. model.Variables.Select(
                    (variable, i) =>
                        IsNatural(space, i) ? variable : Bounds.ToLine(variable, ends[i].Lower, ends[i].Upper)
                ),
            ]
        );
        PriorMedians = new(prior.Context, Medians(terms, ends));
    }

    public Model Model { get; }

    public Prior Prior { get; }

    public Formula[] Coordinates { get; }

    public Formula[] Inputs { get; }

    public int Dimension => Coordinates.Length;

    /// <summary>For each coordinate, whether it is a log or a logit.</summary>
    public bool[] Logarithmic { get; }

    /// <summary>The model's free parameters, in the inputs.</summary>
    public Formula[] Parameters { get; }

    /// <summary>With the Jacobian, and without the <see cref="Mixtures"/>.</summary>
    public Formula LogPrior { get; }

    /// <summary>Log densities that are still to be averaged over their hyperparameters.</summary>
    public (PriorTerm[] Hyper, Formula LogDensity)[] Mixtures { get; }

    /// <summary>From the free parameters and the context to the first coordinates.</summary>
    public ScalarProgram FromParameters { get; }

    /// <summary>From the context to a central point of the prior, in unconstrained coordinates; NaN where it has none.</summary>
    public ScalarProgram PriorMedians { get; }

    public Formula Express(Formula function) => function.Substitute(Model.Variables, Parameters);

    private static (Formula Lower, Formula Upper) Ends(PriorTerm term, Formula[] random)
    {
        var (lower, upper) = term.Family.Range(term.Arguments);
        return (
            lower.DependsOn(random) ? term.Bounds.Lower : Formula.Max(lower, term.Variable.Bounds.Lower),
            upper.DependsOn(random) ? term.Bounds.Upper : Formula.Min(upper, term.Variable.Bounds.Upper)
        );
    }

    private bool IsNatural(PosteriorSpace space, int coordinate) =>
        space == PosteriorSpace.Natural && coordinate < Model.Size;

    private Formula[] Medians(PriorTerm[] terms, (Formula Lower, Formula Upper)[] ends)
    {
        var all = Prior.Terms.Concat(Prior.Hyper).ToList();
        Formula Median(PriorTerm term)
        {
            var used = all.FindAll(other => other != term && term.Uses(other.Variable));
            return term.IsProper
                ? term
                    .Family.QuantileAt(0.5, term.Arguments)
                    .Substitute(used.Select(other => other.Variable), used.Select(Median))
                : double.NaN;
        }

        return [.. terms.Select((term, i) => Bounds.ToLine(Median(term), ends[i].Lower, ends[i].Upper))];
    }
}
