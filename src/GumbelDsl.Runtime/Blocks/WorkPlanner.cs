using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Distributions.Typed;
using GumbelDsl.Estimators.Intervals;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Schemes;
using GumbelDsl.Estimators.Simulation;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Syntax;
using GumbelDsl.Runtime.Basics;
using GumbelDsl.Runtime.Builtins;
using GumbelDsl.Runtime.Evaluation;
using GumbelDsl.Runtime.Execution;
using GumbelDsl.Runtime.Results;
using GumbelDsl.Runtime.Scripting;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Blocks;

/// <summary>Turns the evaluated items of a fit, compare or simulate block into work that is ready to run.</summary>
internal sealed class WorkPlanner(Evaluator evaluator, StudyHost host)
{
    private const int UsualReplications = 1000,
        UsualResamples = 999;

    private readonly DiagnosticBag diagnostics = evaluator.Diagnostics;
    private long slots;

    public Work Plan(BlockSyntax block, List<BlockState> states) =>
        block.Kind switch
        {
            BlockKind.Fit => new FitWork(block, ForEachCell(states, PlanFit)),
            BlockKind.Compare => PlanComparison(states[0]),
            _ => new SimulationWork(host, block, ForEachCell(states, PlanSimulation), Shown(states[0])),
        };

    private static string[]? Shown(BlockState state)
    {
        string[] known = [.. Performance.OfEstimates.Union(Performance.OfIntervals)];
        return state["show"] is not { } show
            ? null
            :
            [
                .. show.As<ListLike>("a list of measures in quotes")
                    .Items.Select(item =>
                        (show with { Value = item, Role = "each measure" }).AsText() is var name && known.Contains(name)
                            ? name
                            : throw new DiagnosticException(
                                Code.UnknownName,
                                show.Span,
                                $"there is no measure '{name}'",
                                Spelling.OrChoices(name, known)
                            )
                    ),
            ];
    }

    private static DataValue Data(BlockState state) =>
        state
            .Required("data", "NAME, after a block data NAME { values = [...] }")
            .As<DataValue>("a data set", "put the values in a block: data d { values = [...] }");

    private T[] ForEachCell<T>(List<BlockState> states, Func<BlockState, T> plan)
        where T : class
    {
        var cells = states.ConvertAll(state =>
            diagnostics.Try(state.Block.Name.Span, () => plan(state), state.Cell.ToString)
        );
        return cells.Contains(null) ? throw DiagnosticException.Silent() : [.. cells.OfType<T>()];
    }

    private FitCell PlanFit(BlockState state)
    {
        var (planner, place) = (new AnalysisPlanner(state, evaluator), state.Block.Name.Span);
        var data = planner.Try(place, () => Data(state));
        var model = planner.Try(place, () => AnalysisPlanner.AsModel(state.Required("model", "weibull"), host));
        var (analysis, requests) = planner.Plan(
            model,
            data is null ? null : SampleShape.Of(data.Sample),
            "mle",
            "profile"
        );
        var support = analysis.Model.Family.Support;
        if (SupportedRows.FirstOutside(data!.Sample, support) is { } outside)
        {
            throw new DiagnosticException(
                Code.OutsideSupport,
                state["model"]!.Value.Span,
                $"the data hold {Numerals.Show(outside)}, which is outside the support of {analysis.Model.Family.Name}: its values must be {Family.Describe(support)}",
                outside == 0
                    ? "a failure before the first inspection is left-censored: give it with lower and upper"
                    : "gumbel_min, gumbel_max, gev and normal take any number"
            );
        }

        Review(state, analysis, requests);
        return new(state.Cell, data, analysis, requests, host.Options.Seed ?? state.Seed);
    }

