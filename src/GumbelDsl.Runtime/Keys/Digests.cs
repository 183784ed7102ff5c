using System.Runtime.CompilerServices;
using System.Security.Cryptography;
using System.Text;
using GumbelDsl.Parser.Formatting;
using GumbelDsl.Parser.Syntax;
using GumbelDsl.Runtime.Builtins;
using GumbelDsl.Runtime.Evaluation;
using GumbelDsl.Runtime.Scripting;
using GumbelDsl.Runtime.Values;
using Locals = System.Collections.Immutable.ImmutableDictionary<string, string>;

namespace GumbelDsl.Runtime.Keys;

/// <summary>
/// Hashes what parts of a study mean. A typed value counts by its bits; anything else by how it is made, with each name
/// replaced by what it stands for. Saved work is found by these, so what they hash must never change.
/// </summary>
internal sealed class Digests(Surroundings surroundings)
{
    private readonly TypedValues typed = new();
    private readonly Dictionary<Value, string> lasting = new(ReferenceEqualityComparer.Instance);
    private readonly Dictionary<Value, string> ofThisUse = new(ReferenceEqualityComparer.Instance);
    private readonly HashSet<Value> fromText = new(ReferenceEqualityComparer.Instance);
    private Func<PriorValue, Scope> scopeOfPrior = prior => prior.Scope;
    private int priorsMet;

    public bool HasMetScript { get; private set; }

    /// <summary>A study's own method reaches the targets of the block that uses it by their names.</summary>
    public string TargetNames { get; set; } = "";

    /// <summary>How often a digest has rested on a whole table, or on a column that is not all numbers.</summary>
    public int TextsMet { get; private set; }

    /// <summary>Each part carries its length, so no two lists of parts give the same text.</summary>
    public static string Join(params IEnumerable<string> parts)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        foreach (var part in parts)
        {
            hash.AppendData(Encoding.UTF8.GetBytes(Invariant($"{part.Length}:{part}")));
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }

    /// <summary>Digests something in which priors see the given names.</summary>
    public string WithPriors(Func<PriorValue, Scope> scopes, Func<string> digest)
    {
        var outer = scopeOfPrior;
        scopeOfPrior = scopes;
        ofThisUse.Clear();
        var result = digest();
        scopeOfPrior = outer;
        ofThisUse.Clear();
        return result;
    }

    /// <param name="item">A statement, or an item of a block.</param>
    /// <param name="scope">The names in force.</param>
    /// <param name="locals">Names that stand in front of those, with their digests.</param>
    public string Of(Statement item, Scope scope, Locals locals) =>
        item switch
        {
            LetSyntax let => OfFunction(let.Name.Name, let.Parameters, let.Value, scope, locals),
            SettingSyntax setting => Join(
                setting.Name.Name,
                OfFunction(setting.Name.Name, setting.Parameters, setting.Value, scope, locals)
            ),
            RequestSyntax request => Join(request.Word.Name, Of(request.Value, scope, locals)),
            GivenSyntax given => Join("given", given.Name.Name, Of(given.Value, scope, locals)),
            BlockSyntax { Kind: BlockKind.Group } group => Join(group.Name.Name, OfBlock(group, scope, locals)),
            BlockSyntax block => OfBlock(block, scope, locals),
            _ => Join([
                item is VarySyntax ? "vary" : "~",
                .. item.Defines.Select(name => name.Name),
                Of(item.Body!, scope, locals),
            ]),
        };

    public string Of(Value value)
    {
        TextsMet += fromText.Contains(value) ? 1 : 0;
        if (lasting.TryGetValue(value, out var digest))
        {
            return digest;
        }

        if (ofThisUse.TryGetValue(value, out digest))
        {
            priorsMet++;
            return digest;
        }

        var before = priorsMet;
        var textsBefore = TextsMet;
        HasMetScript |= value is ScriptFunction;
        digest = Compute(value);
        if (TextsMet > textsBefore)
        {
            fromText.Add(value);
        }
        (priorsMet == before ? lasting : ofThisUse)[value] = digest;
        return digest;
    }

    private string ByContent(Value value) =>
        value switch
        {
            NumberValue number => Invariant($"{(number.IsFlag ? "flag" : "number")} {number.Number:R}"),
            TextValue text => $"text {text.Text}",
            WordValue word => $"word {word.Word}",
            ColumnValue { Column: { IsNumeric: false } column } => OfText("column", column.Readings()),
            ListLike list => Join(
                list.Items.Select(ByContent).Prepend(list is MixedList { IsTuple: true } ? "tuple" : "list")
            ),
            _ => OfText(
                "table",
                ((TableValue)value).Columns.SelectMany(column => column.Readings().Prepend(column.Name))
            ),
        };

