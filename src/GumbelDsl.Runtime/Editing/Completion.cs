using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Parser.Grammar;
using GumbelDsl.Parser.Syntax;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime.Blocks;
using GumbelDsl.Runtime.Evaluation;
using GumbelDsl.Runtime.Execution;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Editing;

/// <summary>
/// What could be typed at a place. Text in the middle of an edit seldom parses, so it is cut there and its brackets are
/// closed.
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
        var open = OpenBrackets(before);
        var closers = open.Select(index => ")]}"["([{".IndexOf(before[index].Text[0], StringComparison.Ordinal)]);
        var closed = new SourceText(source.Name, $"{source.Text[..position]}x{string.Concat(closers)}")
        {
            Folder = source.Folder,
        };
        var view = new Viewpoint(StudyParser.Parse(closed), position, scope);
        var block = view.Block?.Kind;
        scope = view.Scope;
        if (before is [.., { Kind: TokenKind.Name } owner, { Text: "." }])
        {
            return block == BlockKind.Method && owner.Text == "sample"
                ? [.. SampleValue.Members.Select(member => new Topic(member.Name, member.Name, member.Help))]
                : Members(scope.Find(owner.Text));
        }

        // A call that is followed by a point gives a distribution, as at(...) and cause(1) do.
        if (before is [.., { Text: ")" }, { Text: "." }])
        {
            return [.. Help.OfModels];
        }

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
        Topic? About(string name) =>
            Help.About(name, Binder.Bind(new(name, IsCalled: false), scope, view.Model), view.Model);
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
                        .. called == "at" ? ConditionsOf(view.Model) : [],
                        .. startsItem ? Help.TopLevelWords : [],
                        .. view.Item is SettingSyntax { Name.Name: "minimize" } && block == BlockKind.Plan
                            ? Help.OfPlans
                            : [],
                        .. block == BlockKind.Method ? Help.OfMethods : [],
                        .. scope.Names.Where(Lexer.IsName).Select(About).OfType<Topic>(),
                    ]
            ).DistinctBy(topic => topic.Name),
        ];
    }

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
}