    private ComparisonWork PlanComparison(BlockState state)
    {
        var place = state.Block.Name.Span;
        var data = diagnostics.Try(place, () => Data(state));
        var operand = state.Required("models", "[weibull, lognormal, gamma]");
        var models = operand
            .As<ListLike>("a list of distributions")
            .Items.Select(item =>
                (
                    Label: item.Label ?? item.Show(),
                    Model: AnalysisPlanner.AsModel(
                        operand with
                        {
                            Value = item,
                            Role = "each model",
                        },
                        host,
                        mayBeFixed: true
                    )
                )
            )
            .ToArray();
        Evaluator.RequireDistinct(models.Select(model => new NameSyntax(operand.Span, model.Label)));
        var resamples = state["resamples"]?.AsCount(0, Bootstrap.MostResamples) ?? UsualResamples;
        return models.Length == 0
            ? throw operand.Bad("a list with at least one distribution")
            : new(
                state.Block,
                data ?? throw DiagnosticException.Silent(),
                models,
                resamples,
                host.Options.Seed ?? state.Seed
            );
    }

    private SimulationCell PlanSimulation(BlockState state)
    {
        var (planner, place) = (new AnalysisPlanner(state, evaluator), state.Block.Name.Span);
        var truth = planner.Try(place, () => Truth(state.Required("truth", "weibull(shape = 2, scale = 1)")));
        var scheme = planner.Try(place, () =>
            SchemeFunctions.AsScheme(state.Required("censoring", "type2(n = 30, r = 20), or complete(30)"))
        );
        var model = planner.Try(place, () =>
            AnalysisPlanner.AsModel(
                state["model"]
                    ?? state.Required("truth", "weibull(2, 1)") with
                    {
                        Value = new DistributionValue(truth?.Family ?? throw DiagnosticException.Silent()),
                    },
                host
            )
        );
        var (analysis, requests) = planner.Plan(
            model,
            scheme is null || truth is null ? null : SampleShape.Of(scheme),
            "mle"
        );
        if (scheme!.PlannedFailures > LifeTest.MostFailures && !scheme.EndsAtTime(0))
        {
            throw Limits.Exceeded(
                state["censoring"]!.Value.Span,
                "one simulated test would have too many failures",
                LifeTest.MostFailures
            );
        }

        var arguments = truth!.AllArguments(place, "the truth");
        var replications = state["replications"]?.AsWhole(1, Limits.Replications) ?? UsualReplications;
        var seed = host.Options.Seed ?? state.Seed;
        var design = new Design(
            analysis,
            [.. state.Draws],
            truth.Family,
            arguments,
            planner.TrueValues(analysis, truth.Family, arguments),
            StreamKey.FromSeed(seed).With(state.Cell.Key),
            host.Options.Replications ?? replications
        );
        Review(state, analysis, requests);
        StatisticalWarnings.ForSimulation(state, design, replications, requests).ForEach(diagnostics.Add);
        return new(state, design, requests, truth.Show(), seed);
    }

    private static DistributionValue Truth(Operand operand)
    {
        var truth = operand.As<DistributionValue>("a distribution");
        truth.AllArguments(operand.Span, "the truth");
        return
            truth.Family is CustomFamily family
            && !truth.Constants.Any(double.IsNaN)
            && ScriptHost.UnlessDeferred(() => new CustomFamilyCheck(family).FaultAt(truth.Constants))
                is var (_, message)
            ? throw new DiagnosticException(
                Code.NotADistribution,
                operand.Span,
                $"the truth is not a distribution: {message}"
            )
            : truth;
    }

    private void Review(BlockState state, Analysis analysis, Request[] requests)
    {
        if ((slots += requests.Length * analysis.Targets.Length) > Limits.ResultSlots)
        {
            throw Limits.Exceeded(
                state.Block.Name.Span,
                "cells times methods times targets is too large",
                Limits.ResultSlots
            );
        }

        Scripting
            .ScriptHost.UnlessDeferred(() => StatisticalWarnings.ForMethods(analysis, requests))
            ?.ForEach(diagnostics.Add);
    }
}
