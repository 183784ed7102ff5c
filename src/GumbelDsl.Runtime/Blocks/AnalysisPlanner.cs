using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Syntax;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime.Basics;
using GumbelDsl.Runtime.Builtins;
using GumbelDsl.Runtime.Evaluation;
using GumbelDsl.Runtime.Results;
using GumbelDsl.Runtime.Scripting;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Blocks;

/// <summary>Reads the items that <c>fit</c> and <c>simulate</c> share, for one cell: the model, targets, methods and level.</summary>
internal sealed class AnalysisPlanner(BlockState state, Evaluator evaluator)
{
    public static Model AsModel(Operand operand, Surroundings surroundings, bool mayBeFixed = false)
    {
        var distribution = operand.As<DistributionValue>(
            "a distribution",
            "for example weibull, or gumbel2(alpha = 0.7)"
        );
        var family = distribution.Family;
        var objection =
            !family.CanBeFitted ? $"{family.Name} serves as a prior or a truth, and cannot be fitted"
            : Array.Exists(distribution.Arguments, argument => argument is { IsConstant: false })
                ? "a drawn value can be used in truth or a prior, but not to fix a parameter of the model"
            : !mayBeFixed && !distribution.FreeNames.Any()
                ? $"every parameter of {distribution.Show()} is fixed, so there is nothing to estimate"
            : family.Objection(distribution.Constants);
        return objection is null
            ? surroundings.Shared(new Model(family, distribution.Constants))
            : throw new DiagnosticException(Code.BadDistribution, operand.Span, objection);
    }

    /// <summary>Still checks the methods when the model is in error, so that one run reports all it can.</summary>
    public (Analysis Analysis, Request[] Requests) Plan(Model? model, SampleShape? shape, params string[] usualMethods)
    {
        var diagnostics = evaluator.Diagnostics;
        var before = diagnostics.Abandoned;
        var level = Try(state.Block.Name.Span, () => state["level"] is not { } given ? new NumberValue(0.95)
            : given.AsNumber() is > 0 and < 1 ? new NumberValue(given.AsNumber())
            : throw given.Bad("between 0 and 1", "write 95% as 0.95"));
        var targets = model is null ? [] : Targets(model, model.Family, model.Arguments, isTruth: false);
        var asked = state.Postponed.Where(entry => entry.Item is RequestSyntax { Word.Name: not "target" }).ToList();
        Request[] requests =
            asked.Count > 0 || model is null
                ?
                [
                    .. asked.SelectMany(entry =>
                        Try(entry.Item.Span, () => Requests((RequestSyntax)entry.Item, entry.Scope, model)) ?? []
                    ),
                ]
                :
                [
                    .. usualMethods.Select(name =>
                        Create(
                            name,
                            new(Catalogue.Entries[name].Value, state.Block.Name.Span, name),
                            model,
                            new(state, state.Block, state.Scope)
                        )
                    ),
                ];
        Evaluator.RequireDistinct(requests.Select(request => new NameSyntax(request.Span, request.Label)));
        if (diagnostics.Abandoned > before || model is null || shape is null)
        {
            throw DiagnosticException.Silent();
        }

        Target[] all =
        [
            .. Analysis.ParameterTargets(model),
            .. targets.Select(target => new Target(target.Name.Name, target.Formula!)),
        ];
        Evaluator.RequireDistinct([
            .. model.Free.Select(parameter => new NameSyntax(state.Block.Span, parameter.Name)),
            .. targets.Select(target => target.Name),
        ]);
        var analysis = new Analysis(
            model,
            all,
            Array.ConvertAll(requests, request => request.Method),
            shape,
            level!.Number
        )
        {
            Drawn = [.. state.Draws.Select(draw => draw.Variable)],
        };
        return (analysis, requests);
    }

    /// <summary>Each target under the truth. Null where it uses parameters that the truth's family does not have.</summary>
    public Formula?[] TrueValues(Analysis analysis, Family truth, Formula[] arguments)
    {
        var model = analysis.Model;
        var known = Targets(model, truth, arguments, isTruth: true)
            .ToLookup(target => target.Name.Span, target => target.Formula);
        var own = Targets(model, model.Family, model.Arguments, isTruth: false).GroupBy(target => target.Name.Span);
        return
        [
            .. model.FreeIndices.Select(index => truth == model.Family ? arguments[index] : null),
            .. own.SelectMany(line => line.Select((_, i) => known[line.Key].ElementAtOrDefault(i))),
        ];
    }

    public T? Try<T>(TextSpan span, Func<T> evaluate)
        where T : class => evaluator.Diagnostics.Try(span, evaluate, state.Cell.ToString);

