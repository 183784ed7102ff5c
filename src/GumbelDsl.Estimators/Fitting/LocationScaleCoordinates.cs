using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Models;

namespace GumbelDsl.Estimators.Fitting;

/// <summary>
/// The (a, b) of z = b·y - a, where y is the standardised data. The log-likelihood is concave in them, and fixing any
/// one parameter confines them to a line, along which it is concave too.
/// </summary>
internal sealed class LocationScaleCoordinates : Coordinates
{
    public LocationScaleCoordinates(Model model, LocationScaleFamily family)
        : base(model, WorkingVariables(model, family))
    {
        Family = family;
        ScaleIsFree = !family.Slope(model.Arguments).IsConstant;
        var b = ScaleIsFree ? Working[^1] : Spread * family.Slope(model.Arguments);
        var scale = ScaleIsFree ? Spread / b : 1 / family.Slope(model.Arguments);
        var locationIsFree = model.Size == 2 || !ScaleIsFree;
        var shift = locationIsFree ? Working[0] * scale : 0;
        var all = family.ParametersOf(family.IsReflected ? Centre - shift : Centre + shift, scale);
        Natural = Array.ConvertAll(model.FreeIndices, i => all[i]);
        var a = locationIsFree ? Working[0] : -family.Z(Centre, model.ArgumentsFor(Natural));
        Line = new(Inputs, a, b);

        // The likelihood is concave, so a point where it is level is its maximum, and its height is not needed.
        var y = Standardised = (family.Support.ToLine(family.X) - Centre) * ((family.IsReflected ? -1 : 1) / Spread);
        var isInside = Formula.Select(Formula.Less(0, b), 0, double.NaN);
        ForLanes = new(model, model.Arguments, Inputs, row => [isInside, .. row.WithDerivatives(Working, 2)[1..]])
        {
            Term = kind =>
                family.Shape.Tuned(Unreflected(kind), (b * y) - a) + (kind == RowKind.Exact ? Formula.Log(b) : 0),
        };

        Formula naturalA = -family.Z(Centre, model.Arguments),
            naturalB = Spread * family.Slope(model.Arguments);
        FromNatural = model.Size == 2 ? [naturalA, naturalB] : [ScaleIsFree ? naturalB : naturalA];
        Logarithmic = new bool[model.Size];
    }

    public LocationScaleFamily Family { get; }

    public bool ScaleIsFree { get; }

    /// <summary>The y of a row.</summary>
    public Formula Standardised { get; }

    /// <summary>From a point to (a, b).</summary>
    public ScalarProgram Line { get; }

    public override bool[] Logarithmic { get; }

    public override Formula[] Natural { get; }

    public override LikelihoodPrograms ForLanes { get; }

    public override Formula[] PointAtParameters
    {
        get
        {
            Formula[] context = [Family.Location(Model.Arguments), 1 / Family.Slope(Model.Arguments)];
            return [.. FromNatural.Select(own => own.Substitute([Centre, Spread], context)), .. context];
        }
    }

    protected override Formula[] FromNatural { get; }

    public override Likelihood CreateLikelihood() => new LocationScaleLikelihood(this);

    private RowKind Unreflected(RowKind kind) =>
        (kind, Family.IsReflected) switch
        {
            (RowKind.Left, true) => RowKind.Right,
            (RowKind.Right, true) => RowKind.Left,
            _ => kind,
        };

    private static Formula[] WorkingVariables(Model model, LocationScaleFamily family)
    {
        Formula a = Formula.Variable("a"),
            b = Formula.Variable("b", Bounds.Positive);
        return model.Size == 2 ? [a, b] : [family.Slope(model.Arguments).IsConstant ? a : b];
    }
}
