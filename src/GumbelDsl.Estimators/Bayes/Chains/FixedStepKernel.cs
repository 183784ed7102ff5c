using GumbelDsl.Estimators.Bayes.Tails;
using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Fitting;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;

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
    private readonly ScalarProgram[] parameters = Array.ConvertAll(density.Form.Model.Variables, variable =>
        Coordinates.Of(density.Form.Model).Compile(variable, 1)
    );

    private ScalarProgram? natural;

    /// <summary>A start and a step for each coordinate, then each parameter's side of the screen's box.</summary>
    public override int SetupLength => 2 * (Size + parameters.Length);

    public override int Proposals => oneAtATime ? Size : 1;

    public override string? Describe(Trial trial, TailScout scout, Span<double> setup)
    {
        if (trial.Maximise() is not null)
        {
            return "gibbs and metropolis start at the maximum likelihood estimate, "
                + "and there is none; the default sampler needs none";
        }

        Span<double> slope = stackalloc double[parameters.Length + 1];
        for (var i = 0; i < Size; i++)
        {
            (setup[i], setup[Size + i]) = (scout.Peak.Mode[i], scout.Peak.Deviation(i));
            if (i < parameters.Length && trial.Fitter.Irregularity is not null)
            {
                (setup[i], setup[Size + i]) = FromPeak(scout, i);
            }
            else if (i < parameters.Length)
            {
                parameters[i].Evaluate(trial.Fitter.Point, slope);
                (setup[i], setup[Size + i]) = (slope[0], trial.Fitter.StandardError(slope[1..]));
            }

            if (!bounds[i].HasInside(setup[i]))
            {
                return "gibbs and metropolis start at the maximum likelihood estimate, "
                    + "where the prior has no mass; use the default sampler";
            }
        }

        for (var i = 0; i < parameters.Length; i++)
        {
            (setup[2 * (Size + i)], setup[(2 * (Size + i)) + 1]) = RangeOfProposals(scout, i, setup[Size + i]);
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
            var (low, high) = (setup[2 * (Size + i)], setup[(2 * (Size + i)) + 1]);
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
    private (double Low, double High) RangeOfProposals(TailScout scout, int parameter, double step)
    {
        const double Margin = 0.02;
        var (value, deviation) = FromPeak(scout, parameter);
        var (domain, spread) = (bounds[parameter], Elementary.Hypot(deviation, step));
        var low = double.MaxNumber(value - (3 * spread), domain.Lower + (Margin * (value - domain.Lower)));
        var high = double.MinNumber(value + (3.5 * spread), domain.Upper - (Margin * (domain.Upper - value)));
        return (domain.ToLine(low), domain.ToLine(high));
    }

    /// <summary>A parameter at the posterior's peak, and its spread there.</summary>
    private (double Value, double Deviation) FromPeak(TailScout scout, int parameter)
    {
        var form = scout.Density.Form;
        Span<double> inputs = stackalloc double[form.Inputs.Length];
        Span<double> values = stackalloc double[parameters.Length];
        scout.Peak.Mode.CopyTo(inputs);
        scout.Density.Context.CopyTo(inputs[Size..]);
        (natural ??= new(form.Inputs, form.Parameters)).Evaluate(inputs, values);
        var value = values[parameter];
        inputs[parameter] += scout.Peak.Deviation(parameter);
        natural.Evaluate(inputs, values);
        return (value, Math.Abs(values[parameter] - value));
    }
}
