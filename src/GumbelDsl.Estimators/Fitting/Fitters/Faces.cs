using GumbelDsl.Estimators.Distributions.Composed;
using GumbelDsl.Estimators.Distributions.Typed;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Fitting.Fitters;

/// <summary>
/// The ends of the parameters' ranges. Logs and logits never reach one, so a climb toward it levels off; the maximum
/// there is that of the model with the parameter held.
/// </summary>
internal sealed class Faces(Coordinates coordinates)
{
    // A log or logit at which a parameter is at its end to all intents, and its square has not underflowed.
    private const double FarOut = 300;

    // A limit is only approached, so the maximum that stands for it may seem lower by this much.
    private const double SameAsLimit = 1e-4;

    private readonly Model model = coordinates.Model;
    private readonly bool?[] wouldAdmit = new bool?[coordinates.Model.Size];
    private readonly Reason?[] atOpenEnd = new Reason?[coordinates.Model.Size];
    private readonly ModelFaults faults = new(coordinates.Model);
    private readonly Dictionary<Objective, Fitter> fitters = [];

    /// <summary>Whether the study chose the domains, so that an end may be asked for.</summary>
    public static bool MayExist(Model model) =>
        model.Family is CustomFamily or ComposedFamily || Array.Exists(model.Free, own => own.IsClosed);

    /// <summary>
    /// Gives a fit that ended on a ridge the best maximum at an end that is as high, if there is one.
    /// </summary>
    /// <returns>Null if it did. Otherwise the old failure, or that such an end is not part of the domain.</returns>
    public Reason? Settle(Fit ridge, Sample sample, Effort effort, Reason failure)
    {
        Span<double> point = stackalloc double[ridge.Point.Length];
        Span<double> natural = stackalloc double[model.Size];
        Span<double> others = stackalloc double[model.Size - 1];
        var least = ridge.Value - SameAsLimit;
        for (var i = 0; i < model.Size; i++)
        {
            var parameter = model.Free[i];
            var side = double.IsFinite(parameter.Domain.Upper) && ridge.Point[i] > 0 ? 1 : -1;
            var end = side > 0 ? parameter.Domain.Upper : parameter.Domain.Lower;
            ridge.Point.CopyTo(point);
            point[i] = side * FarOut;
            if (!coordinates.Logarithmic[i] || ridge.Objective.ValueAt(point[..model.Size]) < ridge.Peak - SameAsLimit)
            {
                continue;
            }

            coordinates.ToNatural.Evaluate(point, natural);
            natural[..i].CopyTo(others);
            natural[(i + 1)..].CopyTo(others[i..]);
            var face = FitterOf(i, end).Maximise(sample, effort, others, others);
            if (face.Failure is not null || !(face.Value >= least))
            {
                continue;
            }

            face.Parameters.AsSpan(0, i).CopyTo(natural);
            face.Parameters.AsSpan(i).CopyTo(natural[(i + 1)..]);
            natural[i] = end;
            if (parameter.IsClosed && faults.Describe(natural, sample) is null)
            {
                ridge.RestOn(face, natural);
                least = face.Value + SameAsLimit;
            }
            else if (!parameter.IsClosed && (wouldAdmit[i] ??= WouldAdmit(i, end)))
            {
                failure = atOpenEnd[i] ??= new(Why.AtOpenEnd, parameter.Name);
            }
        }

        return ridge.Face is null ? failure : null;
    }

    // In gompertz(k, rate) it is the built-in family that keeps k from zero, whatever the study declares.
    private bool WouldAdmit(int parameter, double value)
    {
        var inner = (model.Family as ComposedFamily)?.At(model.Holding(parameter, value).Arguments);
        return inner is not { } law
            ? model.Family is CustomFamily
            : law
                .Family.Parameters.Zip(law.Arguments)
                .All(slot => !slot.Second.IsConstant || slot.First.Admits(slot.Second.Value));
    }

    private Fitter FitterOf(int parameter, double end)
    {
        var objective = coordinates.Objective.Holding(parameter, end);
        return fitters.GetValueOrDefault(objective) ?? (fitters[objective] = new(objective));
    }
}
