using GumbelDsl.Estimators.Simulation;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Syntax;
using GumbelDsl.Runtime.Evaluation;
using GumbelDsl.Runtime.Results;
using GumbelDsl.Runtime.Scripting;
using GumbelDsl.Runtime.Values;
using Locals = System.Collections.Immutable.ImmutableDictionary<string, string>;

namespace GumbelDsl.Runtime.Keys;

/// <summary>Names a simulation's cells by all that determines their numbers, as the study wrote it.</summary>
internal sealed class CellKeys(Surroundings surroundings)
{
    private readonly Digests digests = new(surroundings);

    /// <returns>The key, and whether it rests on the text of a data file.</returns>
    public (string Key, bool ReadsText) Of(BlockState state, Design design, long seed)
    {
        try
        {
            var textsBefore = digests.TextsMet;
            var key = Digests.Join(
                Invariant($"blocks of {Design.BlockSize}, seed {seed}"),
                Digests.Join(state.Varied.Select(Varied).Order(StringComparer.Ordinal)),
                Digests.Join(Settings(state)),
                Digests.Join(Requests(state, design)),
                Digests.Join(RoughTruth(state, design))
            );
            return (key, digests.TextsMet > textsBefore);
        }
        catch (InsufficientExecutionStackException)
        {
            const string Message =
                "the names that this simulation uses are defined through too many others to save its work";
            throw new DiagnosticException(Code.OverLimit, state.Block.Name.Span, Message);
        }
    }

    // A snippet may read a file, which no digest sees. Six digits notice that, and are the same on every machine.
    private IEnumerable<string> RoughTruth(BlockState state, Design design)
    {
        var (truth, scope) = state.Written.Find(entry => entry.Item is SettingSyntax { Name.Name: "truth" })!;
        var own = new Digests(surroundings);
        if (scope.Definitions.Any(entry => entry.Value is ScriptFunction))
        {
            own.Of(truth, scope, Locals.Empty);
        }

        var constants = design.TrueParameters.Where(value => own.HasMetScript && value.IsConstant);
        return constants.Select(value => Invariant($"{value.Value:G6}"));
    }

    // A label is part of the cell's random numbers.
    private string Varied(NamedValue entry) =>
        Digests.Join(
            entry.Name,
            entry.Value is NumberValue or TextValue ? "" : entry.Value.Label ?? "",
            digests.Of(entry.Value)
        );

    private IEnumerable<string> Settings(BlockState state) =>
        state
            .Written.Where(entry => entry.Item is not SettingSyntax { Name.Name: "replications" or "show" or "seed" })
            .Select(entry => digests.Of(entry.Item, entry.Scope, Locals.Empty))
            .Order(StringComparer.Ordinal);

    /// <summary>The targets in their order, then the methods in theirs.</summary>
    private List<string> Requests(BlockState state, Design design)
    {
        var parameters = design.Analysis.Model.Family.Parameters;
        var locals = parameters.ToImmutableDictionary(own => own.Name, own => $"parameter {own.Name}");
        List<string> targets = [];
        List<string> methods = [];
        foreach (var (item, scope) in state.Postponed)
        {
            if (item is RequestSyntax { IsMethod: true })
            {
                var use = new PriorUse(state, item, scope);
                methods.Add(digests.WithPriors(use.ScopeOf, () => digests.Of(item, scope, Locals.Empty)));
                continue;
            }

            var digest = digests.Of(item, scope, locals);
            locals = locals.SetItems(item.Defines.Select(name => KeyValuePair.Create(name.Name, digest)));
            targets.AddRange(item is RequestSyntax ? [digest] : []);
        }

        return [.. targets, .. methods];
    }
}
