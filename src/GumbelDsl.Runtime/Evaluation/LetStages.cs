using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Syntax;
using GumbelDsl.Runtime.Basics;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Evaluation;

/// <summary>
/// Gives each <c>let</c> of a fit, a simulation or a plan its stage. One that the data or the model need is constant.
/// Any other waits until the model is known, as only that tells whether <c>gamma</c> is a parameter.
/// </summary>
internal sealed class LetStages(BlockSyntax block, DiagnosticBag diagnostics, Func<Statement, Scope, Scope> define)
{
    private readonly HashSet<Statement> waiting = Waiting(block);

    public bool Waits(Statement item) => waiting.Contains(item);

    /// <summary>
    /// Evaluates the waiting lets that prove not to need the parameters, and leaves the others to the targets.
    /// </summary>
    public BlockState Settle(BlockState state)
    {
        if (waiting.Count == 0)
        {
            return state;
        }

        var named = state.Settings.GetValueOrDefault("model") ?? state.Settings.GetValueOrDefault("truth");
        var model = named?.Value as DistributionValue;
        var settled = new Dictionary<Statement, Value>(ReferenceEqualityComparer.Instance);
        Scope Filled(Scope scope) =>
            scope
                .Definitions.Select(entry => entry.Value)
                .OfType<TargetOnlyValue>()
                .Where(held => settled.ContainsKey(held.Item))
                .Aggregate(scope, (inner, held) => inner.With(held.Item.Defines.First().Name, settled[held.Item]));
        var postponed = new List<ScopedItem>();
        foreach (var (item, written) in state.Postponed)
        {
            var scope = Filled(written);
            var isUnbound = model is null && Binder.Uses(item).Any(use => !Binder.Bind(use, scope).IsOwn);
            if (item is LetSyntax let && !isUnbound && Binder.StageOf(let, scope, model?.Family) < Stage.Parameter)
            {
                settled[let] = define(let, scope).Find(let.Name.Name)!;
                WarnOfHidden(let, scope, model);
            }
            else
            {
                postponed.Add(new(item, scope));
            }
        }

        return state with
        {
            Scope = Filled(state.Scope),
            Postponed = [.. postponed],
            Written = state.Written.ConvertAll(entry => entry with { Scope = Filled(entry.Scope) }),
        };
    }

    private static HashSet<Statement> Waiting(BlockSyntax block)
    {
        var waiting = new HashSet<Statement>(ReferenceEqualityComparer.Instance);
        var needed = new HashSet<string>();
        foreach (
            var item in block.Kind is BlockKind.Fit or BlockKind.Simulate or BlockKind.Plan ? block.Items.Reverse() : []
        )
        {
            if (item is LetSyntax let && !needed.Contains(let.Name.Name))
            {
                waiting.Add(let);
            }
            else if (BlockSchema.StageOf(block.Kind, item) < Stage.Parameter)
            {
                needed.UnionWith(Binder.Uses(item).Select(use => use.Name));
            }
        }

        return waiting;
    }

    // let true_shape = shape is how a study reaches the outer name on purpose.
    private void WarnOfHidden(LetSyntax let, Scope scope, DistributionValue? model)
    {
        var parameters = model?.Family.Parameters.Where(own => !own.IsCondition).Select(own => own.Name) ?? [];
        var hidden = Binder
            .Uses(let)
            .Where(use => !use.IsCalled)
            .Select(use => use.Name)
            .Intersect(parameters)
            .FirstOrDefault(scope.Defines);
        var targets = block.Items.Where(item => BlockSchema.StageOf(block.Kind, item) == Stage.Parameter);
        if (
            hidden is not null
            && let.Value is not NameSyntax
            && targets.SelectMany(Binder.Uses).Any(use => use.Name == let.Name.Name)
        )
        {
            diagnostics.Add(
                new(
                    Code.HiddenParameter,
                    let.Name.Span,
                    $"the outer '{hidden}' hides the parameter of that name in '{let.Name.Name}', though in "
                        + "a target it does not",
                    "for the parameter, write this in the target; for the outer value, name it first, as "
                        + $"in let outer = {hidden}"
                )
            );
        }
    }
}
