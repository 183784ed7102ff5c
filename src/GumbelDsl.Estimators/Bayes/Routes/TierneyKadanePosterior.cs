using GumbelDsl.Estimators.Bayes.Summaries;
using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Fitting;
using GumbelDsl.Estimators.Fitting.Fitters;
using GumbelDsl.Estimators.Fitting.Searching;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Bayes.Routes;

/// <summary>
/// The ratio of two Laplace approximations, in the model's own parameters. A mode is the same in any coordinates, so
/// each is climbed to in the fitter's, and only its curvature is restated.
/// </summary>
internal sealed class TierneyKadanePosterior : ApproximatePosterior, IObjective
{
    private static readonly Formula Power = Formula.Variable("power of the target");
    private static readonly Formula Tilt = Formula.Variable("multiple of the target");

    private readonly int size;
    private readonly ScalarProgram[] tilted;
    private readonly NewtonAscent ascent;
    private readonly Information information;

    // A point, the prior's context, the power and the tilt.
    private readonly double[] inputs;
    private readonly double[] mode;
    private SampleObjective likelihood = null!;
    private ScalarProgram current;
    private double logMass;

    public TierneyKadanePosterior(Analysis analysis, Prior prior, bool precise)
        : base(analysis, prior, precise, "tierney_kadane", "Tierney and Kadane's")
    {
        var model = analysis.Model;
        var coordinates = Coordinates.Of(analysis.Model);
        var logPrior = prior.Terms.Aggregate((Formula)0, (sum, term) => sum + term.LogDensity);
        Formula Unless(Formula coefficient, Formula term) =>
            Formula.Select(Formula.Abs(coefficient), coefficient * term, 0);
        Formula Tilted(Formula target) => logPrior + Unless(Power, Formula.Log(target)) + Unless(Tilt, target);
        Formula[] more = [.. prior.Context, Power, Tilt];
        tilted = Array.ConvertAll(analysis.Targets, target => coordinates.Compile(Tilted(target.Formula), 2, more));
        size = model.Size;
        current = tilted[0];
        ascent = new(coordinates.Logarithmic);
        information = new(model);
        inputs = new double[coordinates.Inputs.Length + prior.Context.Length + 2];
        mode = new double[size];
    }

    public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient, Span<double> hessian)
    {
        Span<double> packed = stackalloc double[current.OutputCount];
        Span<double> slope = stackalloc double[size];
        Span<double> bend = stackalloc double[size * size];
        point.CopyTo(inputs);
        current.Evaluate(inputs, packed);
        var value = likelihood.Evaluate(point, gradient, hessian) + SmallMatrix.Unpack(packed, slope, bend);
        for (var i = 0; i < bend.Length; i++)
        {
            hessian[i] += bend[i];
            gradient[i % size] += i < size ? slope[i] : 0;
        }

        return value;
    }

    protected override Reason? Expand(Trial trial, ReadOnlySpan<double> context)
    {
        likelihood = trial.Maximise().Objective;
        trial.Maximise().Point.CopyTo(inputs, 0);
        context.CopyTo(inputs.AsSpan(trial.Maximise().Point.Length));
        trial.Maximise().Point.AsSpan(0, size).CopyTo(mode);
        logMass = Laplace(0, 0, 0, mode);
        return double.IsFinite(logMass) ? null : Why.TierneyKadaneNoMode;
    }

    protected override Outcome Approximate(int target, Integrand integrand)
    {
        var isTilt = integrand.Kind == IntegrandKind.Exponential;
        if (!isTilt && ReachesZero(target))
        {
            return Outcome.Failed(Why.TierneyKadaneNeedsPositive);
        }

        Span<double> point = stackalloc double[size];
        mode.CopyTo(point);
        var logMean =
            Laplace(target, isTilt ? 0 : integrand.Coefficient, isTilt ? integrand.Coefficient : 0, point) - logMass;
        var value = integrand.Kind == IntegrandKind.Mean ? Elementary.Exp(logMean) : logMean;
        return double.IsNaN(value) ? Outcome.Failed(Why.TierneyKadaneNoMode) : value;
    }

    /// <summary>The log of the integral, up to a constant; NaN if there is no mode.</summary>
    private double Laplace(int target, double power, double tilt, Span<double> point)
    {
        current = tilted[target];
        inputs[^2] = power;
        inputs[^1] = tilt;
        if (ascent.Maximise(this, point) != Ascent.Found)
        {
            return double.NaN;
        }

        point.CopyTo(inputs);
        var atMode = information.At(inputs.AsSpan(0, size + Coordinates.ContextSize), ascent.FactorAt(this, point));
        return ascent.Value - (0.5 * atMode.LogDeterminant);
    }
}
