using GumbelDsl.Estimators.Bayes;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Simulation;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Syntax;
using GumbelDsl.Runtime.Basics;
using GumbelDsl.Runtime.Builtins;
using GumbelDsl.Runtime.Evaluation;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Blocks;

/// <summary>
/// Evaluates a block's items from top to bottom. Each <c>vary</c> multiplies the states that the later items see.
/// </summary>
internal sealed class BlockEvaluator(Evaluator evaluator, Func<Statement, Scope, Scope> define)
{
    public List<BlockState> Evaluate(BlockSyntax block, Scope scope)
    {
        var items = BlockItems.Accepted(block, evaluator.Diagnostics);
        var lets = new LetStages(block, evaluator.Diagnostics, define);
        scope = Binder.Assuming(
            scope,
            block.Items.OfType<BrokenSyntax>().SelectMany(item => item.Defines).Select(name => name.Name)
        );
        List<BlockState> states = [new(block, scope) { HasRefusedItems = items.Count < block.Items.Length }];
        foreach (var item in items)
        {
            var next = new List<BlockState>();
            foreach (var state in states)
            {
                next.AddRange(Tried(state, item, () => Step(state, item, Limits.DesignCells - next.Count, lets)));
            }

            states = next;
        }

        var isWhole = !states[0].HasRefusedItems && !block.Items.OfType<BrokenSyntax>().Any();
        foreach (var name in isWhole ? Unused(block, scope) : [])
        {
            evaluator.Diagnostics.Add(
                new(
                    Code.UnusedVariedName,
                    name.Span,
                    $"'{name.Name}' is varied, but nothing uses it",
                    "its cells differ only in their labels and random numbers"
                )
            );
        }

        return states.ConvertAll(state => state.NoRows is null ? lets.Settle(state) : state);
    }

    /// <summary>Evaluates a plan again from its first search on, with these values for the searched names.</summary>
    public BlockState Resume(BlockState planned, IReadOnlyList<Value> chosen)
    {
        var (first, _, state) = planned.Searches[0];
        var next = 0;
        var lets = new LetStages(planned.Block, evaluator.Diagnostics, define);
        foreach (var item in planned.Block.Items.SkipWhile(own => !ReferenceEquals(own, first)))
        {
            state = item is SearchSyntax search
                ? state with
                {
                    Scope = state.Scope.With(search.Name.Name, chosen[next++]),
                }
                : Step(state, item, 1, lets)[0];
        }

        return lets.Settle(state);
    }

    /// <summary>In a cell of a fit, data with no rows are noted and are no error.</summary>
    private List<BlockState> Tried(BlockState state, Statement item, Func<List<BlockState>> step)
    {
        List<BlockState> Try() =>
            evaluator.Diagnostics.Try(item.Span, step, state.Cell.ToString) ?? [Failed(state, item)];
        if (state.Block.Kind != BlockKind.Fit || state.Cell.Entries.IsEmpty)
        {
            return Try();
        }

        var (states, noRows) = evaluator.Diagnostics.AllowingNoRows(Try);
        return states.ConvertAll(own => own with { NoRows = own.NoRows ?? noRows });
    }

    private BlockState Search(BlockState state, SearchSyntax search)
    {
        var searched = state.Searches.Select(own => own.Item.Name.Name).ToList();
        var tainted = state
            .Block.Items.OfType<LetSyntax>()
            .Where(let => state.Searches.Count > 0 && let.Span.Start > state.Searches[0].Item.Span.Start);
        if (
            Binder
                .ValueNames(search.Choices)
                .Intersect(searched.Concat(tainted.Select(let => let.Name.Name)))
                .FirstOrDefault() is
            { } name
        )
        {
            throw new DiagnosticException(
                Code.BadValue,
                search.Choices.Span,
                $"what a search runs over cannot depend on '{name}', which follows another search",
                "use vary for it"
            );
        }

        Evaluator.RequireDistinct([.. state.Searches.Select(own => own.Item.Name), search.Name]);
        var operand = evaluator.Resolve(search.Choices, state.Scope, "what search runs over");
        var first = PlanFunctions.Picked(operand.Value, PlanFunctions.AsChoice(operand).Starts.First());
        return state with
        {
            Searches = state.Searches.Add(new(search, operand.Value, state)),
            Scope = state.Scope.With(search.Name.Name, first),
        };
    }

