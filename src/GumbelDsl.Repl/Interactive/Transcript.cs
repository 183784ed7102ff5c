using GumbelDsl.Parser.Formatting;
using GumbelDsl.Parser.Grammar;
using GumbelDsl.Parser.Syntax;
using GumbelDsl.Parser.Text;

namespace GumbelDsl.Repl.Interactive;

/// <summary>Turns the statements that a session accepted into a study.</summary>
internal static class Transcript
{
    /// <param name="statements">In the order in which they ran.</param>
    /// <param name="folder">Where the study will be, as its paths are relative to that.</param>
    /// <param name="paths">The texts that have been read as paths.</param>
    public static string AsStudy(IReadOnlyList<Statement> statements, string folder, IReadOnlySet<TextSpan> paths)
    {
        var parts = new List<string>();
        foreach (var (index, statement) in statements.Index())
        {
            var edits = Paths(statement, paths)
                .Select(path => (path.Span, Text: Lexer.Quote(Moved(path, folder))))
                .ToList();
            var (later, ending) = (statements.Skip(index + 1).ToList(), "");

            // A file has one result of each name. One that was replaced is dropped, unless something used it first.
            if (
                statement is BlockSyntax { Name: var name } block
                && IsNamedOnce(block)
                && later.FindIndex(other =>
                    other is BlockSyntax again && IsNamedOnce(again) && again.Name.Name == name.Name
                )
                    is >= 0
                        and var replaced
            )
            {
                if (
                    !later
                        .Take(replaced + 1)
                        .SelectMany(Expressions)
                        .OfType<NameSyntax>()
                        .Any(used => used.Name == name.Name)
                )
                {
                    continue;
                }

                var renamed = Invariant($"{name.Name}_earlier{index + 1}");
                edits.Add((name.Span, renamed));
                ending = $"\nlet {name.Name} = {renamed}";
            }

            var text = edits
                .OrderByDescending(edit => edit.Span.Start)
                .Aggregate(statement.Span.Text, (whole, edit) =>
                    whole[..(edit.Span.Start - statement.Span.Start)]
                    + edit.Text
                    + whole[(edit.Span.End - statement.Span.Start)..]
                );
            parts.Add(statement is BlockSyntax or ScriptSyntax ? $"\n{text}{ending}\n" : text);
        }

        var tree = StudyParser.Parse(new("", string.Join('\n', parts)));
        return tree.Errors.IsEmpty ? StudyFormatter.Format(tree) : tree.Source.Text;
    }

    private static bool IsNamedOnce(BlockSyntax block) => block.IsWork || block.IsExhibit;

    private static IEnumerable<Expression> Expressions(Statement statement) =>
        statement is BlockSyntax { Body: null } block
            ? block.Items.SelectMany(Expressions)
            : statement.Body?.Descendants() ?? [];

    /// <summary>
    /// A path may reach read() through a name or a list, or stand in a function that has not been called yet.
    /// </summary>
    private static IEnumerable<StringSyntax> Paths(Statement statement, IReadOnlySet<TextSpan> paths)
    {
        if (statement is ImportSyntax import)
        {
            return [import.Path];
        }

        var reads = Expressions(statement)
            .OfType<CallSyntax>()
            .Where(call => call is { Callee: NameSyntax { Name: "read" }, Arguments.IsEmpty: false });
        var direct = reads.SelectMany(call =>
            call.Arguments.Where((own, index) => own.Name?.Name == "path" || (index == 0 && own.Name is null))
        );
        return Expressions(statement)
            .OfType<StringSyntax>()
            .Where(text => paths.Contains(text.Span) || direct.Any(own => own.Value.Span == text.Span));
    }

    private static string Moved(StringSyntax path, string folder) =>
        Path.IsPathRooted(path.Value)
            ? path.Value
            : Path.GetRelativePath(folder, Path.GetFullPath(Path.Combine(path.Span.Source.Folder, path.Value)))
                .Replace(Path.DirectorySeparatorChar, '/');
}
