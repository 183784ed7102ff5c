using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Parser.Grammar;
using GumbelDsl.Parser.Syntax;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime.Evaluation;
using GumbelDsl.Runtime.Execution;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Editing;

/// <summary>
/// What could be typed at a place. It works from tokens, as text in the middle of an edit seldom parses.
/// </summary>
internal static class Completion
{
    /// <returns>The likeliest first. An argument's name ends in " = ".</returns>
    public static List<Topic> At(SourceText source, int position, Scope scope)
    {
        var before = new Lexer(source)
            .Tokens()
            .FindAll(token => token.Kind != TokenKind.End && token.Span.Start < position);
        if (
            before
                is [
                    ..,
                    {
                        Kind: TokenKind.Comment
                            or TokenKind.String
                            or TokenKind.Script
                            or TokenKind.Bad
                            or TokenKind.Number
                    } last,
                ]
            && position <= last.Span.End
        )
        {
            return [];
        }

        before.RemoveAll(token =>
            token.Kind == TokenKind.Comment
            || (token.Kind is TokenKind.Name or TokenKind.Keyword && token.Span.End >= position)
        );
        if (before is [.., { Kind: TokenKind.Name } owner, { Text: "." }])
        {
            return Members(scope.Find(owner.Text));
        }

        // A call that is followed by a point gives a distribution, as at(...) and cause(1) do.
        if (before is [.., { Text: ")" }, { Text: "." }])
        {
            return [.. Help.OfModels];
        }

        var open = OpenBrackets(before);
        var block = open.Where(index => before[index].Is("{"))
            .Select(index => KindOfBlock(before, index))
            .FirstOrDefault();
        var inBrackets = open.TryPeek(out var innermost) && !before[innermost].Is("{");
        var startsItem =
            !inBrackets
            && (
                before is [] or [.., { Kind: TokenKind.Symbol, Text: "{" or ";" }]
                || (
                    source.Text.AsSpan(Math.Min(before[^1].Span.End, position)..position).ContainsAny('\n', '\r')
                    && before[^1] is not { Kind: TokenKind.Symbol, Text: not (")" or "]" or "}") }
                )
            );
        if (startsItem && block is { } kind)
        {
            return [.. Help.ItemsOf(kind)];
        }

        var called =
            inBrackets && innermost > 0 && before[innermost].Is("(") && before[^1].Text is "(" or ","
                ? before[innermost - 1].Text
                : null;
        var callee = called is null ? null : scope.Find(called, toCall: true) as FunctionValue;
        var amongParameters = BlockSchema
            .In(block ?? BlockKind.Data)
            .Where(own => own is { Stage: Stage.Parameter, Form: not ItemForm.Function })
            .Select(own => own.Word)
            .ToList();
        var item = before.FindLast(token => amongParameters.Contains(token.Text))?.Text;
        var seesModel = item is not null;
        var model = seesModel ? ModelOfBlock(before, scope) : null;
        var own = before.Where(
            (token, i) =>
                i > 0
                && token.Kind == TokenKind.Name
                && !token.StartsLine
                && (
                    Help.Words.Any(word => before[i - 1].Is(word.Name))
                    || (before[i - 1].Text is "(" or "," && IsInDeclaration(before, i))
                )
        );
        return
        [
            .. (
                (IEnumerable<Topic>)
                    [
                        .. callee?.Signature.Slots.Select(slot => new Topic(
                            $"{slot.Name} = ",
                            callee.Signature.ToString(),
                            Help.About(callee.Signature.Name, scope)?.Text ?? ""
                        ))
                            ?? [],
                        .. called == "at" ? ConditionsOf(model) : [],
                        .. startsItem ? Help.TopLevelWords : [],
                        .. item == "minimize" && block == BlockKind.Plan ? Help.OfPlans : [],
                        .. seesModel ? Help.OfModels.Concat(ParametersOf(model)) : [],
                        .. scope.Names.Where(Lexer.IsName).Select(name => Help.About(name, scope)).OfType<Topic>(),
                        .. own.Select(token => new Topic(token.Text, token.Text, "Defined above.")),
                    ]
            ).DistinctBy(topic => topic.Name),
        ];
    }

    /// <summary>The kind of block that holds a position, if any.</summary>
    public static BlockKind? BlockAt(SyntaxTree tree, int position) =>
        tree.Statements.OfType<BlockSyntax>().FirstOrDefault(block => block.Span.Touches(position))?.Kind;

    private static bool IsInDeclaration(List<Token> tokens, int index) =>
        tokens.FindLast(token => token.StartsLine && token.Span.Start <= tokens[index].Span.Start)
            is { Text: "vary" or "model" };

    private static Family? ModelOfBlock(List<Token> tokens, Scope scope) =>
        tokens.FindLastIndex(token => token.Is("model") || token.Is("truth")) is >= 0 and var index
        && index + 2 < tokens.Count
            ? (scope.Find(tokens[index + 2].Text) as DistributionValue)?.Family
            : null;

    private static IEnumerable<Topic> ParametersOf(Family? model) =>
        from own in model?.Parameters ?? []
        where !own.IsCondition
        select new Topic(own.Name, own.Name, $"A parameter of {model!.Name}.");

    private static IEnumerable<Topic> ConditionsOf(Family? model) =>
        from own in model?.Parameters ?? []
        where own.IsCondition
        select new Topic($"{own.Name} = ", own.Name, $"A condition of {model!.Name}.");

    private static List<Topic> Members(Value? owner) =>
        owner switch
        {
            TableValue table =>
            [
                .. table.Table.Names.Where(Lexer.IsName).Select(name => new Topic(name, name, "A column.")),
            ],
            ResultValue result =>
            [
                new("rows", "rows", "The long table."),
                .. result.Methods.Where(Lexer.IsName).Select(name => new Topic(name, name, "A method's results.")),
            ],
            DistributionValue => [.. Help.OfModels],
            DataValue =>
            [
                new("failures", "failures", "The exact failures, ascending."),
                new("rows", "rows", "The rows, as a table."),
                new("size", "size", "The number of units."),
            ],
            _ => [],
        };

    private static Stack<int> OpenBrackets(List<Token> tokens)
    {
        var open = new Stack<int>();
        foreach (var (index, token) in tokens.Index().Where(entry => entry.Item.Kind == TokenKind.Symbol))
        {
            if (token.Text is "(" or "[" or "{")
            {
                open.Push(index);
            }
            else if (token.Text is ")" or "]" && open.Count > 0 && !tokens[open.Peek()].Is("{"))
            {
                open.Pop();
            }

            // A closing brace also ends any bracket left open inside it.
            for (var closing = token.Text == "}"; closing && open.Count > 0; )
            {
                closing = !tokens[open.Pop()].Is("{");
            }
        }

        return open;
    }

    private static BlockKind? KindOfBlock(List<Token> tokens, int brace)
    {
        if (brace > 0 && (tokens[brace - 1].Is(")") || (brace > 1 && tokens[brace - 2].Text is "given" or ",")))
        {
            return BlockKind.Model;
        }

        return
            brace > 1
            && tokens[brace - 2].Kind == TokenKind.Name
            && Enum.TryParse<BlockKind>(tokens[brace - 2].Text, ignoreCase: true, out var kind)
            ? kind
            : null;
    }
}
