using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Distributions.Standard;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Models;

namespace GumbelDsl.Estimators.Fitting;

/// <summary>
/// The coordinates in which an objective is maximised. A point is the working values, followed by
/// the centre and spread with which the data were standardised.
/// </summary>
internal abstract class Coordinates(Objective objective, Formula[] working)
{
    public const int ContextSize = 2;

    private static readonly ConditionalWeakTable<Objective, Coordinates> Known = [];

    private readonly ConcurrentDictionary<Formula, ScalarProgram>[] compiled = [new(), new()];

    public Objective Objective => objective;

    public Model Model { get; } = objective.Model;

    public Formula[] Working { get; } = working;

    public Formula[] Inputs { get; } = [.. working, Centre, Spread];

    public abstract bool[] Logarithmic { get; }

    public virtual BreakpointAxis[] Breakpoints => [];

    /// <summary>From a point to the free parameters.</summary>
    public ScalarProgram ToNatural => field ??= new(Inputs, Natural);

    /// <summary>From the free parameters, centre and spread to the working values.</summary>
    public ScalarProgram ToWorking => field ??= new([.. Model.Variables, Centre, Spread], FromNatural);

    /// <summary>From a point to the slopes of each free parameter by the working values.</summary>
    public ScalarProgram Slopes =>
        field ??= new(Inputs, [.. Natural.SelectMany(own => Working.Select(own.Derivative))]);

    protected static Formula Centre { get; } = Formula.Variable("centre");

    protected static Formula Spread { get; } = Formula.Variable("spread", Bounds.Positive);

    /// <summary>The free parameters, in the inputs.</summary>
    public abstract Formula[] Natural { get; }

    /// <summary>The objective with two derivatives.</summary>
    public abstract LikelihoodPrograms Derivatives { get; }

    /// <summary>The same, or with a stand-in for its value that is a number wherever that is.</summary>
    public virtual LikelihoodPrograms ForLanes => Derivatives;

    /// <summary>A whole point, in the free parameters.</summary>
    public virtual Formula[] PointAtParameters => [.. FromNatural, 0, 1];

    protected abstract Formula[] FromNatural { get; }

    /// <summary>Those of a model's likelihood.</summary>
    public static Coordinates Of(Model model) => Of(model.Likelihood);

    /// <summary>An objective's one set of coordinates, with all that they have compiled.</summary>
    public static Coordinates Of(Objective objective) =>
        Known.GetValue(objective, static own =>
            own is Likelihood { Model: { Family: LocationScaleFamily family, Size: > 0, IsPlain: true } }
                ? new LocationScaleCoordinates(own, family)
                : new FormulaCoordinates(own)
        );

    /// <summary>Writes the centre and the spread for a sample.</summary>
    public virtual void Standardise(Sample sample, Span<double> context) => context.Fill(1);

    /// <summary>As <see cref="Compile"/>, to the first order at most, and made only once.</summary>
    public ScalarProgram Compiled(Formula function, int order) =>
        compiled[order].TryGetValue(function, out var known)
            ? known
            : compiled[order][function] = Compile(function, order);

    /// <summary>A function of a row and the free parameters, as one of the row and a point.</summary>
    public ScalarProgram CompileAt(Formula[] row, Formula function) =>
        new([.. row, .. Inputs], function.Substitute(Model.Variables, Natural));

    /// <summary>A function of the free parameters, with its derivatives by the working values.</summary>
    /// <param name="order">Of the highest derivatives.</param>
    /// <param name="others">Further variables, whose values follow the point.</param>
    public ScalarProgram Compile(Formula function, int order, params Formula[] others) =>
        new(
            [.. Inputs, .. others],
            Model.WithFixedValues(function).Substitute(Model.Variables, Natural).WithDerivatives(Working, order)
        );
}
