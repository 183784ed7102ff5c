using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Estimators.Bayes;

/// <summary>
/// One line of a prior. Its arguments may use other lines' variables, and values drawn in a simulation.
/// </summary>
internal sealed record PriorTerm(Formula Variable, Family Family, Formula[] Arguments)
{
    public bool IsProper => !Family.IsImproper(KnownArguments);

    /// <summary>NaN for an argument that is not a constant.</summary>
    public double[] KnownArguments =>
        Array.ConvertAll(Arguments, argument => argument.IsConstant ? argument.Value : double.NaN);

    /// <summary>Where the variable can lie: its own domain, cut to wherever the distribution may have mass.</summary>
    public Bounds Bounds => Variable.Bounds.Intersect(Reach(Family, Arguments));

    public string Key => $"{Variable} ~ {Family.Key}({string.Join(',', Arguments.AsEnumerable())})";

    public static Bounds Reach(Family family, Formula[] arguments)
    {
        var (lower, upper) = family.Range(arguments);
        return new(lower.Bounds.Lower, upper.Bounds.Upper);
    }

    /// <summary>
    /// For any value. Cut to a parameter's domain, it is still a distribution whatever its arguments are.
    /// </summary>
    public Formula LogDensity => Family.LogDensityAnywhere(Variable, Arguments) - LogMassInDomain;

    /// <summary>Zero where that mass is the same for all values of the other lines.</summary>
    public Formula LogMassInDomain
    {
        get
        {
            var reach = Reach(Family, Arguments);
            var domain = Variable.Bounds;
            if (!IsProper || Array.TrueForAll(Arguments, argument => argument.IsConstant) || reach == Bounds)
            {
                return 0;
            }

            var fromBelow = Family.LogSurvivalAnywhere(domain.Lower, Arguments);
            var fromAbove = Family.LogCdfAnywhere(domain.Upper, Arguments);
            if (reach.Upper <= domain.Upper || reach.Lower >= domain.Lower)
            {
                return reach.Upper <= domain.Upper ? fromBelow : fromAbove;
            }

            // Subtract in the nearer tail.
            var above = fromBelow + Formula.Log1mExp(Family.LogSurvivalAnywhere(domain.Upper, Arguments) - fromBelow);
            var below = fromAbove + Formula.Log1mExp(Family.LogCdfAnywhere(domain.Lower, Arguments) - fromAbove);
            return Formula.Select(Formula.Less(fromBelow, fromAbove), above, below);
        }
    }

    public bool Uses(params Formula[] variables) => Array.Exists(Arguments, argument => argument.DependsOn(variables));
}

/// <summary>A prior fitted to a model.</summary>
/// <param name="Terms">One for each free parameter, in the model's order.</param>
/// <param name="Hyper">Hyperparameters, each after those that it uses.</param>
/// <param name="Context">Variables whose values are given with each sample.</param>
internal sealed record Prior(PriorTerm[] Terms, PriorTerm[] Hyper, Formula[] Context)
{
    private string Key => string.Join(';', Terms.Concat(Hyper).Select(term => term.Key));

    public Formula[] HyperVariables => Array.ConvertAll(Hyper, term => term.Variable);

    /// <summary>
    /// Whether a hyperparameter moves an end of a parameter's range, which no smooth rule can average over.
    /// </summary>
    public bool HasMovingRange =>
        Terms
            .Select(term => term.Family.Range(term.Arguments))
            .Any(range => range.Lower.DependsOn(HyperVariables) || range.Upper.DependsOn(HyperVariables));

    /// <summary>The prior at given values of the hyperparameters, which join the context.</summary>
    public Prior Conditional => new(Terms, [], [.. Context, .. HyperVariables]);

    public bool Equals(Prior? other) => other is not null && Key == other.Key && Context.SequenceEqual(other.Context);

    public override int GetHashCode() => Key.GetHashCode(StringComparison.Ordinal);

    /// <summary>
    /// Splits the terms into groups that share no hyperparameter, so that each can be integrated on its own.
    /// </summary>
    public List<(PriorTerm[] Terms, PriorTerm[] Hyper)> Groups()
    {
        var groups = Terms.Concat(Hyper).Select(term => new List<PriorTerm> { term }).ToList();
        foreach (var hyper in Hyper)
        {
            var linked = groups.FindAll(group => group.Exists(term => term == hyper || term.Uses(hyper.Variable)));
            groups.RemoveAll(linked.Contains);
            groups.Add([.. linked.SelectMany(group => group)]);
        }

        return groups.ConvertAll(group => (Array.FindAll(Terms, group.Contains), Array.FindAll(Hyper, group.Contains)));
    }
}
