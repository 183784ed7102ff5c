using GumbelDsl.Estimators.Data;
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
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Blocks;

/// <summary>
/// Reads the items that <c>fit</c> and <c>simulate</c> share, for one cell: the model, targets, methods and level.
/// </summary>
internal sealed class AnalysisPlanner(BlockState state, Evaluator evaluator)
{
    /// <summary>Known once the analysis is planned.</summary>
    public Dictionary<string, double> UseConditions { get; private set; } = [];

    public double? ReturnRate { get; private set; }

    public static Model AsModel(Operand operand, Surroundings surroundings, RowLayout? offered, bool mayBeFixed = false)
    {
        var distribution = operand.As<DistributionValue>(
            "a distribution",
            "for example weibull, or gumbel2(alpha = 0.7)"
        );
        var family = distribution.Family;
        var objection = distribution.FreeNames.Count() switch
        {
            _ when !family.CanBeFitted => $"{family.Name} serves as a prior or a truth, and cannot be fitted",
            _ when Array.Exists(distribution.Arguments, argument => argument is { IsConstant: false }) =>
                "a drawn value can be used in truth or a prior, but not to fix a parameter of the model",
            0 when !mayBeFixed => $"every parameter of {distribution.Show()} is fixed, so there is nothing to estimate",
            > Limits.ModelParameters => Invariant(
                $"the model has too many parameters; the limit is {Limits.ModelParameters}"
            ),
            _ => family.Objection(distribution.Constants),
        };
        return objection is null
            ? surroundings.Shared(new Model(family, distribution.Constants, offered))
            : throw new DiagnosticException(Code.BadDistribution, operand.Span, objection);
    }

    /// <summary>Still checks the methods when the model is in error, so that one run reports all it can.</summary>
    public (Analysis Analysis, Request[] Requests) Plan(Model? model, SampleShape? shape, params string[] usualMethods)
    {
        var diagnostics = evaluator.Diagnostics;
        var before = diagnostics.Abandoned;
        var confidence = Try(state.Block.Name.Span, ReadConfidence);
        var targetPlanner = model is null ? null : new TargetPlanner(state, evaluator, model, shape);
        var targets = targetPlanner?.OfModel() ?? [];
        UseConditions = targetPlanner?.UseConditions ?? [];
        ReturnRate = targetPlanner?.ReturnRate;
        var asked = state.Postponed.Where(entry => entry.Item is RequestSyntax { IsMethod: true }).ToList();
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
                    .. usualMethods
                        .Concat(
                            usualMethods.Length > 1 && targets.Exists(own => own.Forecast is not null)
                                ? ["calibrated"]
                                : []
                        )
                        .Select(name =>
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
            .. targets.Select(target => new Target(target.Name.Name, target.Formula!) { Forecast = target.Forecast }),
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
            confidence
        )
        {
            Drawn = [.. state.Draws.Select(draw => draw.Variable)],
        };
        return (analysis, requests);
    }

    /// <summary>
    /// Each target under the truth. Null where it uses parameters that the truth's family does not have.
    /// </summary>
    public Formula?[] TrueValues(Analysis analysis, Law truth)
    {
        var model = analysis.Model;
        var planner = new TargetPlanner(state, evaluator, model, analysis.Shape);
        var known = planner.OfTruth(truth).ToLookup(target => target.Name.Span, target => target.Formula);
        var own = planner.OfModel().GroupBy(target => target.Name.Span);
        return
        [
            .. model.FreeIndices.Select(index =>
                truth.Family.Key == model.Family.Key && truth.Family.Name == model.Family.Name
                    ? truth.Arguments[index]
                    : null
            ),
            .. own.SelectMany(line => line.Select((_, i) => known[line.Key].ElementAtOrDefault(i))),
        ];
    }

    public T? Try<T>(TextSpan span, Func<T> evaluate)
        where T : class => evaluator.Diagnostics.Try(span, evaluate, state.Cell.ToString);

    private Confidence ReadConfidence()
    {
        var given = state["level"];
        var level = given?.AsNumber() ?? Confidence.Usual.Level;
        if (level is not (> 0 and < 1))
        {
            throw given!.Bad("between 0 and 1", "write 95% as 0.95");
        }

        var sides = state["bound"] is not { } bound
            ? Sides.Both
            : bound.AsText() switch
            {
                "lower" => Sides.Lower,
                "upper" => Sides.Upper,
                _ => throw bound.Bad("\"lower\" or \"upper\""),
            };
        return sides == Sides.Both || level >= 0.5
            ? new(level, sides)
            : throw given!.Bad("at least 0.5 for a bound", "the level is the chance that the bound holds");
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
        var wanted = request.Word.Name == "interval" ? YieldKind.Interval : YieldKind.Estimate;
        if (Array.Find(requests, own => own.Method.Yields.Kind != wanted) is { } other)
        {
            var word = other.Method.Yields.Kind.ToString().ToLowerInvariant();
            throw new DiagnosticException(
                Code.WrongKind,
                operand.Span,
                $"this method gives an {word}",
                $"start the line with '{word}'"
            );
        }

        return requests;
    }

    private Request Create(string label, Operand operand, Model? model, PriorUse use)
    {
        var method = MethodFunctions.AsMethod(evaluator, operand);
        var context = new MethodContext(model ?? throw DiagnosticException.Silent(), prior =>
            PriorBlock.Instantiate(prior, model, use, evaluator)
        );
        return new(label, method.Create(context), operand.Span);
    }
}
