using System.Collections.Concurrent;
using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Models;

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

/// <summary>
/// The log posterior density of a model and prior in some coordinates, as formulas. An unconstrained coordinate spans
/// the range that the prior and the data together leave to its parameter. Shared between threads with its programs, so
/// that each is compiled once.
/// </summary>
internal sealed class PosteriorForm
{
    private readonly PosteriorSpace space;
    private readonly PriorTerm[] terms;
    private readonly Formula[] random;
    private readonly ParameterRange[] ranges;
    private readonly ScalarProgram?[] limited;
    private readonly ConcurrentDictionary<string, RowProgram> programs = [];

    public PosteriorForm(Model model, Prior prior, PosteriorSpace space)
    {
        Model = model;
        Prior = prior;
        this.space = space;
        terms = space == PosteriorSpace.Marginal ? prior.Terms : [.. prior.Terms, .. prior.Hyper];
        random = [.. model.Variables, .. prior.HyperVariables];
        var left = ParameterRange.LeftByData(model);
        ranges = [.. terms.Select((term, i) => RangeOf(term, i < model.Size ? left[i] : ParameterRange.Whole, i))];
        Formula[] subsets = Array.TrueForAll(left, range => range.IsWhole)
            ? []
            : [.. model.Breakpoints.Select(breakpoint => breakpoint.Where).Distinct()];
        limited = Array.ConvertAll(subsets, model.RowsOf);
        var limits = subsets.SelectMany(where => DataLimits.VariablesOn(model.Family.Support, where));
        Context = [.. prior.Context, .. limits];
        Bounds BoundsOf(int i) => IsNatural(i) ? terms[i].Bounds : Bounds.Real;
        Coordinates = [.. terms.Select((_, i) => Formula.Variable(Invariant($"coordinate {i}"), BoundsOf(i)))];
        Inputs = [.. Coordinates, .. Context];
        Logarithmic = Array.ConvertAll(ranges, range => !range.IsWhole);

        var variables = Array.ConvertAll(terms, term => term.Variable);
        var bends = model
            .Breakpoints.Where(breakpoint => breakpoint.Kind == BreakpointKind.Bend)
            .Select(breakpoint => model.WithFixedValues(breakpoint.Position));
        Bent = Array.ConvertAll(variables, variable => bends.Any(position => position.DependsOn(variable)));
        Values = Solved(variables, [.. ranges.Select((range, i) => range.FromLine(Coordinates[i]))]);
        Formula Sum(IEnumerable<Formula> parts) =>
            parts.Aggregate((Formula)0, (sum, part) => sum + part.Substitute(variables, Values));
        var mixed = space == PosteriorSpace.Marginal ? prior.Groups().FindAll(group => group.Hyper.Length > 0) : [];
        Mixtures = [.. mixed.Select(group => (group.Hyper, Sum(group.Terms.Select(LogDensity))))];
        var unmixed = terms.Except(mixed.SelectMany(group => group.Terms));
        LogPrior = Sum(unmixed.Select(LogDensity)) + Sum(ranges.Select((range, i) => range.LogSlope(Coordinates[i])));
        FromParameters = new(
            [.. model.Variables, .. Context],
            [.. model.Variables.Select((variable, i) => ranges[i].ToLine(variable))]
        );
        PriorMedians = new(Context, Medians());
        Likelihood = new(model.Likelihood, model.ArgumentsFor(Parameters), Inputs, row => [row]);
    }

    public Model Model { get; }

    public Prior Prior { get; }

    public Formula[] Coordinates { get; }

    /// <summary>What is given with each sample: the prior's context, then any <see cref="DataLimits"/>.</summary>
    public Formula[] Context { get; }

    /// <summary>The coordinates, then the context.</summary>
    public Formula[] Inputs { get; }

    public int Dimension => Coordinates.Length;

    /// <summary>For each coordinate, whether it is a log or a logit.</summary>
    public bool[] Logarithmic { get; }

    /// <summary>For each coordinate, whether the density has kinks or jumps along it.</summary>
    public bool[] Bent { get; }

    /// <summary>The free parameters and any hyperparameters, in the inputs.</summary>
    public Formula[] Values { get; }

    /// <summary>The model's free parameters, in the inputs.</summary>
    public Formula[] Parameters => Values[..Model.Size];

    /// <summary>With the Jacobian, and without the <see cref="Mixtures"/>.</summary>
    public Formula LogPrior { get; }

    /// <summary>Log densities that are still to be averaged over their hyperparameters.</summary>
    public (PriorTerm[] Hyper, Formula LogDensity)[] Mixtures { get; }

