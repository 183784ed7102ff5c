using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Fitting;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Bayes;

/// <summary>
/// The ratio of two Laplace approximations, in the model's own parameters. A mode is the same in any coordinates, so
/// each is climbed to in the fitter's, and only its curvature is restated.
/// </summary>
internal sealed class TierneyKadanePosterior : ApproximatePosterior, IObjective
{
    private const string NotPositive =
        "tierney_kadane approximates expectations of positive functions, and this target can be negative";
    private const string NoMode = "tierney_kadane found no smooth mode to expand about; use quadrature or mcmc";

    private static readonly Formula Power = Formula.Variable("power of the target");
    private static readonly Formula Tilt = Formula.Variable("multiple of the target");

    private readonly int size;
    private readonly ScalarProgram[] tilted;
    private readonly NewtonAscent ascent;
    private readonly Information information;

    // A point, the prior's context, the power and the tilt.
    private readonly double[] inputs;
    private readonly double[] mode;
    private Likelihood likelihood = null!;
    private ScalarProgram current;
    private double logMass;

    public TierneyKadanePosterior(Analysis analysis, Prior prior, bool precise)
        : base(analysis, prior, precise, "tierney_kadane", "Tierney and Kadane's")
    {
        var (model, coordinates) = (analysis.Model, Coordinates.Of(analysis.Model));
        var logPrior = prior.Terms.Aggregate((Formula)0, (sum, term) => sum + term.LogDensity);
        Formula Unless(Formula coefficient, Formula term) =>
            Formula.Select(Formula.Abs(coefficient), coefficient * term, 0);
        tilted = Array.ConvertAll(analysis.Targets, target =>
            coordinates.Compile(
                logPrior + Unless(Power, Formula.Log(target.Formula)) + Unless(Tilt, target.Formula),
                2,
                [.. prior.Context, Power, Tilt]
            )
        );
        (size, current, ascent, information) = (model.Size, tilted[0], new(coordinates.Logarithmic), new(model));
        (inputs, mode) = (new double[coordinates.Inputs.Length + prior.Context.Length + 2], new double[size]);
    }

    public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient, Span<double> hessian)
    {
        Span<double> packed = stackalloc double[current.OutputCount];
        Span<double> slope = stackalloc double[size];
        Span<double> bend = stackalloc double[size * size];
        point.CopyTo(inputs);
        current.Evaluate(inputs, packed);
        var value = likelihood.Evaluate(point, gradient, hessian) + Likelihood.Unpack(packed, slope, bend);
        for (var i = 0; i < bend.Length; i++)
        {
            hessian[i] += bend[i];
            gradient[i % size] += i < size ? slope[i] : 0;
        }

        return value;
    }

    protected override string? Expand(Trial trial, ReadOnlySpan<double> context)
    {
        likelihood = trial.Fitter.Terrain.Likelihood;
        trial.Fitter.Point.CopyTo(inputs, 0);
        context.CopyTo(inputs.AsSpan(trial.Fitter.Point.Length));
        trial.Fitter.Point.AsSpan(0, size).CopyTo(mode);
        logMass = Laplace(0, 0, 0, mode);
        return double.IsFinite(logMass) ? null : NoMode;
    }

    protected override Outcome Approximate(int target, Integrand integrand)
    {
        var isTilt = integrand.Kind == IntegrandKind.Exponential;
        if (!isTilt && ReachesZero(target))
        {
            return Outcome.Failed(NotPositive);
        }

        Span<double> point = stackalloc double[size];
        mode.CopyTo(point);
        var logMean =
            Laplace(target, isTilt ? 0 : integrand.Coefficient, isTilt ? integrand.Coefficient : 0, point) - logMass;
        var value = integrand.Kind == IntegrandKind.Mean ? Elementary.Exp(logMean) : logMean;
        return double.IsNaN(value) ? Outcome.Failed(NoMode) : value;
    }

    /// <summary>The log of the integral, up to a constant; NaN if there is no mode.</summary>
    private double Laplace(int target, double power, double tilt, Span<double> point)
    {
        (current, inputs[^2], inputs[^1]) = (tilted[target], power, tilt);
        if (ascent.Maximise(this, point) != Ascent.Found)
        {
            return double.NaN;
        }

        point.CopyTo(inputs);
        return ascent.Value
            - (
                0.5
                * information
                    .At(inputs.AsSpan(0, size + Coordinates.ContextSize), ascent.FactorAt(this, point))
                    .LogDeterminant
            );
    }
}