    private List<(NameSyntax Name, Formula? Formula)> Targets(
        Model model,
        Family family,
        Formula[] arguments,
        bool isTruth
    )
    {
        var targets = new List<(NameSyntax, Formula?)>();
        var items = state
            .Postponed.Where(entry => entry.Item is LetSyntax or RequestSyntax { Word.Name: "target" })
            .ToList();
        var names = items.Count == 0 ? [] : DistributionFunctions.Members(family, arguments);
        if (family != model.Family)
        {
            // A target is written for the model, so the names of another family's parameters mean nothing in it.
            var foreign = evaluator.Surroundings.Options.ReadsAsFirstRelease ? [] : family.Parameters;
            Array.ForEach(foreign, parameter => names.Remove(parameter.Name));
            Array.ForEach(model.Family.Parameters, parameter => names[parameter.Name] = new UnknownValue());
        }

        foreach (var (item, scope) in items)
        {
            // A study's own function keeps its meaning; a parameter's name always means the parameter.
            var inner = scope.WithAll(
                names.Where(entry =>
                    entry.Value is not Builtin
                    || !scope.Defines(entry.Key)
                    || scope.Find(entry.Key) is not FunctionValue
                )
            );
            Value Evaluate()
            {
                var value = item is LetSyntax let
                    ? evaluator.Define(let.Name.Name, let.Parameters, let.Value, inner)
                    : evaluator.Resolve(item.Body!, inner, "a target").Value;
                targets.AddRange(item is RequestSyntax request ? Expand(request, value, isTruth ? null : model) : []);
                return targets.Count <= Limits.Targets
                    ? value
                    : throw Limits.Exceeded(item.Span, "there are too many targets", Limits.Targets);
            }

            // Under the truth, a target that cannot be evaluated merely has no true value.
            var result = (isTruth ? new DiagnosticBag().Try(item.Span, Evaluate) : Try(item.Span, Evaluate))
                ?? new UnknownValue();
            foreach (var name in item.Defines)
            {
                names[name.Name] = result;
            }
        }

        return targets;
    }

    private static List<(NameSyntax, Formula?)> Expand(RequestSyntax request, Value value, Model? model)
    {
        var span = (request.Label ?? request.Value).Span;
        Formula Checked(Value item) =>
            new Operand(item, request.Value.Span, "a target").AsFormula() is var formula
            && model is not null
            && Formula
                .Nodes(formula)
                .Exists(node => node.Operation == Operation.Variable && !model.Variables.Contains(node))
                ? throw new DiagnosticException(
                    Code.WrongKind,
                    request.Value.Span,
                    "a target can depend on the model's parameters, but not on a drawn value"
                )
                : formula;
        return value is not ListLike list
            ? [(new(span, request.LabelText), Checked(value))]
            :
            [
                .. list
                    .Items.Take(Limits.Targets + 1)
                    .Select(
                        (item, i) =>
                            (
                                new NameSyntax(
                                    span,
                                    item.Label is { } argument
                                        ? $"{request.LabelText}({argument})"
                                        : Invariant($"{request.LabelText}[{i + 1}]")
                                ),
                                (Formula?)Checked(item)
                            )
                    ),
            ];
    }

    private Request[] Requests(RequestSyntax request, Scope scope, Model? model)
    {
        var operand = evaluator.Resolve(request.Value, scope, $"an {request.Word.Name}");
        var use = new PriorUse(state, request, scope);
        Request[] requests = operand.Value is MixedList list
            ?
            [
                .. list.Items.Select(item =>
                    Create(
                        request.Label is null ? item.Show() : $"{request.LabelText} {item.Label ?? item.Show()}",
                        operand with
                        {
                            Value = item,
                        },
                        model,
                        use
                    )
                ),
            ]
            : [Create(request.LabelText, operand, model, use)];
        var wanted = request.Word.Name == "interval";
        return Array.TrueForAll(requests, own => own.Method.IsInterval == wanted)
            ? requests
            : throw new DiagnosticException(
                Code.WrongKind,
                operand.Span,
                $"this method gives {(wanted ? "an estimate" : "an interval")}",
                $"start the line with '{(wanted ? "estimate" : "interval")}'"
            );
    }

    private Request Create(string label, Operand operand, Model? model, PriorUse use)
    {
        var method = operand.Value is ScriptFunction script
            ? script.AsEstimator(operand.Span)
            : MethodFunctions
                .Called(evaluator, operand)
                .As<MethodValue>(
                    "a method",
                    operand.Value is PosteriorValue or PriorValue
                        ? "wrap it in bayes(...), credible(...) or hpd(...)"
                        : "for example mle, or profile"
                );
        var context = new MethodContext(model ?? throw DiagnosticException.Silent(), prior =>
            PriorBlock.Instantiate(prior, model, use, evaluator)
        );
        return new(label, method.Create(context), operand.Span);
    }
}
