using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions.Standard;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting;

/// <summary>
/// The (a, b) of z = b·y - a, where y is the standardised data. The log-likelihood is concave in them, and fixing any
/// one parameter confines them to a line, along which it is concave too.
/// </summary>
internal sealed class LocationScaleCoordinates : Coordinates
{
    private readonly Formula a;
    private readonly Formula b;

    public LocationScaleCoordinates(Objective objective, LocationScaleFamily family)
        : base(objective, WorkingVariables(objective.Model, family))
    {
        var model = objective.Model;
        Family = family;
        ScaleIsFree = !family.Slope(model.Arguments).IsConstant;
        b = ScaleIsFree ? Working[^1] : Spread * family.Slope(model.Arguments);
        var scale = ScaleIsFree ? Spread / b : 1 / family.Slope(model.Arguments);
        var locationIsFree = model.Size == 2 || !ScaleIsFree;
        var shift = locationIsFree ? Working[0] * scale : 0;
        var all = family.ParametersOf(family.IsReflected ? Centre - shift : Centre + shift, scale);
        Natural = Array.ConvertAll(model.FreeIndices, i => all[i]);
        a = locationIsFree ? Working[0] : -family.Z(Centre, model.ArgumentsFor(Natural));
        var isInside = Formula.Less(0, b);
        Derivatives = Summing(row =>
            Formula.Select(isInside, row, double.NegativeInfinity).WithDerivatives(Working, 2)
        );

        // The likelihood is concave, so a point where it is level is its maximum, and its height is not needed.
        ForLanes = Summing(row => [Formula.Select(isInside, 0, double.NaN), .. row.WithDerivatives(Working, 2)[1..]]);

        var naturalA = -family.Z(Centre, model.Arguments);
        var naturalB = Spread * family.Slope(model.Arguments);
        FromNatural = model.Size == 2 ? [naturalA, naturalB] : [ScaleIsFree ? naturalB : naturalA];
        Logarithmic = new bool[model.Size];
    }

    public LocationScaleFamily Family { get; }

    public bool ScaleIsFree { get; }

    /// <summary>From a point to (a, b).</summary>
    private ScalarProgram Line => field ??= new(Inputs, a, b);

    public override LikelihoodPrograms Derivatives { get; }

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

    /// <summary>The y of a value.</summary>
    public Formula Standardised(Formula x) =>
        (Family.Support.ToLine(x) - Centre) * ((Family.IsReflected ? -1 : 1) / Spread);

    /// <summary>The data then lie between y = -2 and 2.</summary>
    public override void Standardise(Sample sample, Span<double> context)
    {
        var low = Family.Support.ToLine(sample.Smallest);
        var high = Family.Support.ToLine(sample.Largest);
        context[0] = (0.5 * low) + (0.5 * high);
        context[1] = high > low ? (0.25 * high) - (0.25 * low) : 1;
    }

    /// <summary>
    /// Moves a point, which has its context, to where no row is far up the steep side of an extreme value.
    /// </summary>
    public void Start(Sample sample, Span<double> point)
    {
        point[..Model.Size].Fill(1);
        if (Model.Size == 1)
        {
            // With the location fixed, a is a multiple of b.
            Span<double> line = stackalloc double[2];
            Line.Evaluate(point, line);
            var highest = Family.Shape is ExtremeShape && sample.Largest > sample.Smallest ? 2 : 0;
            point[0] = ScaleIsFree ? 1 / Math.Max(1, Math.Abs(line[0])) : line[1] * highest;
        }
    }

    private LikelihoodPrograms Summing(Func<Formula, Formula[]> outputs) =>
        ReferenceMode.IsOn
            ? new(Objective, Model.ArgumentsFor(Natural), Inputs, outputs)
            : new(Objective, [], Inputs, outputs) { Term = Term };

    /// <summary>
    /// The same as the family's own formulas, in z and by the shape's kernels, which share their work.
    /// </summary>
    private Formula Term(RowKind kind)
    {
        var x = Family.X;
        var z = (b * Standardised(kind == RowKind.Interval && Family.IsReflected ? Model.UpperEnd : x)) - a;
        var width = Family.Support.ToLine(Model.UpperEnd) - Family.Support.ToLine(x);
        return kind switch
        {
            RowKind.Exact => Family.Shape.Tuned(kind, z)
                + (Formula.Log(b) - Formula.Log(Spread))
                - (Family.OnLogs ? Formula.Log(x) : 0),
            RowKind.Interval => Family.Shape.LogMass(z, b / Spread * width),
            _ => Family.Shape.Tuned((kind == RowKind.Left) != Family.IsReflected ? RowKind.Left : RowKind.Right, z),
        };
    }

    private static Formula[] WorkingVariables(Model model, LocationScaleFamily family)
    {
        var a = Formula.Variable("a");
        var b = Formula.Variable("b", Bounds.Positive);
        return model.Size == 2 ? [a, b] : [family.Slope(model.Arguments).IsConstant ? a : b];
    }
}
