using GumbelDsl.Estimators.Simulation;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Syntax;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime.Checkpoints;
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

    /// <returns>The key, whether it rests on the text of a data file, and where each method's own results go.</returns>
    public (string Key, bool ReadsText, LogAddress Logs) Of(
        BlockState state,
        Design design,
        long seed,
        Request[] requests
    )
    {
        try
        {
            var textsBefore = digests.TextsMet;
            var (targets, methods) = Requests(state, design);
            var varied = Digests.Join(state.Varied.Select(Varied).Order(StringComparer.Ordinal));
            var settings = Digests.Join(Settings(state));
            var truth = Digests.Join(RoughTruth(state, design));
            string Key(IEnumerable<string> asked) =>
                Digests.Join(
                    Invariant($"blocks of {Design.BlockSize}, seed {seed}"),
                    varied,
                    settings,
                    Digests.Join([.. targets, .. asked]),
                    truth
                );
            // A line may ask for a list of methods. Those that average risks hold more than they otherwise would.
            string Own(Request request, int index) =>
                Digests.Join(
                    methods.Find(line => line.Span == request.Span).Digest ?? "mle",
                    Invariant($"{requests[..index].Count(other => other.Span == request.Span)} ")
                        + Invariant($"{MethodLog.SlotsOf(design.Analysis, index).Length}")
                );
            string[] risks = design.Analysis.AveragesRisks ? ["risks"] : [];
            var key = Key([.. methods.Select(line => line.Digest), .. risks]);
            return (key, digests.TextsMet > textsBefore, LogAddress.Of(Key(["samples"]), requests.Select(Own)));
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
            .Written.Where(entry =>
                entry.Item is not SettingSyntax { Name.Name: "replications" or "show" or "seed" or "keep" }
            )
            .Select(entry => digests.Of(entry.Item, entry.Scope, Locals.Empty))
            .Order(StringComparer.Ordinal);

    private (List<string> Targets, List<(TextSpan Span, string Digest)> Methods) Requests(
        BlockState state,
        Design design
    )
    {
        var parameters = design.Analysis.Model.Family.Parameters;
        var locals = parameters.ToImmutableDictionary(own => own.Name, own => $"parameter {own.Name}");
        List<string> targets = [];
        List<(TextSpan, string)> methods = [];
        digests.TargetNames = Digests.Join(design.Analysis.Targets.Select(target => target.Name));
        foreach (var (item, scope) in state.Postponed)
        {
            if (item is RequestSyntax { IsMethod: true })
            {
                var use = new PriorUse(state, item, scope);
                methods.Add(
                    (item.Body!.Span, digests.WithPriors(use.ScopeOf, () => digests.Of(item, scope, Locals.Empty)))
                );
                continue;
            }

            var digest = digests.Of(item, scope, locals);
            locals = locals.SetItems(item.Defines.Select(name => KeyValuePair.Create(name.Name, digest)));
            targets.AddRange(item is RequestSyntax ? [digest] : []);
        }

        return (targets, methods);
    }
}