    private string OfText(string kind, IEnumerable<string> cells)
    {
        TextsMet++;
        return Join(cells.Prepend(kind));
    }

    private string Compute(Value value) =>
        value switch
        {
            UserFunction function => OfFunction(
                function.Name,
                function.Parameters,
                function.Body,
                function.Scope,
                Locals.Empty
            ),
            ScriptFunction script => script.Identity,
            PriorValue prior => OfPrior(prior),
            { Definition: ByBlock { Block.Kind: BlockKind.Method } made } => OfMethod(made),
            _ when TypedValues.IsPlain(value) && typed.IsTyped(value) => ByContent(value),
            { Definition: ByExpression made } => Of(made.Expression, made.Scope, Locals.Empty),
            { Definition: ByPosition made } => OfItem(made.List, made.Scope, made.Positions),
            { Definition: ByBlock made } => OfBlock(made.Block, made.Scope, Locals.Empty),
            FunctionValue builtin => $"built-in {builtin.Signature.Name}",
            FormulaValue drawn => drawn.Formula.Name,
            _ => value.Kind,
        };

    private string OfPrior(PriorValue prior)
    {
        priorsMet++;
        return OfBlock(prior.Block, scopeOfPrior(prior), Locals.Empty);
    }

    // Like a prior's, its digest depends on the line that uses it, and so must not last.
    private string OfMethod(ByBlock made)
    {
        priorsMet++;
        return Join(made.Block.Name.Name, TargetNames, OfBlock(made.Block, made.Scope, Locals.Empty));
    }

    // An item of a list that is written out does not depend on its neighbours, so a design can grow.
    private string OfItem(Expression list, Scope scope, int[] positions) =>
        list switch
        {
            _ when positions.Length == 0 => Of(list, scope, Locals.Empty),
            SequenceSyntax { Brackets: not Brackets.Grouping } written => OfItem(
                written.Items[positions[0]],
                scope,
                positions[1..]
            ),
            NameSyntax name when scope.Find(name.Name) is { Definition: ByExpression made } => OfItem(
                made.Expression,
                made.Scope,
                positions
            ),
            _ => Join("item", Of(list, scope, Locals.Empty), string.Join(',', positions)),
        };

    private string OfFunction(
        string name,
        ImmutableArray<NameSyntax>? parameters,
        Expression body,
        Scope scope,
        Locals locals
    )
    {
        if (parameters is not { } names)
        {
            return Of(body, scope, locals);
        }

        var inner = locals
            .SetItem(name, "itself")
            .SetItems(names.Select(own => KeyValuePair.Create(own.Name, $"argument {own.Name}")));
        return Join(["function", .. names.Select(own => own.Name), Of(body, scope, inner)]);
    }

    private string OfBlock(BlockSyntax block, Scope scope, Locals locals)
    {
        List<string> parts = [block.Word];
        string? Domain(Expression? domain) =>
            domain is null or NameSyntax ? (domain as NameSyntax)?.Name : Of(domain, scope, locals);
        parts.AddRange(block.Parameters.Select(own => $"{own.Name.Name}: {Domain(own.Domain)}"));
        parts.AddRange(block.Conditions.Select(own => $"given {own.Name}"));
        parts.Add(block.Kind == BlockKind.Simulate ? Invariant($"{surroundings.Options.Replications}") : "");

        // A name of the block may also be read before its line, so its digest holds its outer meaning too.
        var own = block
            .Parameters.Select(parameter => parameter.Name)
            .Concat(block.Conditions)
            .Concat(block.Items.SelectMany(item => item.Defines));
        var inner = locals.SetItems(
            own.Select(name => KeyValuePair.Create(name.Name, Own(name.Name, block, scope, locals)))
        );
        parts.AddRange(block.Distribution is null ? [] : [Of(block.Distribution, scope, inner)]);
        string Item(Statement item) => Join([.. Labels(item), Of(item, scope, inner)]);
        string All() => Join([.. parts, .. block.Items.Select(Item)]);
        Scope Behind(PriorValue prior) => scope.WithAll(prior.Scope.Definitions);
        return block.IsWork ? WithPriors(Behind, All) : All();
    }