    /// <summary>From the free parameters and the context to the first coordinates.</summary>
    public ScalarProgram FromParameters { get; }

    /// <summary>
    /// From the context to a central point of the prior, in unconstrained coordinates; NaN where it has none.
    /// </summary>
    public ScalarProgram PriorMedians { get; }

    /// <summary>The log-likelihood, in the inputs.</summary>
    public LikelihoodPrograms Likelihood { get; }

    /// <summary>The same, and then its slope in each coordinate.</summary>
    public LikelihoodPrograms LikelihoodWithSlopes =>
        field ??= new(Model.Likelihood, Model.ArgumentsFor(Parameters), Inputs, row =>
            row.WithDerivatives(Coordinates, 1)
        );

    public static PosteriorForm Of(Analysis analysis, Prior prior, PosteriorSpace space) =>
        analysis.Shared(new SharedForm(prior, space), () => new PosteriorForm(analysis.Model, prior, space));

    /// <summary>The one program for these formulas.</summary>
    public RowProgram Program(Formula[] uniforms, Formula[] columns, params Formula[] outputs)
    {
        var key = string.Join(
            ';',
            ((Formula[][])[uniforms, columns, outputs]).Select(list => string.Join(',', list.AsEnumerable()))
        );
        return programs.GetOrAdd(key, _ => new(uniforms, columns, outputs));
    }

    /// <summary>With any hyperparameters integrated out.</summary>
    public static PosteriorForm Marginal(Analysis analysis, Prior prior) =>
        Of(analysis, prior, prior.Hyper.Length == 0 ? PosteriorSpace.Joint : PosteriorSpace.Marginal);

    /// <summary>For one thread: each target at points whose coordinates are the columns.</summary>
    public RowMachine[] Machines(Target[] targets, Formula[] columns) =>
        Array.ConvertAll(targets, target => new RowMachine(Program(Context, columns, Express(target.Formula))));

    public Formula Express(Formula function) => function.Substitute(Model.Variables, Parameters);

    /// <summary>Whether a coordinate's range moves with another parameter.</summary>
    public bool IsDependent(int coordinate) => ranges[coordinate].DependsOn(Model.Variables);

    /// <summary>Writes the values of <see cref="Context"/> for a sample.</summary>
    public void FillContext(Sample sample, ReadOnlySpan<double> priorContext, Span<double> context)
    {
        priorContext.CopyTo(context);
        for (int i = 0, next = priorContext.Length; i < limited.Length; i++, next += 2)
        {
            (context[next], context[next + 1]) = DataLimits.Of(sample, limited[i]);
        }
    }

    // A range may hold other parameters, but never in a circle.
    private static Formula[] Solved(Formula[] variables, Formula[] values)
    {
        while (Array.Exists(values, value => value.DependsOn(variables)))
        {
            var known = values;
            values = Array.ConvertAll(known, value => value.Substitute(variables, known));
        }

        return values;
    }

    private bool IsNatural(int coordinate) => space == PosteriorSpace.Natural && coordinate < Model.Size;

    private ParameterRange RangeOf(PriorTerm term, ParameterRange leftByData, int coordinate)
    {
        var (lower, upper) = term.Family.Range(term.Arguments);
        var own = new ParameterRange(
            lower.DependsOn(random) ? term.Bounds.Lower : Formula.Max(lower, term.Variable.Bounds.Lower),
            upper.DependsOn(random) ? term.Bounds.Upper : Formula.Min(upper, term.Variable.Bounds.Upper)
        );
        return IsNatural(coordinate) ? ParameterRange.Whole : own.Intersect(leftByData);
    }

    // No test of the range is needed where the coordinate, or in the natural space the sampler, keeps within it.
    private Formula LogDensity(PriorTerm term)
    {
        var (lower, upper) = term.Family.Range(term.Arguments);
        var isConfined =
            space == PosteriorSpace.Natural
                ? lower.IsConstant && upper.IsConstant
                : !lower.DependsOn(random) && !upper.DependsOn(random);
        return isConfined
            ? term.Family.LogDensity(term.Variable, term.Arguments) - term.LogMassInDomain
            : term.LogDensity;
    }

    private Formula[] Medians()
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

        var medians = Array.ConvertAll(terms, Median);
        return
        [
            .. ranges.Select((range, i) => range.Substitute(Model.Variables, medians[..Model.Size]).ToLine(medians[i])),
        ];
    }

    private sealed record SharedForm(Prior Prior, PosteriorSpace Space);
}
