using System.Runtime.CompilerServices;
using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Models;

namespace GumbelDsl.Estimators.Fitting;

/// <summary>
/// The coordinates in which a model's likelihood is maximised. A point is the working values, followed by
/// the centre and spread with which the data were standardised.
/// </summary>
internal abstract class Coordinates
{
    public const int ContextSize = 2;

    private static readonly ConditionalWeakTable<Model, Coordinates> Known = [];

    private ScalarProgram? toNatural,
        toWorking;

    protected Coordinates(Model model, Formula[] working)
    {
        (Model, Working) = (model, working);
        Inputs = [.. working, Centre, Spread];
    }

    public Model Model { get; }

    public Formula[] Working { get; }

    public Formula[] Inputs { get; }

    public abstract bool[] Logarithmic { get; }

    public virtual SeamAxis[] Seams => [];

    /// <summary>From a point to the free parameters.</summary>
    public ScalarProgram ToNatural => toNatural ??= new(Inputs, Natural);

    /// <summary>From the free parameters, centre and spread to the working values.</summary>
    public ScalarProgram ToWorking => toWorking ??= new([.. Model.Variables, Centre, Spread], FromNatural);

    /// <summary>From a point to the slopes of each free parameter by the working values.</summary>
    public ScalarProgram Slopes =>
        field ??= new(Inputs, [.. Natural.SelectMany(own => Working.Select(own.Derivative))]);

    protected static Formula Centre { get; } = Formula.Variable("centre");

    protected static Formula Spread { get; } = Formula.Variable("spread", Bounds.Positive);

    /// <summary>The free parameters, in the inputs.</summary>
    public abstract Formula[] Natural { get; }

    /// <summary>The log-likelihood, or a stand-in that is a number wherever that is, with two derivatives.</summary>
    public abstract LikelihoodPrograms ForLanes { get; }

    /// <summary>A whole point, in the free parameters.</summary>
    public virtual Formula[] PointAtParameters => [.. FromNatural, 0, 1];

    protected abstract Formula[] FromNatural { get; }

    /// <summary>A model's one set of coordinates, with all that they have compiled.</summary>
    public static Coordinates Of(Model model) =>
        Known.GetValue(model, static model =>
            model is { Family: LocationScaleFamily family, Size: > 0, IsPlain: true }
                ? new LocationScaleCoordinates(model, family)
                : new FormulaCoordinates(model)
        );

    public abstract Likelihood CreateLikelihood();

    /// <summary>A function of a row and the free parameters, as one of the row and a point.</summary>
    public ScalarProgram CompileAt(Formula[] row, Formula function) =>
        new([.. row, .. Inputs], function.Substitute(Model.Variables, Natural));

    /// <summary>A function of the free parameters, with its derivatives by the working values.</summary>
    /// <param name="function">The function.</param>
    /// <param name="order">Of the highest derivatives.</param>
    /// <param name="others">Further variables, whose values follow the point.</param>
    public ScalarProgram Compile(Formula function, int order, params Formula[] others) =>
        new([.. Inputs, .. others], function.Substitute(Model.Variables, Natural).WithDerivatives(Working, order));
}