    private static BlockState Failed(BlockState state, Statement item) =>
        item is SettingSyntax setting
            ? state with
            {
                Settings = state.Settings.SetItem(setting.Name.Name, new(new UnknownValue(), item.Span, "")),
                Scope = Exposing(state.Scope, setting, new UnknownValue()),
            }
            : state with
            {
                Scope = Binder.Assuming(state.Scope, item.Defines.Select(name => name.Name)),
                HasRefusedItems = state.HasRefusedItems || item is GivenSyntax,
            };

    // Later items may want the truth's quantiles, as in time = truth.quantile(0.8).
    private static Scope Exposing(Scope scope, SettingSyntax setting, Value value) =>
        setting.Name.Name == "truth"
            ? scope.With("truth", value with { Definition = new ByExpression(setting.Value, scope) })
            : scope;

    private List<BlockState> Step(BlockState state, Statement item, int room, LetStages lets)
    {
        evaluator.Count(20, item.Span);
        var scope = state.Scope;
        switch (item)
        {
            case SettingSyntax when BlockSchema.StageOf(state.Block.Kind, item) == Stage.Parameter:
                return [state with { Written = state.Written.Add(new(item, scope)) }];
            case SearchSyntax search:
                return [Search(state, search)];
            case VarySyntax when !state.Searches.IsEmpty:
                throw new DiagnosticException(Code.UnknownItem, item.Span, "'vary' must come before any search");
            case SettingSyntax setting:
                var value = evaluator.Resolve(setting.Value, scope, setting.Name.Name);
                return
                [
                    state with
                    {
                        Settings = state.Settings.SetItem(setting.Name.Name, value),
                        Scope = Exposing(scope, setting, value.Value),
                        Written = state.Written.Add(new(item, scope)),
                    },
                ];
            case GivenSyntax given:
                var condition = evaluator.Resolve(given.Value, scope, given.Name.Name);
                return
                [
                    state with
                    {
                        Given = state.Given.Add(condition),
                        Written = state.Written.Add(new(item, scope)),
                    },
                ];
            case BlockSyntax { Kind: BlockKind.Group } group:
                var inner = Evaluate(group, scope)[0] with { Cell = state.Cell };
                return [state with { Groups = state.Groups.Add(inner), Written = state.Written.Add(new(item, scope)) }];
            case RequestSyntax:
            case LetSyntax when lets.Waits(item):
                var marked = item
                    .Defines.Where(name => item is LetSyntax || scope.Find(name.Name) is null)
                    .Aggregate(scope, (outer, name) => outer.With(name.Name, new TargetOnlyValue(item)));
                return [state with { Postponed = state.Postponed.Add(new(item, scope)), Scope = marked }];
            case VarySyntax vary:
                return Vary(state, vary, room);
            case DrawSyntax draw:
                return [Draw(state, draw)];
            default:
                return [state with { Scope = define(item, scope) }];
        }
    }

    private List<BlockState> Vary(BlockState state, VarySyntax vary, int room)
    {
        Evaluator.RequireDistinct([
            .. state.Cell.Entries.Select(entry => new NameSyntax(vary.Span, entry.Name)),
            .. vary.Names,
        ]);
        var operand = evaluator.Resolve(vary.Values, state.Scope, "what vary runs over");
        var list = operand.AsList();
        if (list.Count == 0 || list.Count > room)
        {
            throw list.Count == 0
                ? operand.Bad("a list with at least one item")
                : Limits.Exceeded(operand.Span, "the design has too many cells", Limits.DesignCells);
        }

        var states = list
            .Items.Select((item, position) => InCell(state, vary, operand with { Value = item }, position))
            .ToList();
        return states.CountBy(cell => cell.Cell.ToString()).FirstOrDefault(entry => entry.Value > 1).Key is { } repeated
            ? throw new DiagnosticException(
                Code.Duplicate,
                operand.Span,
                $"the cell {Spelling.Shorten(repeated)} occurs twice"
            )
            : states;
    }

