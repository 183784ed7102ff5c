using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.OwnMethods;
using GumbelDsl.Estimators.Results;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime.Builtins;
using GumbelDsl.Runtime.Results;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Blocks;

/// <summary>What <c>fitted</c> gives: a method's results on the sample, reached as those of a fit are.</summary>
/// <param name="Held">The values at which the fit holds parameters.</param>
/// <param name="Chosen">A measure that has been named, and waits for its target.</param>
internal sealed record FittedValue(
    FittedSteps Steps,
    FittedStep Step,
    Formula[] Held,
    DistributionValue Distribution,
    Measure? Chosen = null
) : Value, IHasMembers
{
    public const string Name = "fitted";
    public const string Usage = "fitted(method, model = same, data = sample)";

    public override string Kind => "a method's results";

    private Method Method => Step.Fit.Method;

    private Target[] Targets => Step.Fit.Targets;

    public Value Member(string name, TextSpan span)
    {
        var covered = Targets
            .Where(target => target.Forecast is null && Method.Covers(target))
            .Select(target => target.Name)
            .ToList();
        Measure[] ofTargets = Chosen is null ? [.. Method.Yields.Numbers, .. Method.OfTargets] : [];
        Measure[] ofWhole = Chosen is null ? [.. Method.OfFit, .. Method.OfSample] : [];
        var isModel =
            Chosen is null
            && Method.Yields.Kind == YieldKind.Estimate
            && Step.Fit.Model.Free.All(own => covered.Contains(own.Name));
        var mean = Chosen is null ? BayesFunctions.MeanLike(Method) : null;
        string[] known =
        [
            .. covered,
            .. ofTargets.Concat(ofWhole).Select(Measures.Name),
            .. isModel ? ["model"] : (string[])[],
            .. mean is null ? [] : (string[])["expect"],
        ];
        bool IsNamed(Measure measure) => measure.Name() == name;
        return name switch
        {
            _ when !known.Contains(name) => throw new DiagnosticException(
                Code.UnknownName,
                span,
                $"there is no target or measure '{name}' here",
                Spelling.OrChoices(name, known)
            ),
            _ when covered.Contains(name) => OfTarget(Array.FindIndex(Targets, target => target.Name == name), span),
            "model" => Model(),
            "expect" => new Builtin("expect(f)", call => Expect(call, mean!)),
            _ when ofTargets.Any(IsNamed) => this with { Chosen = ofTargets.First(IsNamed) },
            _ => Number(-1, ofWhole.First(IsNamed)),
        };
    }

    private FormulaValue Number(int target, Measure measure) =>
        new(Steps.Number(Step, Held, target, measure, Bounds.Real));

    private Value OfTarget(int target, TextSpan span) =>
        Chosen is null && Method.Yields.Kind == YieldKind.Interval
            ? MixedList.Of([Number(target, Measure.Lower), Number(target, Measure.Upper)], span, isTuple: true)
            : Number(target, Chosen ?? Measure.Estimate);

    private DistributionValue Model()
    {
        var free = Step.Fit.Model.Free;
        Formula? Estimate(Estimators.Distributions.Parameter own) =>
            own.IsCondition
                ? null
                : Number(Array.FindIndex(free, other => other.Name == own.Name), Measure.Estimate).Formula;
        return new(
            Distribution.Family,
            [.. Distribution.Family.Parameters.Zip(Distribution.Arguments, (own, given) => given ?? Estimate(own))]
        );
    }

    /// <summary>The function takes the free parameters that it names, or else all of them in order.</summary>
    private FormulaValue Expect(Call call, Method mean)
    {
        var free = Step.Fit.Model.Free;
        var function = call[0]
            .As<FunctionValue>(
                "a function of the parameters",
                $"define one first, as in: let f({free[0].Name}) = 1 / {free[0].Name}"
            );
        var named = Array.ConvertAll(function.Signature.Slots, slot => Array.Find(free, own => own.Name == slot.Name));
        var taken = named.Contains(null) ? free : named;
        if (taken.Length != named.Length)
        {
            throw call[0]
                .Bad($"a function of {string.Join(", ", free.Select(own => own.Name))}, or of some of them by name");
        }

        var value = call.Evaluator.Apply(
            function,
            call.Span,
            [.. taken.Select(own => new FormulaValue(own!.Variable))]
        );
        var formula = (call[0] with { Value = value, Role = "what f gives" }).AsFormula();
        if (
            Formula
                .Nodes(formula)
                .Exists(node => node.Operation == Operation.Variable && !Step.Fit.Model.Variables.Contains(node))
        )
        {
            throw new DiagnosticException(
                Code.BadMethod,
                call[0].Span,
                "the function that expect takes can depend on the parameters, but not on the sample",
                "take such factors out of the expectation"
            );
        }

        Target[] targets = Array.Exists(Targets, target => target.Formula.Equals(formula))
            ? Targets
            : [.. Analysis.ParameterTargets(Step.Fit.Model), new("f", formula)];
        var step = Step with { Fit = Step.Fit with { Method = mean, Targets = targets } };
        return (this with { Step = step }).Number(
            Array.FindIndex(targets, target => target.Formula.Equals(formula)),
            Measure.Estimate
        );
    }
}
