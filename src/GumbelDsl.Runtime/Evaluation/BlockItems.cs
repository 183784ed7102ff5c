using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Syntax;
using GumbelDsl.Runtime.Basics;

namespace GumbelDsl.Runtime.Evaluation;

/// <summary>Holds a block's items against its schema.</summary>
internal static class BlockItems
{
    public static DiagnosticException MisplacedGroup(BlockSyntax group) =>
        new(
            Code.UnknownItem,
            group.Name.Span,
            "a group belongs in a simulate or plan block",
            "for real samples, write data = [first, second]"
        );

    /// <summary>Reports the items that are unknown, misplaced or repeated, and gives the others.</summary>
    public static List<Statement> Accepted(BlockSyntax block, DiagnosticBag diagnostics)
    {
        var given = new HashSet<string>();
        return [.. block.Items.Where(item => diagnostics.Try(item.Span, () => Check(block, item, given)) is not null)];
    }

    public static DiagnosticException Missing(BlockSyntax block, string item, string example) =>
        new(
            Code.MissingItem,
            block.Name.Span,
            $"{block.Word} {block.Name.Name} needs {item}",
            $"add a line such as: {example}"
        );

    private static Statement Check(BlockSyntax block, Statement item, HashSet<string> given)
    {
        var word = BlockSchema.WordOf(item);
        var row = BlockSchema.Find(block.Kind, item);
        if (item is BrokenSyntax || (row is null && word is not null))
        {
            throw item is BrokenSyntax ? DiagnosticException.Silent() : Misplaced(block, item, word!);
        }

        var (name, repeated) = item switch
        {
            SettingSyntax setting => (setting.Name, $"'{word}' is given twice"),
            RequestSyntax { Label: NameSyntax label } when block.Kind == BlockKind.Method => (
                label,
                $"{word} {label.Name} is given twice"
            ),
            GivenSyntax condition => (condition.Name, $"the condition '{condition.Name.Name}' is given twice"),
            BlockSyntax { Kind: BlockKind.Group } group => (
                group.Name,
                $"there is already a group called '{group.Name.Name}'"
            ),
            _ => (null, ""),
        };
        if (name is not null && !given.Add($"{word} {name.Name}"))
        {
            throw new DiagnosticException(Code.Duplicate, name.Span, repeated);
        }

        return (row?.Form, item) switch
        {
            (ItemForm.Function, SettingSyntax { Parameters: not { Length: 1 } }) => throw new DiagnosticException(
                Code.WrongArguments,
                name!.Span,
                $"{word} is a function of one argument",
                $"write {row!.Usage}"
            ),
            (ItemForm.Named, SettingSyntax { Parameters: not null }) => throw new DiagnosticException(
                Code.WrongArguments,
                name!.Span,
                $"an estimate of {word} takes no arguments",
                $"for a function, write let {word}(...) = ..."
            ),
            (ItemForm.Setting, SettingSyntax { Parameters: not null }) => throw new DiagnosticException(
                Code.WrongArguments,
                name!.Span,
                $"{word} takes no arguments"
            ),
            _ => item,
        };
    }

    private static DiagnosticException Misplaced(BlockSyntax block, Statement item, string word)
    {
        DiagnosticException CannotHold(string what, string hint) =>
            new(Code.UnknownItem, item.Span, $"a {block.Word} block cannot hold {what}", hint);
        var settings = BlockSchema
            .In(block.Kind)
            .Where(row => row.Form is ItemForm.Setting or ItemForm.Function)
            .Select(row => row.Word)
            .ToList();
        var homes = BlockSchema
            .Items.Where(row => row.Word == word)
            .SelectMany(row => row.Blocks)
            .Select(kind => $"{kind}".ToLowerInvariant())
            .ToList();
        string Home() => homes.Count == 1 ? homes[0] : $"{string.Join(", ", homes[..^1])} or {homes[^1]}";
        return item switch
        {
            BlockSyntax group => MisplacedGroup(group),
            SettingSyntax when settings.Count == 0 => CannotHold(
                "a setting",
                $"write {word} ~ distribution, or let {word} = value"
            ),
            SettingSyntax setting => new(
                Code.UnknownItem,
                setting.Name.Span,
                $"a {block.Word} block has no item '{word}'",
                Spelling.OrChoices(word, settings, "its items are")
            ),
            _ when settings.Contains($"{word}s") => CannotHold($"'{word}'", $"to choose one, write {word}s = \"NAME\""),
            GivenSyntax => CannotHold("'given'", $"it belongs in a {Home()} block, or after a model's parameters"),
            _ => CannotHold(item is DrawSyntax ? "a line with '~'" : $"'{word}'", $"it belongs in a {Home()} block"),
        };
    }
}
