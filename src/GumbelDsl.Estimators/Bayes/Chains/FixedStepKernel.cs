using GumbelDsl.Estimators.Bayes.Tails;
using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Bayes.Chains;

/// <summary>
/// The papers' samplers: from the MLE, with normal proposals whose deviations are its standard errors.
/// </summary>
/// <param name="density">In the model's own parameters.</param>
/// <param name="oneAtATime">Metropolis within Gibbs, rather than all parameters at once.</param>
internal sealed class FixedStepKernel(PosteriorDensity density, bool oneAtATime) : ChainKernel(density)
{
    private readonly Lanes[] steps = new Lanes[density.Form.Dimension];
    private readonly Lanes[] thresholds = new Lanes[Stride * (oneAtATime ? density.Form.Dimension : 1)];
    private readonly Bounds[] bounds = Array.ConvertAll(density.Form.Coordinates, coordinate => coordinate.Bounds);
    private readonly Formula[] parameters = density.Form.Model.Variables;

    private ScalarProgram? natural;

    /// <summary>A start and a step for each coordinate, then each parameter's side of the screen's box.</summary>
    public override int SetupLength => 2 * (Size + parameters.Length);

    public override int Proposals => oneAtATime ? Size : 1;

    public override Reason? Describe(Trial trial, TailCheck tails, Span<double> setup)
    {
        var fit = trial.Maximise();
        if (fit.Failure is not null)
        {
            return Why.ChainNeedsMle;
        }

        for (var i = 0; i < Size; i++)
        {
            setup[i] = tails.Peak.Mode[i];
            setup[Size + i] = tails.Peak.Deviation(i);
            if (i < parameters.Length)
            {
                (setup[i], setup[Size + i]) = fit.IsRegular ? fit.Estimate(parameters[i]) : FromPeak(tails, i);
            }

            if (!bounds[i].HasInside(setup[i]))
            {
                return Why.ChainStartsOutsidePrior;
            }
        }

        for (var i = 0; i < parameters.Length; i++)
        {
            (setup[2 * (Size + i)], setup[(2 * (Size + i)) + 1]) = RangeOfProposals(tails, i, setup[Size + i]);
        }

        return null;
    }

    public override void Start(ReadOnlySpan<Lanes> setup)
    {
        setup[..Size].CopyTo(Density.Point);
        setup.Slice(Size, Size).CopyTo(steps);
        Test.Start();
        for (var i = 0; i < parameters.Length; i++)
        {
            var low = setup[2 * (Size + i)];
            var high = setup[(2 * (Size + i)) + 1];
            Test.Screen.Centre[i] = (low + high) / 2.0;
            Test.Screen.Factor[i * (parameters.Length + 1)] = (high - low) / 2.0;
        }
    }

    public override void Advance(int steps, Span<Lanes> trace)
    {
        Random.NextNormals(Normals);
        Random.NextLogUniforms(thresholds);
        var point = Density.Point;
        for (int step = 0, next = 0; step < steps; step++)
        {
            var threshold = oneAtATime ? 0.0 : thresholds[step];
            for (var i = 0; i < point.Length; i++, next++)
            {
                // A proposal outside the domain is refused without being shown to the model.
                var proposal = Lanes.MultiplyAdd(this.steps[i], Normals[next], point[i]);
                var inside = (proposal > bounds[i].Lower) & (proposal < bounds[i].Upper);
                point[i] = Lanes.Select(inside, proposal, point[i]);
                threshold = Lanes.Select(inside, oneAtATime ? thresholds[next] : threshold, double.PositiveInfinity);
                if (oneAtATime || i == point.Length - 1)
                {
                    Decide(threshold, oneAtATime ? 1.0 / Size : 1);
                }
            }

            for (var i = 0; i < point.Length; i++)
            {
                trace[(step * Size) + i] = point[i];
            }
        }
    }

    /// <summary>About three deviations either way but short of the domain's ends, on the whole line.</summary>
    private (double Low, double High) RangeOfProposals(TailCheck tails, int parameter, double step)
    {
        const double Margin = 0.02;
        var (value, deviation) = FromPeak(tails, parameter);
        var domain = bounds[parameter];
        var spread = Elementary.Hypot(deviation, step);
        var low = double.MaxNumber(value - (3 * spread), domain.Lower + (Margin * (value - domain.Lower)));
        var high = double.MinNumber(value + (3.5 * spread), domain.Upper - (Margin * (domain.Upper - value)));
        return (domain.ToLine(low), domain.ToLine(high));
    }

    /// <summary>A parameter at the posterior's peak, and its spread there.</summary>
    private (double Value, double Deviation) FromPeak(TailCheck tails, int parameter)
    {
        var form = tails.Density.Form;
        Span<double> inputs = stackalloc double[form.Inputs.Length];
        Span<double> values = stackalloc double[parameters.Length];
        tails.Peak.Mode.CopyTo(inputs);
        tails.Density.Context.CopyTo(inputs[Size..]);
        (natural ??= new(form.Inputs, form.Parameters)).Evaluate(inputs, values);
        var value = values[parameter];
        inputs[parameter] += tails.Peak.Deviation(parameter);
        natural.Evaluate(inputs, values);
        return (value, Math.Abs(values[parameter] - value));
    }
}
