using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Distributions.Standard;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Methods;

namespace GumbelDsl.Estimators.Corrections;

/// <summary>
/// The targets at an estimate, with their slopes by the parameters at some reference, where the expectations are taken.
/// That is the estimate itself, unless the model is of location and scale and no test looks at the clock. An error at
/// any parameters is then the error at fixed ones, shifted and stretched, so one set of expectations serves every
/// sample.
/// </summary>
internal sealed class TargetSlopes
{
    private readonly double[]? fixedReference;
    private readonly double[] reference;
    private readonly double[] inputs;
    private readonly ScalarProgram[] programs;

    public TargetSlopes(Analysis analysis, int order)
    {
        var model = analysis.Model;
        var moved = model.Variables;
        Formula[] estimate = [.. model.Free.Select(own => Formula.Variable($"estimate of {own.Name}", own.Domain))];
        if (
            model is { Family: LocationScaleFamily family, IsPlain: true }
            && Array.TrueForAll(analysis.Shape.Arms, arm => arm.Scheme is null or { Times: [] })
        )
        {
            fixedReference = Array.ConvertAll(model.Free, own => own.Domain.FromLine(0.0));
            var there = model.ArgumentsFor([.. fixedReference.Select(value => (Formula)value)]);
            var here = model.ArgumentsFor(estimate);
            var stretch = family.Slope(there) / family.Slope(here);
            var location =
                family.Location(here) + (stretch * (family.Location(model.Arguments) - family.Location(there)));
            var all = family.ParametersOf(location, stretch / family.Slope(model.Arguments));
            moved = Array.ConvertAll(model.FreeIndices, index => all[index]);
        }

        reference = [.. model.Free.Select(_ => double.NaN)];
        inputs = new double[2 * model.Size];
        programs = Array.ConvertAll(analysis.Targets, target => new ScalarProgram(
            [.. estimate, .. model.Variables],
            target.Formula.Substitute(model.Variables, moved).WithDerivatives(model.Variables, order)
        ));
    }

    public ReadOnlySpan<double> Reference => reference;

    /// <returns>Whether the reference has moved.</returns>
    public bool MoveTo(double[] estimate)
    {
        var next = fixedReference ?? estimate;
        var hasMoved = !next.AsSpan().SequenceEqual(reference);
        next.CopyTo(reference, 0);
        estimate.CopyTo(inputs, 0);
        next.CopyTo(inputs, estimate.Length);
        return hasMoved;
    }

    /// <summary>The value, the gradient, and then any second derivatives.</summary>
    public void Evaluate(int target, Span<double> results) => programs[target].Evaluate(inputs, results);
}