    private string Own(string name, BlockSyntax block, Scope scope, Locals locals)
    {
        var first = block.Items.FirstOrDefault(item => item.Defines.Any(own => own.Name == name));
        var before = first is null ? [] : block.Items.Where(item => item.Span.Start <= first.Span.Start);
        var isReadEarly = before.Any(item => item.Body is null || Binder.ValueNames(item.Body).Contains(name));
        var hasOuterMeaning = isReadEarly && (locals.ContainsKey(name) || scope.Defines(name));
        return Join("own", name, hasOuterMeaning ? OfName(name, scope, locals, toCall: false) : "");
    }

    // Later expressions reach a block's parts by their names.
    private static IEnumerable<string> Labels(Statement item) =>
        item is RequestSyntax request ? [request.LabelText] : item.Defines.Select(name => name.Name);

    private string OfName(string name, Scope scope, Locals locals, bool toCall)
    {
        var local = locals.GetValueOrDefault(name);
        if (local is not null && !toCall)
        {
            return local;
        }

        // A model's function has the key that it had before any function of lists shared its name.
        var (outer, _, isOwn) = Binder.Bind(new(name, toCall), scope);
        var isOfModel =
            !(isOwn && outer is not Builtin { Definition: null })
            && name != "mean"
            && DistributionFunctions.Help.ContainsKey(name);
        var meaning = outer is null || isOfModel || (toCall && outer is not FunctionValue) ? $"name {name}" : Of(outer);
        return local is null ? meaning : Join(local, meaning);
    }

    private string Of(Expression expression, Scope scope, Locals locals)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        if (expression is not NameSyntax && TypedValue(expression, scope, locals) is { } value)
        {
            return ByContent(value);
        }

        string Node(params IEnumerable<string> head) =>
            Join([.. head, .. expression.Children.Select(child => Of(child, scope, locals))]);
        return expression switch
        {
            NameSyntax name => OfName(name.Name, scope, locals, toCall: false),
            SequenceSyntax { Brackets: Brackets.Grouping } group => Of(group.Items[0], scope, locals),
            SequenceSyntax list => Node(list.Brackets == Brackets.Tuple ? "tuple" : "list"),
            UnarySyntax unary => Node("unary", unary.Operator),
            ChainSyntax chain => Node(["chain", .. chain.Rest.Select(link => link.Operator.Text)]),
            MemberSyntax member => Node("member", member.Member.Name),
            RangeSyntax => Node("range"),
            TermsSyntax => Node("terms", ExpressionPrinter.OnOneLine(expression)),
            IfSyntax => Node("if"),
            IndexSyntax => Node("index"),
            CallSyntax call => OfCall(call, scope, locals),
            _ => throw new NotSupportedException(expression.GetType().Name),
        };
    }

    private string OfCall(CallSyntax call, Scope scope, Locals locals)
    {
        var name = (call.Callee as NameSyntax)?.Name;
        var function =
            name is null || locals.ContainsKey(name) ? null : scope.Find(name, toCall: true) as FunctionValue;
        string Slot(Argument argument, int position)
        {
            var named = Array.FindIndex(function?.Signature.Slots ?? [], slot => slot.Name == argument.Name?.Name);
            return named >= 0 ? Invariant($"{named}") : argument.Name?.Name ?? Invariant($"{position}");
        }

        var arguments = call.Arguments.Select(
            (argument, position) => $"{Slot(argument, position)} {Of(argument.Value, scope, locals)}"
        );
        var callee = name is null ? Of(call.Callee, scope, locals) : OfName(name, scope, locals, toCall: true);
        return Join(["call", callee, .. arguments.Order(StringComparer.Ordinal)]);
    }

    /// <summary>Null also where evaluation fails, as it may in a branch that is not taken.</summary>
    private Value? TypedValue(Expression expression, Scope scope, Locals locals)
    {
        var usesLocals = expression.Descendants().Any(node => node is NameSyntax name && locals.ContainsKey(name.Name));
        if (usesLocals || !typed.IsTyped(expression, scope))
        {
            return null;
        }

        var evaluator = new Evaluator(surroundings, new(), CancellationToken.None);
        var value = evaluator.Diagnostics.Try(expression.Span, () => evaluator.Resolve(expression, scope, "").Value);
        return value is not null && TypedValues.IsPlain(value) ? value : null;
    }
}