    private static BlockState InCell(BlockState state, VarySyntax vary, Operand item, int position)
    {
        var isTuple = vary.Names.Length > 1;
        if (isTuple && (item.Value as ListLike)?.Count != vary.Names.Length)
        {
            var shown = Spelling.Shorten(item.Value.Show());
            var message = Invariant($"each item must be a tuple of {vary.Names.Length}, but one is {shown}");
            throw new DiagnosticException(Code.WrongKind, item.Span, message);
        }

        var cell = state;
        foreach (var (index, name) in vary.Names.Select(name => name.Name).Index())
        {
            var part = isTuple ? ((ListLike)item.Value)[index] : item.Value;
            if (part is FormulaValue)
            {
                throw new DiagnosticException(
                    Code.WrongKind,
                    item.Span,
                    $"{item.Role} must be fixed values, but one depends on a draw"
                );
            }

            var value = part with
            {
                Definition = new ByPosition(vary.Values, state.Scope, isTuple ? [position, index] : [position]),
            };
            cell = cell with
            {
                Cell = cell.Cell.With(name, value),
                Scope = cell.Scope.With(name, value),
                Varied = cell.Varied.Add(new(name, value)),
            };
            cell = IsOpenSetting(state.Block, name)
                ? Setting(cell, vary.Names[index], item with { Value = value, Role = name })
                : cell;
        }

        return cell;
    }

    /// <summary>Whether varying a name stands for the line <c>level = level</c>.</summary>
    private static bool IsOpenSetting(BlockSyntax block, string name) =>
        block.Kind is BlockKind.Fit or BlockKind.Simulate
        && name is "level" or "bound"
        && !block.Items.OfType<SettingSyntax>().Any(setting => setting.Name.Name == name);

    private static BlockState Setting(BlockState state, NameSyntax name, Operand value) =>
        state with
        {
            Settings = state.Settings.SetItem(name.Name, value),
            Written = state.Written.Add(new(new SettingSyntax(name.Span, name, null, name), state.Scope)),
        };

    /// <summary>
    /// The varied names that no later line mentions, nor any prior, which sees the names of its user.
    /// </summary>
    private static IEnumerable<NameSyntax> Unused(BlockSyntax block, Scope scope)
    {
        var priors = scope.Definitions.Select(entry => entry.Value).OfType<PriorValue>().Select(prior => prior.Block);
        return from vary in block.Items.OfType<VarySyntax>()
            let used = block
                .Items.Where(item => item.Span.Start > vary.Span.Start)
                .Concat(priors)
                .SelectMany(Binder.Uses)
                .Select(use => use.Name)
                .ToHashSet()
            from name in vary.Names
            where !used.Contains(name.Name) && !IsOpenSetting(block, name.Name)
            select name;
    }

    private BlockState Draw(BlockState state, DrawSyntax draw)
    {
        var name = draw.Name.Name;
        Evaluator.RequireDistinct([
            .. state.Draws.Select(earlier => new NameSyntax(draw.Span, earlier.Name)),
            draw.Name,
        ]);
        var distribution = evaluator
            .Resolve(draw.Distribution, state.Scope, "what is drawn from")
            .As<DistributionValue>("a distribution");
        var arguments = distribution.AllArguments(draw.Distribution.Span, "a draw");
        var variable = Formula.Variable($"drawn {name}", PriorTerm.Reach(distribution.Family, arguments));
        return state with
        {
            Draws = state.Draws.Add(new Draw(name, variable, distribution.Family, arguments)),
            Scope = state.Scope.With(name, new FormulaValue(variable)),
            Written = state.Written.Add(new(draw, state.Scope)),
        };
    }
}
